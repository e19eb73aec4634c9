#include "methods/prices/bound.hpp"

#include <tuple>

namespace zconvex::prices {

namespace {

constexpr double underflow = 1e-250;
constexpr int most_segments_followed = 3;

}  // namespace

Bound::Bound(const FloatProgram& program)
    : program_(program), prices_(program.size()), hints_(program.size()), at_hints_(program.size()) {}

inline Estimate Bound::net_value(int k, double t) const {
    const Estimate cost = program_.curves[k].value(t);
    const double paid = prices_[k].value * t;
    return {cost.value - paid,
            cost.error + prices_[k].error * std::abs(t) + (std::abs(cost.value) + std::abs(paid)) * 0x1p-51};
}

inline double Bound::most_fall(int k, double t, double end, int way) const {
    const Curve& curve = program_.curves[k];
    double fall = 0;
    for (int segment = 1; t != end; ++segment) {
        const Estimate slope = curve.slope(way > 0 ? t : t - 1);
        const double rate = way * (prices_[k].value - slope.value);
        const double most_rate = rate + (std::abs(rate) * 0x1p-51 + slope.error + prices_[k].error) * (1 + 0x1p-50);
        if (most_rate <= 0) break;
        // By convexity it never falls faster later on.
        const double straight = segment < most_segments_followed ? curve.straight_until(t, way) : end;
        const double next = way > 0 ? std::min(end, straight) : std::max(end, straight);
        fall += most_rate * std::abs(next - t);
        t = next;
    }
    return fall;
}

// Between two points of the grid, and past its ends, a convex function lies above the continued chord of a neighbouring
// cell. So it is never lower than a point of the grid by more than the steepest chord around the hint: farther out,
// it only falls more slowly. A parabola whose vertex is within the grid is lower by a quarter of its coefficient.
double Bound::sag(int k, double t, double lower, double upper) const {
    const Curve& curve = program_.curves[k];
    const double price = prices_[k].value;
    const double off_the_row = std::abs(price) * program_.blur[k];
    if (curve.is_zero() || k < program_.n) return off_the_row;
    const double square = curve.square().value_or(0);
    if (lower + 1 < t && t < upper - 1 && most_fall(k, t, upper, 1) + most_fall(k, t, lower, -1) < square) {
        return off_the_row + 0.26 * square;
    }
    double steepest = 0;
    for (int offset = -2; offset < 2; ++offset) {
        if (t + offset < lower || t + offset >= upper) continue;
        const Estimate slope = curve.slope(t + offset);
        steepest = std::max(steepest, std::abs(slope.value - price) + slope.error);
    }
    return off_the_row + steepest;
}

void Bound::compute(const Box& box, std::span<const double> row_prices, std::span<const double> hints) {
    const int n = program_.n;
    for (int j = 0; j < n; ++j) {
        const auto column = program_.columns[j];
        const Estimate charge = program_.charge(j);
        double sum = -charge.value;
        double size = std::abs(sum);
        for (const auto [i, value] : column) {
            const double product = value * row_prices[i];
            sum -= product;
            size += std::abs(product);
        }
        prices_[j] = {sum, size * static_cast<double>(column.size()) * 0x1p-52 + charge.error};
    }
    for (int i = 0; i < program_.height(); ++i) prices_[n + i] = {row_prices[i], 0};
    EstimateSum sum;
    sum.add(program_.constant);
    for (int k = 0; k < program_.size(); ++k) {
        const double t = hints_[k] = std::clamp(hints[k], box.lower[k], box.upper[k]);
        Estimate net = net_value(k, t);
        at_hints_[k] = net.value + net.error;
        net.error += most_fall(k, t, box.upper[k], 1) + most_fall(k, t, box.lower[k], -1);
        if (program_.is_real(k)) net.error += sag(k, t, box.lower[k], box.upper[k]);
        sum.add(net);
    }
    const Estimate total = sum.total();
    doubt_ = total.error + underflow;
    value_ = std::isfinite(total.value - doubt_) ? total.value - doubt_ : -HUGE_VAL;
}

bool Bound::excludes(int k, double t, double limit) const {
    const double gap = limit - value_;
    const Estimate net = net_value(k, t);
    return net.value - 2 * net.error > at_hints_[k] + gap + (std::abs(at_hints_[k]) + gap) * 0x1p-49;
}

std::pair<double, double> Bound::interval(int k, double lower, double upper, double limit) const {
    if (program_.is_real(k)) return {lower, upper};
    // Such a value is above that at the hint, so by convexity all beyond it are too high as well.
    const auto is_too_high = [&](double t) { return excludes(k, t, limit); };
    const auto last_allowed = [&](double end, int way) {
        double allowed = hints_[k];
        if (way * (end - allowed) <= 0 || !is_too_high(end)) return end;
        for (double stride = 1; std::abs(end - allowed) > 1; stride *= 2) {
            const double t = allowed + way * std::min(stride, std::floor(std::abs(end - allowed) / 2));
            (is_too_high(t) ? end : allowed) = t;
        }
        return allowed;
    };
    return {last_allowed(lower, -1), last_allowed(upper, 1)};
}

Box Bound::narrowed(Box box, double limit) const {
    for (int k = 0; k < program_.size(); ++k) {
        std::tie(box.lower[k], box.upper[k]) = interval(k, box.lower[k], box.upper[k], limit);
    }
    return box;
}

}  // namespace zconvex::prices
