#include "methods/tangents/rounding_cuts.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr double least_fraction = 0.01;
constexpr double largest_term_rounded = 1e6;
constexpr double widest_spread = 1e5;  // Of the sizes of a cut's entries.
constexpr double least_efficacy = 1e-4;
constexpr double largest_cosine = 0.8;
constexpr double safety_margin = 1e-11;  // Of the sizes of all terms. It is far above the rounding of their sums.
constexpr double negligible_multiple = 1e-13;
constexpr size_t most_sources = 300;

class Rounder {
public:
    Rounder(Vertex& vertex, const std::vector<uint8_t>& is_integer, const Ranges& implied)
        : vertex_(vertex),
          is_integer_(is_integer),
          implied_(implied),
          rest_(vertex.n()),
          sizes_(vertex.n()),
          cut_(vertex.n()) {}

    // x_j is a sum of multiples of the active constraints. With each written as its limit plus or minus a slack that is
    // at least 0, that reads x_j + the sum of coefficient * slack = value.
    std::optional<RoundingCut> from_variable(int j) {
        const Entry unit{j, 1};
        vertex_.factors.solve({&unit, 1}, multiples_);
        std::erase_if(multiples_, [](const Entry& entry) { return std::abs(entry.value) < negligible_multiple; });
        vertex_.add_work(6 * vertex_.n());
        std::ranges::fill(cut_, 0);
        const auto slack_of_noise = noise(j);
        if (!slack_of_noise) return {};
        double value = 0;
        double size = 1;
        for (const auto [position, multiple] : multiples_) {
            const double limit = limit_at(position);
            if (!std::isfinite(limit)) return {};
            value += multiple * limit;
            size += std::abs(multiple * limit);
        }
        const double fraction = value - std::floor(value);
        if (size > largest_term_rounded || std::min(fraction, 1 - fraction) < least_fraction) return {};
        lower_ = 1 - (*slack_of_noise + safety_margin * size) / std::min(fraction, 1 - fraction);
        size_ = 0;
        for (const auto [position, multiple] : multiples_) add_slack(position, multiple, fraction);
        return finished();
    }

private:
    // Not finite where the constraint is held between its limits.
    double limit_at(int position) const {
        const Vertex::Active& active = vertex_.state.actives[position];
        const Vertex::Constraint& constraint = vertex_.state.constraints[active.constraint];
        return constraint.is_fixed() || active.side > 0 ? constraint.lower
               : active.side < 0                        ? constraint.upper
                                                        : infinity;
    }

    double end_of(int j, int way) const {
        const Vertex::Constraint& bounds = vertex_.state.constraints[j];
        return way > 0 ? std::min(bounds.upper, implied_.upper[j]) : std::max(bounds.lower, implied_.lower[j]);
    }

    // How far the sum of the multiples can be from x_j. As in Bound, mere noise on a variable without bounds is let
    // pass.
    std::optional<double> noise(int j) {
        std::ranges::fill(rest_, 0);
        std::ranges::fill(sizes_, 0);
        rest_[j] = 1;
        for (const auto [position, multiple] : multiples_) {
            const auto normal = vertex_.normal(vertex_.state.actives[position].constraint);
            for (const auto [i, value] : normal) {
                rest_[i] -= multiple * value;
                sizes_[i] += std::abs(multiple * value);
            }
            vertex_.add_work(2 * std::ssize(normal));
        }
        double total = 0;
        for (int i = 0; i < vertex_.n(); ++i) {
            if (rest_[i] == 0) continue;
            const double reach = std::max(std::abs(end_of(i, -1)), std::abs(end_of(i, 1)));
            const double near = 1e3 * (1 + std::abs(vertex_.state.constraints[i].value));
            total += std::abs(rest_[i]) * (std::abs(rest_[i]) <= 1e-12 * sizes_[i] ? std::min(reach, near) : reach);
        }
        return total < least_fraction / 100 ? std::optional(total) : std::nullopt;
    }

