#include "methods/semidefinite/couplings.hpp"

#include <algorithm>
#include <numeric>

namespace zconvex::semidefinite {
namespace {

// With this share of all pairs, or so few vertices, the dense kernels are the quicker.
constexpr double dense_share = 0.15;
constexpr int always_dense = 128;

}  // namespace

Couplings::Couplings(const SignProgram& program, double scale)
    : n(program.n),
      is_dense(n <= always_dense || static_cast<double>(program.edges.size()) >= dense_share * n * n / 2) {
    if (is_dense) own_weights = products = Table(n, n);
    for (const Edge& edge : program.edges) {
        const auto weight = static_cast<float>(to_double(edge.weight) * scale);
        if (is_dense) {
            own_weights[edge.first][edge.second] = own_weights[edge.second][edge.first] = weight;
        } else {
            ends.push_back({static_cast<uint16_t>(edge.first), static_cast<uint16_t>(edge.second), 1});
            edge_weights.push_back(weight);
        }
    }
}

void Couplings::lay_out(const Inequalities& inequalities) {
    const auto& terms = inequalities.terms;
    slots.resize(terms.size());
    if (is_dense) {
        weights = own_weights;
        const int stride = weights.stride();
        std::ranges::transform(terms, slots.begin(), [&](const Inequalities::Term& term) {
            return Slots{term.first * stride + term.second, term.second * stride + term.first,
                         static_cast<float>(term.sign)};
        });
        return;
    }
    // Terms and then edges, each in both directions, are sorted by their rows, where equal ones then share a slot.
    const int term_count = static_cast<int>(terms.size()), count = term_count + static_cast<int>(ends.size());
    const auto item = [&](int k) { return k < term_count ? terms[k] : ends[k - term_count]; };
    std::vector<int> row_ends(n + 1), order(2 * static_cast<size_t>(count));
    for (int k = 0; k < count; ++k) {
        ++row_ends[item(k).first + 1];
        ++row_ends[item(k).second + 1];
    }
    std::partial_sum(row_ends.begin(), row_ends.end(), row_ends.begin());
    for (int k = 0; k < count; ++k) order[row_ends[item(k).first]++] = order[row_ends[item(k).second]++] = k;

    weights = products = Table(1, 2 * count);
    starts.assign(1, 0);
    columns.clear();
    pairs.clear();
    std::vector<int> slot_of(n, -1);
    for (int row = 0, place = 0; row < n; ++row) {
        for (; place < row_ends[row]; ++place) {
            const int k = order[place], column = item(k).first + item(k).second - row;
            int& slot = slot_of[column];
            if (slot < starts.back()) {
                slot = static_cast<int>(columns.size());
                columns.push_back(column);
                if (k < term_count && row < column) pairs.push_back({row, column, slot});
            }
            if (k >= term_count) {
                weights[0][slot] = edge_weights[k - term_count];
            } else {
                (row < column ? slots[k].upper : slots[k].lower) = slot;
                slots[k].sign = terms[k].sign;
            }
        }
        starts.push_back(static_cast<int>(columns.size()));
    }
}

}  // namespace zconvex::semidefinite
