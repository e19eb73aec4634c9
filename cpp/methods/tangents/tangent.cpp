#include "methods/tangents/tangent.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::tangents {

namespace {

constexpr double margin_for_rounding = 0x1p-50;
constexpr double growth_of_slopes = 16;
constexpr double farthest_secant = 0x1p20;
constexpr double farthest_point = 1e13;

double margin_of(const Epigraph& epigraph, double lower, double upper) {
    return std::min((upper - lower) / 4, 1 / std::abs(epigraph.scale));
}

// Well within the range, and near where the shape's own argument is 1.
double centre_of(const Epigraph& epigraph, double lower, double upper) {
    const double margin = margin_of(epigraph, lower, upper);
    return std::max(lower + margin, std::min((1 - epigraph.shift) / epigraph.scale, upper - margin));
}

double height_by(const Tangent& tangent, double argument, double divisor) {
    return tangent.slope * argument + tangent.factor * divisor + tangent.constant;
}

}  // namespace

bool is_of_norm(const Epigraph& epigraph, const Program& program) {
    return epigraph.divisor >= 0 && program.is_integer[epigraph.divisor] == 0;
}

double typical_slope(const Epigraph& epigraph, const Program& program) {
    if (is_of_norm(epigraph, program)) return 2 * std::abs(epigraph.scale);
    const double lower = program.implied.lower[epigraph.argument];
    const double upper = program.implied.upper[epigraph.argument];
    const double centre = centre_of(epigraph, lower, upper);
    double slope = 0;
    // The centre may be just where the slope is 0.
    for (const double way : {-0.5, 0.5}) {
        if (epigraph.shape->kind != Shape::Kind::table) {
            slope = std::max(slope, std::abs(epigraph.slope(centre + way * margin_of(epigraph, lower, upper))));
        } else if (const double below = std::max(lower, std::min(std::floor(centre + way), upper - 1)); below < upper) {
            slope = std::max(slope, std::abs(epigraph.value(below + 1) - epigraph.value(below)));
        }
    }
    return slope > 1e-30 && slope < 1e30 ? slope : 1;
}

Tangents::Tangents(const Epigraph& epigraph, const Program& program)
    : epigraph_(&epigraph),
      lower_(program.implied.lower[epigraph.argument]),
      upper_(program.implied.upper[epigraph.argument]),
      centre_(centre_of(epigraph, lower_, upper_)),
      steepest_(typical_slope(epigraph, program)),
      is_integer_(program.is_integer[epigraph.argument] != 0),
      is_norm_(is_of_norm(epigraph, program)) {
    if (is_norm_) {  // No entry is larger than the norm.
        upper_ = 1 / std::abs(epigraph.scale);
        lower_ = -upper_;
        centre_ = 0;
        is_integer_ = false;
    }
    if (epigraph.divisor >= 0) at_rest_ = epigraph.least_at_rest();
}

std::vector<Tangent> Tangents::first() const {
    std::vector<Tangent> tangents;
    if (epigraph_->divisor < 0 || is_norm_ || !epigraph_->shape->is_square()) return tangents;
    const double rest = epigraph_->rest;
    for (const double end : {lower_, upper_}) {
        if (end == rest) continue;
        for (const double share : {0.3, 0.1}) {
            if (const auto tangent = at(rest + share * (end - rest))) tangents.push_back(*tangent);
        }
    }
    return tangents;
}

double Tangents::share(double divisor) const {
    return epigraph_->divisor < 0 ? 1 : std::max(0.0, epigraph_->is_complemented ? 1 - divisor : divisor);
}

double Tangents::touching_point(double argument, double share) const {
    if (epigraph_->divisor >= 0 && share != 1) {
        argument = epigraph_->rest + (argument - epigraph_->rest) / std::max(share, 1e-30);
    }
    return std::max(lower_, std::min(argument, upper_));
}

double Tangents::least_height(double argument, double divisor) const {
    const double own = share(divisor);
    const double point = touching_point(argument, own);
    if (!is_integer_ && !is_norm_) {
        // When it is off, noise can put the point at an end of the range where the value is infinite.
        return own == 0 ? at_rest_ : own * epigraph_->value(point) + (1 - own) * at_rest_;
    }
    const auto tangent = at(point);
    return tangent ? height_by(*tangent, argument, divisor) : infinity;
}

