#include "methods/prices/descent.hpp"

namespace zconvex::prices {

namespace {

constexpr int most_sweeps = 30;

class Descent {
public:
    Descent(const FloatProgram& program, std::span<const double> values) : program_(program), values_(program.size()) {
        for (int j = 0; j < program.n; ++j) {
            const double lower = program.box.lower[j];
            move(j, values[j] > lower ? std::min(std::round(values[j]), program.box.upper[j]) : lower);
        }
    }

    // Returns whether any variable has moved.
    bool sweep(StopPoller& poller) {
        bool has_moved = false;
        for (int j = 0; j < program_.n; ++j) {
            const size_t work = 1 + program_.columns[j].size() / 16;
            poller.spend(work);
            for (double step : {-1.0, 1.0}) {
                while (is_a_gain(j, step)) {
                    poller.spend(work);
                    move(j, step);
                    has_moved = true;
                    step *= 2;
                }
            }
        }
        return has_moved;
    }

    std::vector<double> point() const { return {values_.begin(), values_.begin() + program_.n}; }

private:
    void move(int j, double step) {
        values_[j] += step;
        for (const auto [i, value] : program_.columns[j]) values_[program_.n + i] += value * step;
    }

    double inside(int k, double t) const { return std::clamp(t, program_.box.lower[k], program_.box.upper[k]); }
    double cost(int k, double t) const { return program_.curves[k].value(inside(k, std::round(t))).value; }

    bool is_a_gain(int j, double step) const {
        const double t = values_[j] + step;
        if (inside(j, t) != t) return false;
        double violation = 0;
        for (const auto [i, value] : program_.columns[j]) {
            const int k = program_.n + i;
            const double next = values_[k] + value * step;
            violation +=
                (std::abs(next - inside(k, next)) - std::abs(values_[k] - inside(k, values_[k]))) / program_.scale[k];
        }
        if (violation != 0) return violation < 0;
        double change = cost(j, t) - cost(j, values_[j]);
        for (const auto [i, value] : program_.columns[j]) {
            const int k = program_.n + i;
            change += cost(k, values_[k] + value * step) - cost(k, values_[k]);
        }
        return change < 0;
    }

    const FloatProgram& program_;
    std::vector<double> values_;
};

}  // namespace

std::vector<double> descended(const FloatProgram& program, std::span<const double> values, Stop& stop) {
    Descent descent(program, values);
    StopPoller poller(stop);
    for (int count = 0; count < most_sweeps && descent.sweep(poller);) ++count;
    return descent.point();
}

}  // namespace zconvex::prices
