// Depth-first search in a fixed order of the units. With the first d fixed, the rest costs slopes . y + R(y), where
// only the slopes depend on what was fixed. For any reference vector r that is at least
//     min (slopes - r) . y  +  min (r . y + R(y)),
// of which the first is read off unit by unit, and the second depends on d alone. Two references are used. One makes
// the second minimum 0 or more outright. The other centres R on the box, and its minimum is found beforehand by this
// same search, from the last unit backwards (a "Russian doll" search).

#include "methods/branching/branching.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace zconvex::branching {
namespace {

using Words = std::vector<int64_t>;

constexpr int64_t beyond_all_costs = int64_t{1} << 62;

int64_t floor_quotient(int64_t a, int64_t b) { return a / b - (a % b != 0 && (a < 0) != (b < 0)); }

class Tree {
public:
    Tree(const Box& box, const std::function<int64_t(const Point&)>& offer, Stop& stop)
        : box_(box),
          offer_(offer),
          stop_(stop),
          n_(static_cast<int>(box.width.size())),
          depth_(static_cast<int>(box.units.size())),
          m_(static_cast<int>(box.rows.size())),
          point_(n_),
          slopes_(depth_ + 1, Words(n_)),
          centre_(slopes_),
          tails_(n_),
          doll_(depth_ + 1),
          activity_(m_) {
        for (const auto& unit : box.units) {
            begin_.push_back(static_cast<int>(variable_.size()));
            variable_.insert(variable_.end(), unit.begin(), unit.end());
        }
        begin_.push_back(n_);
        for (const int i : variable_) {
            width_.push_back(box.width[i]);
            for (const int j : variable_) products_.push_back(box.products[i * n_ + j]);
        }
        lay_out_references();
        lay_out_rows();
    }

    Result run(int64_t cutoff) {
        // Under rows a doll can be harder than the problem itself, so the two take turns with growing allowances.
        int next_doll = depth_ - 1;
        const int last_doll = std::max(1, depth_ / 6);
        for (int64_t allowance = 10'000;; allowance = std::min(4 * allowance, beyond_all_costs / 8)) {
            last_node_ = nodes_ + allowance;
            while (next_doll >= last_doll && solve_doll(next_doll)) --next_doll;
            last_node_ = next_doll < last_doll ? beyond_all_costs : nodes_ + allowance;
            is_doll_ = false;
            cutoff_ = cutoff;
            for (int j = 0; j < n_; ++j) slopes_[0][j] = box_.slope[variable_[j]];
            std::fill(activity_.begin(), activity_.end(), 0);
            const int64_t root_bound = bound(0);
            const bool finished = visit(0, 0);
            cutoff = cutoff_;
            if (finished || stop_.requested()) return {finished, root_bound, nodes_};
        }
    }

private:
    bool is_group(int d) const { return begin_[d + 1] - begin_[d] > 1; }
    int64_t product(int i, int j) const { return products_[i * n_ + j]; }

    // The least and the greatest of coefficients . y over unit d.
    std::pair<int64_t, int64_t> range(int d, const int64_t* coefficients) const {
        const int64_t first = coefficients[begin_[d]] * width_[begin_[d]];
        if (!is_group(d)) return {std::min<int64_t>(0, first), std::max<int64_t>(0, first)};
        const auto [least, most] = std::minmax_element(coefficients + begin_[d], coefficients + begin_[d + 1]);
        return {*least, *most};
    }

    void lay_out_references() {
        for (int d = depth_ - 1; d >= 0; --d) {
            centre_[d] = centre_[d + 1];
            for (int i = begin_[d]; i < begin_[d + 1]; ++i) {
                // For y >= 1, q y^2 is at least q y if q >= 0, and at least q y width otherwise.
                tails_[i] = product(i, i) * (product(i, i) < 0 ? width_[i] : 1);
                centre_[d][i] = -product(i, i) * width_[i];
                for (int later = d + 1; later < depth_; ++later) {
                    tails_[i] += range(later, &products_[i * n_]).first;
                    for (int j = begin_[later]; j < begin_[later + 1]; ++j) {
                        centre_[d][i] -= product(i, j) * width_[j] / std::max(2, begin_[later + 1] - begin_[later]);
                        centre_[d][j] -= product(i, j) * width_[i] / std::max(2, begin_[d + 1] - begin_[d]);
                    }
                }
            }
        }
    }

