#include "methods/shared/arc_pricing.hpp"

#include <algorithm>

namespace zconvex {

namespace {

constexpr int64_t most_factor_bits = 200;

}  // namespace

CommonFactor::CommonFactor(const ArcCosts& costs) {
    for (size_t arc = 0; arc < costs.size(); ++arc) {
        Integer common = common_denominator(value, costs.denominator(arc));
        if (common.sign() != 0 && common.bit_length() <= most_factor_bits) {
            value = std::move(common);
        } else {
            makes_all_whole = false;
        }
    }
}

bool is_beyond_doubles(const ArcCosts& costs, size_t arc, const Integer& t, const Fraction& price) {
    return !costs.is_plain(arc) && std::ranges::any_of(std::initializer_list<int>{1, -1}, [&](int direction) {
        if (!costs.allows(arc, t + direction)) return false;
        Change change = costs.change(arc, t, direction);
        if (change.is_exact()) return false;
        const Estimate rounded = change.rounded_part();
        if (!(rounded.value > -steepest_slope)) return true;
        const double size = std::abs(rounded.value) + rounded.error;
        change.add(price * Integer(-direction));
        return !(1 / steepest_slope <= size && size < steepest_slope) && change.sign() < 0;
    });
}

}  // namespace zconvex
