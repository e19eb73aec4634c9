#include "methods/prices/first_order.hpp"

namespace zconvex::prices {

namespace {

constexpr int iterations_between_balances = 20;
constexpr double farthest_start = 16;

}  // namespace

FirstOrder::FirstOrder(const FloatProgram& program)
    : program_(program),
      point_(program.n),
      prices_(program.height()),
      ahead_(program.n),
      cells_(program.size()),
      steps_(program.size()) {
    const int n = program.n;
    for (int i = 0; i < program.height(); ++i) {
        const double scale = program.scale[n + i];
        for (const auto [j, value] : program.rows[i]) {
            steps_[j] += std::abs(value) / scale;
            steps_[n + i] += std::abs(value) * scale;
        }
    }
    for (int j = 0; j < n; ++j) {
        steps_[j] = 1 / std::max(steps_[j], 1e-9);
        point_[j] = program.curves[j].least_point(0, program.box.lower[j], program.box.upper[j], 0);
        // A cost that falls all the way to a far end is held back by the rows, and the steps would never get back.
        const bool is_at_end = point_[j] == program.box.lower[j] || point_[j] == program.box.upper[j];
        if (is_at_end && std::abs(point_[j]) > farthest_start) point_[j] = 0;
    }
    earlier_point_ = point_;
    earlier_prices_ = prices_;
}

double FirstOrder::nearest_cheap(int k, double target, double step) {
    const Curve& curve = program_.curves[k];
    const double lower = program_.box.lower[k];
    const double upper = program_.box.upper[k];
    if (lower == upper || !std::isfinite(target)) return lower;
    if (curve.is_zero()) return std::clamp(target, lower, upper);
    // On the line of one cell the answer is explicit. If it falls outside, the right cell lies that way, and no
    // farther.
    double first = lower;
    double last = upper - 1;
    double& cell = cells_[k];
    cell = std::clamp(cell, first, last);
    for (int count = 0;; ++count) {
        const double t = target - step * curve.slope(cell).value;
        if (t > cell + 1 && cell < last) {
            first = cell + 1;
            last = std::min(last, std::floor(t));
            cell = count == 0 ? last : std::floor((first + last) / 2);
        } else if (t < cell && cell > first) {
            last = cell - 1;
            first = std::max(first, std::floor(t));
            cell = count == 0 ? first : std::floor((first + last) / 2);
        } else {
            return t > cell ? std::min(t, cell + 1) : cell;
        }
    }
}

void FirstOrder::step() {
    const int n = program_.n;
    for (int j = 0; j < n; ++j) {
        double pull = 0;
        for (const auto [i, value] : program_.columns[j]) pull += value * prices_[i];
        const double step = steps_[j] * weight_;
        const double next = nearest_cheap(j, point_[j] - step * pull, step);
        ahead_[j] = 2 * next - point_[j];
        point_[j] = next;
    }
    for (int i = 0; i < program_.height(); ++i) {
        const double step = steps_[n + i] * weight_;
        double target = prices_[i] * step;
        for (const auto [j, value] : program_.rows[i]) target += value * ahead_[j];
        prices_[i] = (target - nearest_cheap(n + i, target, step)) / step;
    }
}

void FirstOrder::balance() {
    const int n = program_.n;
    double of_point = 0;
    double of_prices = 0;
    for (int j = 0; j < n; ++j) of_point += std::pow(point_[j] - earlier_point_[j], 2) / steps_[j];
    for (int i = 0; i < program_.height(); ++i)
        of_prices += std::pow(prices_[i] - earlier_prices_[i], 2) * steps_[n + i];
    if (std::isnormal(of_point / of_prices)) {
        weight_ = std::sqrt(weight_ * std::sqrt(of_point / of_prices));
    } else if (of_prices > 0) {  // The prices are still too small to move the point.
        weight_ /= 8;
    }
    earlier_point_ = point_;
    earlier_prices_ = prices_;
}

void FirstOrder::iterate(int count, Stop& stop) {
    for (int iteration = 1; iteration <= count; ++iteration) {
        stop.check();
        step();
        if (iteration % iterations_between_balances == 0) balance();
    }
}

std::vector<double> FirstOrder::least_points() const {
    const int n = program_.n;
    std::vector<double> places(program_.size());
    for (int k = 0; k < program_.size(); ++k) {
        double price = k < n ? 0 : prices_[k - n];
        if (k < n) {
            for (const auto [i, value] : program_.columns[k]) price -= value * prices_[i];
        }
        const double lower = program_.box.lower[k];
        const double upper = program_.box.upper[k];
        const double hint = std::clamp(cells_[k], lower, upper);
        places[k] = std::isfinite(price) ? program_.curves[k].least_point(price, lower, upper, hint) : hint;
    }
    return places;
}

}  // namespace zconvex::prices
