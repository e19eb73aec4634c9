#include "methods/prices/float_program.hpp"

#include <numeric>

namespace zconvex::prices {

namespace {

void add_coordinate(FloatProgram& program, double lower, double upper, Curve curve, double blur) {
    program.source.push_back(program.size());
    program.box.lower.push_back(lower);
    program.box.upper.push_back(upper);
    program.curves.push_back(std::move(curve));
    program.blur.push_back(blur);
}

}  // namespace

void FloatProgram::add_variable(double lower, double upper, Curve curve, double own_blur) {
    ++n;
    add_coordinate(*this, lower, upper, std::move(curve), own_blur);
}

void FloatProgram::add_row(double lower, double upper, Curve curve, double own_blur) {
    rows.end_line();
    add_coordinate(*this, lower, upper, std::move(curve), own_blur);
}

std::pair<double, double> FloatProgram::range_of(std::span<const Entry> form) const {
    std::pair<double, double> range{0, 0};
    for (const auto [j, value] : form) {
        range.first += value * (value > 0 ? box.lower[j] : box.upper[j]);
        range.second += value * (value > 0 ? box.upper[j] : box.lower[j]);
    }
    return range;
}

void FloatProgram::finish() {
    columns = rows.transposed(n);
    scale.assign(size(), 1);
    for (int i = 0; i < height(); ++i) {
        double largest = 1;
        for (const auto [j, value] : rows[i]) {
            if (box.lower[j] != box.upper[j]) largest = std::max(largest, std::abs(value));
        }
        scale[n + i] = std::ldexp(1.0, std::ilogb(largest));
    }
}

std::optional<FloatProgram> narrowed(const FloatProgram& program, const Box& box) {
    FloatProgram part;
    EstimateSum constant;
    constant.add(program.constant);
    const auto keep = [&](double lower, double upper, int k) {
        add_coordinate(part, lower, upper, k < 0 ? Curve() : program.curves[k], k < 0 ? 0 : program.blur[k]);
        part.source.back() = k;
    };
    std::vector<int> place(program.n, -1);
    for (int j = 0; j < program.n; ++j) {
        if (box.lower[j] == box.upper[j]) {
            constant.add(program.curves[j].value(box.lower[j]));
        } else {
            place[j] = part.n++;
            keep(box.lower[j], box.upper[j], j);
        }
    }
    const int one = part.n++;
    keep(1, 1, -1);
    std::vector<Entry>& entries = part.rows.entries;
    for (int k = program.n; k < program.size(); ++k) {
        double fixed = 0;
        double least = 0;
        double most = 0;
        int64_t divisor = 0;
        for (const auto [j, value] : program.rows[k - program.n]) {
            if (place[j] < 0) {
                fixed += value * box.lower[j];
                continue;
            }
            entries.push_back({place[j], value});
            least += value * (value > 0 ? box.lower[j] : box.upper[j]);
            most += value * (value > 0 ? box.upper[j] : box.lower[j]);
            if (divisor != 1 && !program.is_real(k)) divisor = std::gcd(divisor, static_cast<int64_t>(value));
        }
        if (fixed != 0) entries.push_back({one, fixed});
        if (program.is_real(k)) {
            part.rows.end_line();
            keep(box.lower[k], box.upper[k], k);
            continue;
        }
        double lower = std::max(box.lower[k] - fixed, least);
        double upper = std::min(box.upper[k] - fixed, most);
        if (divisor > 1) {  // The quotients are far enough from the next integer to be rounded rightly.
            const auto step = static_cast<double>(divisor);
            lower = std::ceil(lower / step) * step;
            upper = std::floor(upper / step) * step;
        }
        if (lower > upper) return std::nullopt;
        const bool is_implied = program.box.lower[k] <= fixed + least && fixed + most <= program.box.upper[k];
        if (divisor == 0 || (is_implied && program.curves[k].is_zero())) {
            if (divisor == 0) constant.add(program.curves[k].value(fixed));
            entries.resize(part.rows.starts.back());
            continue;
        }
        part.rows.end_line();
        keep(fixed + lower, fixed + upper, k);
    }
    part.constant = constant.total();
    part.finish();
    return part;
}

std::optional<Estimate> cost_at(const FloatProgram& program, std::span<const double> z) {
    EstimateSum sum;
    sum.add(program.constant);
    for (int k = 0; k < program.size(); ++k) {
        const double t = program.value_of(k, z);
        if (k < program.n) sum.add(program.charge(k) * t);
        if (!(program.box.lower[k] <= t && t <= program.box.upper[k])) return std::nullopt;
        sum.add(program.curves[k].value(t));
    }
    return sum.total();
}

}  // namespace zconvex::prices
