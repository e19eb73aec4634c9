#include "methods/shared/far_ways.hpp"

#include <algorithm>

namespace zconvex {

FarWays::FarWays(const ArcCosts& costs) {
    for (size_t arc = 0; arc < costs.size(); ++arc) {
        for (const int direction : {1, -1}) {
            if (direction > 0 ? costs.upper(arc) : costs.lower(arc)) continue;
            Change change;
            const Tail tail = costs.add_far_change(arc, direction, change);
            has_callables = has_callables || tail == Tail::unknown;
            if (tail != Tail::affine && tail != Tail::curved) continue;
            ways.push_back({arc, direction, in_lowest_terms(change.exact_part()), tail == Tail::curved});
        }
    }
}

std::optional<std::vector<Integer>> discounted_slopes(const std::vector<FarWay>& ways) {
    if (std::ranges::none_of(ways, [](const FarWay& way) { return way.slope.sign() < 0 || way.is_curved; })) return {};
    Integer scale = 1;
    for (const FarWay& way : ways) scale = common_denominator(scale, way.slope.denominator);
    scale *= static_cast<int64_t>(ways.size()) + 1;
    std::vector<Integer> slopes;
    slopes.reserve(ways.size());
    for (const FarWay& way : ways) {
        slopes.push_back(way.slope.numerator * (scale / way.slope.denominator) - (way.is_curved ? 1 : 0));
    }
    return slopes;
}

}  // namespace zconvex
