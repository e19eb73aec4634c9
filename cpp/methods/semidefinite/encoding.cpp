#include "methods/semidefinite/encoding.hpp"

#include <algorithm>

namespace zconvex::semidefinite {
namespace {

constexpr int64_t most_width = int64_t{1} << 30;
constexpr int most_digits = 1'000'000;
constexpr size_t most_edges = 5'000'000;
constexpr int most_bits = 121;

Integer common_denominator(const canonical::Costs& costs, Integer least) {
    for (const Fractions* values : {&costs.squares, &costs.slopes}) {
        for (size_t k = 0; k < values->bottoms.size(); ++k)
            least *= values->bottoms[k] / gcd(least, values->bottoms[k]);
    }
    return least;
}

// A sparse vector that is added up.
class Accumulator {
public:
    explicit Accumulator(size_t size) : sums_(size), is_used_(size) {}

    void add(int64_t index, const Integer& value) {
        if (std::exchange(is_used_[index], 1) == 0) used_.push_back(index);
        sums_[index] += value;
    }
    void drain(const auto& take) {
        for (const int64_t index : used_) {
            is_used_[index] = 0;
            if (sums_[index].sign() != 0) take(index, std::exchange(sums_[index], 0));
        }
        used_.clear();
    }

private:
    std::vector<Integer> sums_;
    std::vector<char> is_used_;
    Indices used_;
};

}  // namespace

Wide to_wide(const Integer& value) {
    if (value.fits_int64()) return value.to_int64();
    const Integer::Limbs limbs = value.magnitude();
    Wide size = 0;
    for (size_t k = limbs.size(); k-- > 0;) size = size << 32 | limbs[k];
    return value.sign() * size;
}

Integer from_wide(Wide value) {
    if (static_cast<int64_t>(value) == value) return static_cast<int64_t>(value);
    Integer::Limbs limbs;
    for (Wide size = size_of(value); size > 0; size >>= 32) limbs.push_back(static_cast<uint32_t>(size));
    return {value < 0, std::move(limbs)};
}

// Four times the objective, in signs: twice a variable is its doubled centre plus its digits times their signs.
class Encoding::Weights {
public:
    explicit Weights(Encoding& encoding) : encoding_(encoding), fields_(encoding.variables_.size()) {}

    void add_slope(size_t j, const Integer& slope) {
        fields_[j] += 2 * slope;
        encoding_.offset += 2 * slope * encoding_.variables_[j].doubled_centre();
    }

    // Once for each j <= k.
    void add_product(size_t j, size_t k, const Integer& weight) {
        const Variable &left = encoding_.variables_[j], &right = encoding_.variables_[k];
        fields_[j] += weight * right.doubled_centre();
        fields_[k] += weight * left.doubled_centre();
        encoding_.offset += weight * left.doubled_centre() * right.doubled_centre();
        for (int a = 0; a < std::ssize(left.digits); ++a) {
            if (j == k) encoding_.offset += weight * (left.digits[a] * left.digits[a]);
            for (int b = j == k ? a + 1 : 0; b < std::ssize(right.digits); ++b) {
                add_edge(left.first_vertex + a, right.first_vertex + b,
                         weight * (left.digits[a] * right.digits[b] * (j == k ? 2 : 1)));
            }
        }
    }

    void finish(const Signs& centre, StopPoller& poller) {
        for (size_t j = 0; j < fields_.size(); ++j) {
            int vertex = encoding_.variables_[j].first_vertex;
            for (const int64_t digit : encoding_.variables_[j].digits) add_edge(0, vertex++, fields_[j] * digit);
        }
        Integer &factor = encoding_.factor, total;
        for (size_t e = 0; e < weights_.size(); ++e) {
            poller.spend(1);
            if (factor != 1) factor = gcd(weights_[e], factor);
            total += abs(weights_[e]);
        }
        if (factor == 0) factor = 1;
        std::vector<Edge>& edges = encoding_.program.edges;
        if (const int64_t surplus = (total / factor).bit_length() - most_bits; surplus > 0) {
            factor *= pow(Integer(2), surplus);
            encoding_.is_rounded = true;
        }
        for (size_t e = 0; e < edges.size(); ++e) {
            poller.spend(1);
            const int product = centre[edges[e].first] * centre[edges[e].second];
            const Integer saving = weights_[e] * -product, rounded = floor_divide(saving, factor);
            edges[e].weight = to_wide(rounded) * -product;
            if (encoding_.is_rounded) encoding_.offset -= saving - rounded * factor;
        }
        std::erase_if(edges, [](const Edge& edge) { return edge.weight == 0; });
    }

private:
    void add_edge(int first, int second, Integer weight) {
        if (weight.sign() == 0) return;
        if (weights_.size() == most_edges) throw Unencodable("it has more than 5,000,000 products of binary digits");
        encoding_.program.edges.push_back({first, second, 0});
        weights_.push_back(std::move(weight));
    }