std::optional<Tangent> Tangents::at(double point) const {
    const Epigraph& epigraph = *epigraph_;
    double value = 0;
    double slope = 0;
    double size = 0;
    if (is_integer_ && (std::abs(point) < farthest_secant || epigraph.shape->kind == Shape::Kind::table)) {
        const double below = std::max(lower_, std::min(std::floor(point), upper_ - 1));
        const double next = below < upper_ ? epigraph.value(below + 1) : epigraph.value(below);
        value = epigraph.value(below);
        slope = next - value;
        size = std::abs(next);
        if (point > below && next == infinity) return {};
        point = below;
    } else {
        value = epigraph.value(point);
        slope = epigraph.slope(point);
    }
    size += std::abs(value) + std::abs(slope) * (std::abs(point) + std::abs(epigraph.shift / epigraph.scale));
    if (!std::isfinite(size)) return {};
    Tangent tangent{slope, 0, value - slope * point - margin_for_rounding * size};
    if (epigraph.divisor < 0) return tangent;
    // Where s is 0 the tangent has this much to spare, so it can be raised by (1 - s) times that.
    const double at_rest = at_rest_ - std::abs(slope) * epigraph.blur;
    const double spare = at_rest - height_by(tangent, epigraph.rest, 0);
    tangent.factor = epigraph.is_complemented ? spare : -spare;
    if (!epigraph.is_complemented) tangent.constant = at_rest - slope * epigraph.rest;
    return tangent;
}

// The point nearest to the given one, on the way from the centre, at which the function is no steeper than that.
double Tangents::towards(double point, double steepest) const {
    const auto is_gentle = [&](double u) {
        const auto tangent = at(u);
        return tangent && std::abs(tangent->slope) <= steepest;
    };
    if (is_gentle(point)) return point;
    double gentle = centre_;
    for (int step = 0; step < 100 && std::abs(point - gentle) > (is_integer_ ? 0.5 : 0); ++step) {
        const double middle = (gentle + point) / 2;
        (is_gentle(middle) ? gentle : point) = middle;
    }
    return gentle;
}

// A point of the relaxation may lie where the function is infinite or absurdly steep, so slopes grow only by steps.
std::optional<Tangent> Tangents::cutting_off(double height, double argument, double divisor) {
    const double point = touching_point(argument, share(divisor));
    if (epigraph_->shape->is_square()) return at(point);
    double steepest = steepest_;
    while (steepest < 1e30) {
        steepest *= growth_of_slopes;
        const double reached = towards(point, steepest);
        const auto tangent = at(reached);
        if (reached != point &&
            !(tangent && height_by(*tangent, argument, divisor) > height + 1e-9 * std::abs(height))) {
            continue;
        }
        if (tangent) steepest_ = std::max(steepest_, std::abs(tangent->slope));
        return tangent;
    }
    return {};
}

std::optional<Tangent> Tangents::across_ray(const double (&point)[3], const double (&ray)[3]) {
    const double length = std::max(std::abs(ray[1]), std::abs(ray[2]));
    if (length == 0) return at(centre_);  // Only the height falls, and any tangent stops that.
    double step = std::max(1 / std::abs(epigraph_->scale), std::abs(point[1])) / length;
    while (step * length < farthest_point) {
        const double far = touching_point(point[1] + step * ray[1], share(point[2] + step * ray[2]));
        const auto tangent = at(towards(far, std::max(steepest_, std::abs(ray[0] / length)) * 1e3));
        if (!tangent) break;
        const double rise = tangent->slope * ray[1] + tangent->factor * ray[2];
        if (rise - ray[0] > 1e-9 * (std::abs(ray[0]) + std::abs(rise)) && rise - ray[0] > 1e-11 * length)
            return tangent;
        if (!(step > 0)) break;
        step *= 4;
    }
    return {};
}

}  // namespace zconvex::tangents
