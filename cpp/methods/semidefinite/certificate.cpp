// At a feasible x, with prices p >= 0 on the inequalities c(x) >= least and q >= 0 on the rows (a.x)^2 <= radius^2,
//
//     2 (the sum over the edges) >= x'Ax + 2 sum p least - sum q radius^2 - sum d,
//
// where x'Ax is twice (the edges less sum p c(x)), plus sum q (a.x)^2, plus sum d_i x_i^2 for any diagonal d. We choose
// d so that the constant is twice the target, with room for all rounding. It remains to show that A is semidefinite.

#include "methods/semidefinite/certificate.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::semidefinite {
namespace {

// An equation is best with an infinite price. This many times the mean pull loses less to that than to rounding.
constexpr double price_of_equations = 1e6;

// A sum in doubles, with the sum of the sizes of its terms.
struct Tally {
    double value = 0, size = 0;

    void add(double term) {
        value += term;
        size += std::abs(term);
    }
};

}  // namespace

bool proves(const Relaxation& relaxation, double target, SymmetricMatrix& matrix, Stop& stop) {
    const SignProgram& program = relaxation.program;
    const Iterate& iterate = relaxation.iterate;
    const int n = program.n;
    Tally spare;            // What the diagonal may add up to.
    double entry_size = 0;  // Of all terms in the entries of A.
    spare.add(-2 * target * iterate.scale);

    matrix.clear(n);
    for (const Edge& edge : program.edges) {
        const double weight = matrix.at(edge.first, edge.second) = to_double(edge.weight) * iterate.scale;
        entry_size += 2 * std::abs(weight);
    }
    size_t additions = n;  // No sum below has more terms.
    for (const auto& inequality : iterate.inequalities.list) {
        const double price = inequality.price;
        if (!(price > 0) && !inequality.is_equation) continue;
        for (const auto& term : iterate.inequalities.terms_of(inequality)) {
            matrix.at(term.first, term.second) -= price * term.sign;
        }
        entry_size += 2 * std::abs(price) * inequality.length;
        spare.add(2 * price * inequality.least);
        additions += inequality.length;
    }
    const double highest_price = price_of_equations * relaxation.mean_pull() * iterate.scale;
    std::vector<double> coefficients;
    for (size_t r = 0; r < program.rows.size(); ++r) {
        const Row& row = program.rows[r];
        const Ball& ball = relaxation.balls.all[r];
        const double wanted = row.radius == 0 ? highest_price : ball.price_length / ball.radius;
        if (!(wanted > 0)) continue;
        const double price = std::min(wanted, highest_price) * ball.scale * ball.scale;
        double reach = 0;
        coefficients.clear();
        for (const Row::Entry& entry : row.entries)
            reach += std::abs(coefficients.emplace_back(to_double(entry.coefficient)));
        for (size_t a = 0; a < row.entries.size(); ++a) {
            for (size_t b = 0; b <= a; ++b) {
                const auto [first, second] = std::minmax(row.entries[a].vertex, row.entries[b].vertex);
                matrix.at(first, second) += price * coefficients[a] * coefficients[b];
            }
        }
        entry_size += price * reach * reach;
        spare.add(-price * to_double(row.radius) * to_double(row.radius));
        ++additions;
        if (row.entries.size() > SymmetricMatrix::panel_width) stop.check();
    }

    double trace = 0;
    for (int i = 0; i < n; ++i) {
        trace += matrix.at(i, i) + std::abs(iterate.diagonal[i]);
        spare.add(-iterate.diagonal[i]);
    }
    // The shifts of the diagonal add up to at most `spare`. Each term above has at most four roundings of its own, and
    // one for each addition. Twice that covers the higher orders, the roundings from here on, and any underflow.
    const double summing = (static_cast<double>(additions) + 8) * 0x1p-52 * (entry_size + 2 * spare.size + 1);
    const double factorising = SymmetricMatrix::rounding_share(n) * (trace + std::abs(spare.value) + summing);
    const double shift = (spare.value - summing - factorising) / n;
    if (!std::isfinite(shift)) return false;
    for (int i = 0; i < n; ++i) matrix.at(i, i) += iterate.diagonal[i] + shift;
    return matrix.factorise(relaxation.kernels.vector_bytes, stop);
}

// With the computed factor R, the proof says that twice the sum over the edges is at least |Rx|^2 + 2 target.
std::vector<Literal> tied_to(int anchor, const Relaxation& relaxation, double target, double limit,
                             const SymmetricMatrix& matrix, Stop& stop) {
    const int n = relaxation.program.n;
    Signs signs(n);
    for (int j = 0; j < n; ++j) signs[j] = relaxation.product(anchor, j) < 0 ? -1 : 1;
    const double radius = std::sqrt(2 * (limit - target) * relaxation.iterate.scale);
    const auto differences = matrix.greatest_differences(anchor, signs, radius, relaxation.kernels.vector_bytes, stop);
    std::vector<Literal> tied;
    for (int j = 0; j < n; ++j) {
        if (j != anchor && differences[j] < 1.999) tied.push_back({j, signs[j]});
    }
    return tied;
}

}  // namespace zconvex::semidefinite