    Encoding& encoding_;
    std::vector<Integer> fields_;  // By variable: the weight of its digits' products with vertex 0, for each unit.
    Integers weights_;
};

Encoding::Encoding(const canonical::Program& source, const Products& products, const std::vector<Integer>& centre,
                   Stop& stop)
    : program{1, 0, {}, {}} {
    for (size_t j = 0; j < source.n; ++j) {
        const Integer lower = source.intervals->lower.tops[j], width = source.intervals->upper.tops[j] - lower;
        if (width > most_width) throw Unencodable("some variable has more than 2^30 values");
        Variable& variable = variables_.emplace_back(Variable{lower, width.to_int64(), program.n, {}});
        for (int64_t left = variable.width, digit = 1; left > 0; left -= variable.digits.back(), digit *= 2) {
            variable.digits.push_back(std::min(digit, left));
        }
        // The middle of three values has two codes, and a row bars one of them.
        if (variable.width == 2) {
            program.rows.push_back(
                {static_cast<int>(program.rows.size()), 1, {{0, -1}, {program.n, 1}, {program.n + 1, -1}}});
        }
        program.n += static_cast<int>(variable.digits.size());
        if (program.n > most_digits) throw Unencodable("its variables have more than 1,000,000 binary digits");
    }
    add_objective(source, products, centre.empty() ? Signs(program.n, 1) : signs(centre), stop);
    for (size_t row = 0; row < source.rows->height(); ++row) {
        stop.check();
        add_row(source, row);
    }
}

void Encoding::add_objective(const canonical::Program& source, const Products& products, const Signs& centre,
                             Stop& stop) {
    const canonical::Costs& costs = *source.costs;
    const SparseMatrix& rows = *source.rows;
    const Integer common = common_denominator(costs, products.denominator), of_products = common / products.denominator;
    const auto whole = [&](const Fraction& value) { return value.numerator * (common / value.denominator); };
    denominator = 4 * common;

    Weights weights(*this);
    std::vector<Integer> squares;
    std::vector<std::vector<std::pair<size_t, int64_t>>> in_squares(source.n);  // Rows and their entries.
    for (size_t row = 0; row < rows.height(); ++row) {
        stop.check();
        const Integer slope = whole(costs.slopes[source.n + row]);
        squares.push_back(whole(costs.squares[source.n + row]));
        for (int64_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
            if (slope.sign() != 0) weights.add_slope(rows.columns[k], slope * rows.values.tops[k]);
            if (squares[row].sign() != 0) in_squares[rows.columns[k]].emplace_back(row, k);
        }
    }
    StopPoller poller(stop);
    Accumulator line(source.n);
    for (size_t j = 0, next = 0; j < source.n; ++j) {
        weights.add_slope(j, whole(costs.slopes[j]));
        line.add(static_cast<int64_t>(j), whole(costs.squares[j]));
        for (; next < products.rows.size() && std::cmp_equal(products.rows[next], j); ++next) {
            line.add(products.columns[next], products.numerators[next] * of_products);
        }
        for (const auto& [row, own] : in_squares[j]) {
            const Integer weight = squares[row] * rows.values.tops[own], doubled = 2 * weight;
            for (int64_t k = own; k < rows.starts[row + 1]; ++k) {
                line.add(rows.columns[k], (k == own ? weight : doubled) * rows.values.tops[k]);
            }
            poller.spend(rows.starts[row + 1] - own);
        }
        line.drain([&](int64_t k, const Integer& weight) {
            poller.spend(1);
            weights.add_product(j, k, weight);
        });
    }
    weights.finish(centre, poller);
}

// The row's interval, within what the bounds allow, is a centre and a radius.
void Encoding::add_row(const canonical::Program& source, size_t row) {
    const SparseMatrix& rows = *source.rows;
    const auto lower = source.intervals->lower.end(source.n + row), upper = source.intervals->upper.end(source.n + row);
    if (!lower && !upper) return;
    Integer centre, reach;
    for (int64_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
        centre += rows.values.tops[k] * variables_[rows.columns[k]].doubled_centre();
        reach += abs(rows.values.tops[k]) * variables_[rows.columns[k]].width;
    }
    if (reach.bit_length() >= most_bits) throw Unencodable("some row ranges over more than 2^120 values");
    const Integer least = lower ? std::max(2 * *lower - centre, -reach) : -reach;
    const Integer most = upper ? std::min(2 * *upper - centre, reach) : reach;
    Row& own = program.rows.emplace_back(Row{static_cast<int>(program.rows.size()), -1, {}});
    if (least > most) return;
    own.radius = to_wide((most - least) / 2);
    if (least != -most) own.entries.push_back({0, -to_wide((least + most) / 2)});
    for (int64_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
        int vertex = variables_[rows.columns[k]].first_vertex;
        for (const int64_t digit : variables_[rows.columns[k]].digits) {
            own.entries.push_back({vertex++, to_wide(rows.values.tops[k] * digit)});
        }
    }
}

std::vector<Integer> Encoding::point(const Signs& x) const {
    std::vector<Integer> z;
    for (const Variable& variable : variables_) {
        int64_t distance = 0;
        int vertex = variable.first_vertex;
        for (const int64_t digit : variable.digits) distance += x.at(vertex++) == x[0] ? digit : 0;
        z.push_back(variable.lower + distance);
    }
    return z;
}

Signs Encoding::signs(const std::vector<Integer>& point) const {
    Signs x(program.n, 1);
    for (size_t j = 0; j < variables_.size(); ++j) {
        const Variable& variable = variables_[j];
        int64_t left = (point.at(j) - variable.lower).to_int64(), below = variable.width;
        for (size_t k = variable.digits.size(); k-- > 0;) {
            below -= variable.digits[k];
            if (left > below) {
                left -= variable.digits[k];
            } else {
                x[variable.first_vertex + k] = -1;
            }
        }
    }
    return x;
}

}  // namespace zconvex::semidefinite