    void add_slack(int position, double multiple, double fraction) {
        const Vertex::Active& active = vertex_.state.actives[position];
        const int k = active.constraint;
        if (vertex_.state.constraints[k].is_fixed()) return;
        const double coefficient = -active.side * multiple;
        double weight = coefficient > 0 ? coefficient / fraction : -coefficient / (1 - fraction);
        if (k < vertex_.n() && is_integer_[k] != 0) {
            const double own = coefficient - std::floor(coefficient);
            weight = std::min(own / fraction, (1 - own) / (1 - fraction));
        }
        weight *= active.side;
        for (const auto [i, value] : vertex_.normal(k)) {
            cut_[i] += weight * value;
            size_ += std::abs(weight * value) * (1 + std::abs(vertex_.state.constraints[i].value));
        }
        lower_ += weight * limit_at(position);
    }

    std::optional<RoundingCut> finished() const {
        double largest = 0;
        for (const double value : cut_) largest = std::max(largest, std::abs(value));
        RoundingCut cut{{}, lower_ - safety_margin * size_};
        double length = 0;
        double activity = 0;
        for (int i = 0; i < vertex_.n(); ++i) {
            if (cut_[i] == 0) continue;
            const Vertex::Constraint& bounds = vertex_.state.constraints[i];
            if (std::abs(cut_[i]) * widest_spread < largest || bounds.is_fixed()) {
                cut.lower -= cut_[i] * end_of(i, cut_[i] > 0 ? 1 : -1);
                continue;
            }
            cut.entries.push_back({i, cut_[i]});
            length += cut_[i] * cut_[i];
            activity += cut_[i] * bounds.value;
        }
        length = std::sqrt(length);
        cut.efficacy = (cut.lower - activity) / length;
        const bool is_short = std::ssize(cut.entries) <= 30 + vertex_.n() / 8;
        if (!(cut.efficacy > least_efficacy) || cut.entries.empty() || !is_short) return {};
        for (Entry& entry : cut.entries) entry.value /= length;
        cut.lower /= length;
        return cut;
    }

    Vertex& vertex_;
    const std::vector<uint8_t>& is_integer_;
    const Ranges& implied_;
    Sparse multiples_;
    std::vector<double> rest_;
    std::vector<double> sizes_;
    std::vector<double> cut_;
    double lower_ = 0;
    double size_ = 0;
};

double cosine(const Sparse& first, const Sparse& second) {
    double sum = 0;
    for (auto left = first.begin(), right = second.begin(); left != first.end() && right != second.end();) {
        if (left->index == right->index) sum += left->value * right->value;
        ++(left->index < right->index ? left : right);
    }
    return sum;
}

}  // namespace

std::vector<RoundingCut> rounding_cuts(Vertex& vertex, const std::vector<uint8_t>& is_integer, const Ranges& implied,
                                       size_t most) {
    std::vector<Entry> sources;
    for (int j = 0; j < vertex.n(); ++j) {
        const double value = vertex.state.constraints[j].value;
        const double distance = std::abs(value - std::round(value));
        if (is_integer[j] != 0 && distance >= least_fraction) sources.push_back({j, distance});
    }
    std::ranges::stable_sort(sources, std::greater{}, &Entry::value);
    sources.resize(std::min(sources.size(), most_sources));
    Rounder rounder(vertex, is_integer, implied);
    std::vector<RoundingCut> found;
    for (const Entry& source : sources) {
        if (auto cut = rounder.from_variable(source.index)) found.push_back(std::move(*cut));
    }
    std::ranges::stable_sort(found, std::greater{}, &RoundingCut::efficacy);
    std::vector<RoundingCut> chosen;
    for (RoundingCut& cut : found) {
        const auto is_parallel = [&](const RoundingCut& other) {
            return cosine(cut.entries, other.entries) > largest_cosine;
        };
        if (chosen.size() < most && std::ranges::none_of(chosen, is_parallel)) chosen.push_back(std::move(cut));
    }
    return chosen;
}

}  // namespace zconvex::tangents