    void lay_out_rows() {
        std::vector<int> place(n_);
        for (int j = 0; j < n_; ++j) place[variable_[j]] = j;
        coefficients_.resize(static_cast<size_t>(m_) * n_);
        rest_.assign(depth_ + 1, std::vector<std::pair<int64_t, int64_t>>(m_));
        rows_of_.resize(depth_);
        for (int row = 0; row < m_; ++row) {
            int64_t* coefficients = coefficients_.data() + row * n_;
            for (const auto& [j, value] : box_.rows[row].form) coefficients[place[j]] = value;
            for (int d = depth_ - 1; d >= 0; --d) {
                const auto [least, most] = range(d, coefficients);
                rest_[d][row] = {rest_[d + 1][row].first + least, rest_[d + 1][row].second + most};
                if (least != 0 || most != 0) rows_of_[d].push_back(row);
            }
        }
    }

    bool solve_doll(int d) {
        is_doll_ = true;
        cutoff_ = beyond_all_costs;
        slopes_[d] = centre_[d];
        if (!visit(d, 0)) return false;
        doll_[d] = cutoff_;
        return true;
    }

    int64_t tables_bound(int d) const {
        int64_t sum = 0;
        if (is_doll_) return sum;
        for (const Box::Table& table : box_.tables) {
            const auto [least, most] = rest_[d][table.row];
            const int64_t nearest = std::clamp(table.lowest, activity_[table.row] + least, activity_[table.row] + most);
            sum += table.values[std::clamp<int64_t>(nearest - table.first, 0, std::ssize(table.values) - 1)];
        }
        return sum;
    }

    int64_t bound(int d) const {
        const int64_t *slopes = slopes_[d].data(), *centre = centre_[d].data();
        int64_t plain = 0, centred = 0;
        for (int unit = d; unit < depth_; ++unit) {
            int64_t least_plain = is_group(unit) ? beyond_all_costs : 0, least_centred = least_plain;
            for (int j = begin_[unit]; j < begin_[unit + 1]; ++j) {
                least_plain = std::min(least_plain, (slopes[j] + tails_[j]) * width_[j]);
                least_centred = std::min(least_centred, (slopes[j] - centre[j]) * width_[j]);
            }
            plain += least_plain;
            centred += least_centred;
        }
        const auto& doll = doll_[d];
        return tables_bound(d) + (doll ? std::max(plain, centred + *doll) : plain);
    }

    // The values from `least` to `most` of variable j, of unit d, with which every row can still be met.
    void narrow(int d, int j, int64_t& least, int64_t& most) const {
        if (is_doll_) return;
        for (const int row : rows_of_[d]) {
            const int64_t coefficient = coefficients_[row * n_ + j];
            const int64_t low = box_.rows[row].lower - activity_[row] - rest_[d + 1][row].second;
            const int64_t high = box_.rows[row].upper - activity_[row] - rest_[d + 1][row].first;
            const int64_t at_least = coefficient * least, at_most = coefficient * most;
            if (std::min(at_least, at_most) >= low && std::max(at_least, at_most) <= high) continue;
            if (std::min(at_least, at_most) > high || std::max(at_least, at_most) < low) {
                least = most + 1;
                return;
            }
            least = std::max(least, -floor_quotient(coefficient > 0 ? -low : -high, coefficient));
            most = std::min(most, floor_quotient(coefficient > 0 ? high : low, coefficient));
            if (least > most) return;
        }
    }

    int64_t own_cost(int d, int j, int64_t value) const { return value * (slopes_[d][j] + product(j, j) * value); }

