#include "methods/prices/rounds.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::prices {

namespace {

// Of the work from round to round. All rounds but the last then cost a third of it.
constexpr double wanted_growth = 4;
constexpr int64_t most_growth = 30;
constexpr int64_t least_work_broken_off = 100'000'000;

}  // namespace

double Rounds::next_limit(const Range& range, double first_radius, double unit) const {
    const double growth = power_ > 2 ? std::max(std::pow(wanted_growth, 1 / power_), 1.05) : 2;
    const double radius =
        std::max(radius_ == 0 ? first_radius / (is_broken_off() ? 4 : 1) : radius_ * growth, 10 * range.doubt);
    if (radius * std::sqrt(growth) >= range.limit - range.base) return range.limit;
    if (unit <= 4 * range.doubt) return std::max(range.base + radius, range.reached);
    // The costs of all points are whole multiples of the unit, so one of those is the most useful limit.
    const double units = std::max(std::floor((range.base + radius) / unit), std::ceil(range.reached / unit));
    return std::max(std::min(range.limit, (units + 1e-3) * unit), range.reached);
}

void Rounds::record(double radius, int64_t work) {
    if (radius_ > 0 && radius > radius_) {
        power_ = std::log(static_cast<double>(work) / static_cast<double>(work_)) / std::log(radius / radius_);
    }
    work_ = work;
    broken_off_ = 0;
    radius_ = std::max(radius, 1e-300);
}

int64_t Rounds::most_work(int64_t work_so_far) const {
    return std::max(4 * broken_off_, least_work_broken_off + work_so_far + most_growth * work_);
}

double Rounds::work_to_close(double gap) const {
    if (radius_ == 0) return 0;
    return std::pow(std::max(gap / radius_, 1.0), std::max(power_, 1.0)) * static_cast<double>(work_);
}

}  // namespace zconvex::prices