    // These return false if the search was cut short.
    bool descend(int d, int j, int64_t value, int64_t cost) {
        const int64_t *slopes = slopes_[d].data(), *products = &products_[j * n_];
        int64_t* next = slopes_[d + 1].data();
        for (int k = begin_[d + 1], n = n_; k < n; ++k) next[k] = slopes[k] + products[k] * value;
        const auto shift_rows = [&](int64_t length) {
            if (is_doll_ || length == 0) return;
            for (const int row : rows_of_[d]) activity_[row] += coefficients_[row * n_ + j] * length;
        };
        shift_rows(value);
        point_[variable_[j]] = value;
        const bool finished = visit(d + 1, cost + own_cost(d, j, value));
        point_[variable_[j]] = 0;
        shift_rows(-value);
        return finished;
    }

    bool visit(int d, int64_t cost) {
        ++nodes_;
        if (nodes_ > last_node_ || (nodes_ % 256 == 0 && stop_.requested())) return false;
        if (cost + bound(d) >= cutoff_) return true;
        if (d < depth_) return is_group(d) ? visit_group(d, cost) : visit_values(d, cost);
        cutoff_ = is_doll_ ? cost : offer_(point_);
        return true;
    }

    bool visit_group(int d, int64_t cost) {
        for (int j = begin_[d]; j < begin_[d + 1]; ++j) {
            int64_t least = 1, most = 1;
            narrow(d, j, least, most);
            if (least <= most && !descend(d, j, 1, cost)) return false;
        }
        return true;
    }

    // By the variable's own cost, rising: outwards from the vertex of a parabola, or else inwards from the ends.
    bool visit_values(int d, int64_t cost) {
        const int j = begin_[d];
        int64_t least = 0, most = width_[j];
        narrow(d, j, least, most);
        const bool outwards = product(j, j) > 0 && most - least > 1;
        int64_t left = least, right = most;
        if (outwards) {
            left = std::clamp(floor_quotient(-slopes_[d][j], 2 * product(j, j)), least - 1, most);
            right = left + 1;
        }
        const bool ends_only = !outwards && box_.ends_suffice[variable_[j]];
        // Before the last unit, the products to come are taken at their mean.
        const int64_t pull = d + 1 < depth_ ? -centre_[d][j] - product(j, j) * width_[j] : 0;
        const auto rank = [&](int64_t value) { return own_cost(d, j, value) + pull * value; };
        const int64_t stride = outwards ? -1 : ends_only ? std::max<int64_t>(1, most - least) : 1;
        for (int64_t count = most < least ? 0 : (most - least) / std::abs(stride) + 1; count > 0; --count) {
            const bool takes_left = right > most || (left >= least && rank(left) <= rank(right));
            const int64_t value =
                takes_left ? std::exchange(left, left + stride) : std::exchange(right, right - stride);
            if (d + 1 == depth_ && cost + own_cost(d, j, value) + tables_bound(d) >= cutoff_) break;
            if (!descend(d, j, value, cost)) return false;
        }
        return true;
    }

    const Box& box_;
    const std::function<int64_t(const Point&)>& offer_;
    Stop& stop_;
    int n_, depth_, m_;
    // All but point_ number the variables in the order of the units.
    std::vector<int> variable_, begin_;
    Point point_;
    Words width_, products_, coefficients_;
    std::vector<Words> slopes_, centre_;  // By depth.
    Words tails_;
    std::vector<std::optional<int64_t>> doll_;
    std::vector<std::vector<std::pair<int64_t, int64_t>>> rest_;  // What the units from a depth on can add to a row.
    std::vector<std::vector<int>> rows_of_;
    Words activity_;
    bool is_doll_ = false;
    int64_t cutoff_ = 0, nodes_ = 0, last_node_ = 0;
};

}  // namespace

Result exhaust(const Box& box, int64_t cutoff, const std::function<int64_t(const Point&)>& offer, Stop& stop) {
    return Tree(box, offer, stop).run(cutoff);
}

}  // namespace zconvex::branching
