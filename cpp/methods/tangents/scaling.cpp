#include "methods/tangents/scaling.hpp"

#include <algorithm>
#include <cmath>

#include "methods/tangents/tangent.hpp"

namespace zconvex::tangents {

namespace {

constexpr int scaling_passes = 4;
constexpr int passes_for_large_values = 20;  // As the slopes move with the units.
constexpr double widest_telling_range = 1e9;
constexpr double most_bits_passed = 7;

// The mean of some logarithms.
struct Mean {
    double sum = 0;
    double count = 0;

    void add(double logarithm) {
        sum += logarithm;
        ++count;
    }
    double value() const { return count > 0 ? sum / count : 0; }
};

std::vector<Mean> anchors_of(const Program& program, Sizes sizes) {
    std::vector<Mean> anchors(program.size());
    for (int j = 0; j < program.size(); ++j) {
        const double width = program.implied.upper[j] - program.implied.lower[j];
        if (program.is_integer[j] != 0 || !(width > 1 / widest_telling_range && width < infinity)) continue;
        if (sizes == Sizes::large) {
            anchors[j].add(std::log2(width));
        } else if (width < widest_telling_range) {
            anchors[j].add(std::log2(std::min(width, 1e3)));
        }
    }
    return anchors;
}

// Where values are large, a shape whose slope is a power is likely to be used at the unit of its argument.
double slope_for(const Epigraph& epigraph, const Program& program, Sizes sizes, const std::vector<double>& exponents) {
    using enum Shape::Kind;
    const Shape& shape = *epigraph.shape;
    const double far = std::exp2(exponents[epigraph.argument]) * std::abs(epigraph.scale);
    const bool is_like_a_power = shape.kind == power || shape.kind == huber || shape.kind == logarithm;
    if (sizes == Sizes::moderate || far <= 1 || !is_like_a_power || is_of_norm(epigraph, program)) {
        return typical_slope(epigraph, program);
    }
    return std::clamp(std::abs(epigraph.scale * shape.slope(far)), 1e-30, 1e30);
}

// Where the passes start. They move slowly, so a variable with no range starts at the size at which it moves a shape's
// own argument by 1, if that is far from 1.
std::vector<double> first_exponents(const Program& program, const Lines& logarithms, const std::vector<Mean>& anchors) {
    std::vector<Mean> of_arguments(program.size());
    for (const Epigraph& epigraph : program.epigraphs) {
        of_arguments[epigraph.argument].add(-std::log2(std::abs(epigraph.scale)));
    }
    std::vector<Mean> of_others(program.size());
    for (int i = 0; i < logarithms.size(); ++i) {
        Mean row;
        for (const auto [j, value] : logarithms[i]) {
            if (of_arguments[j].count > 0) row.add(value + of_arguments[j].value());
        }
        if (row.count == 0) continue;
        for (const auto [j, value] : logarithms[i]) of_others[j].add(row.value() - value);
    }
    std::vector<double> exponents(program.size());
    for (int j = 0; j < program.size(); ++j) {
        const double own = (of_arguments[j].count > 0 ? of_arguments : of_others)[j].value();
        const bool is_far = anchors[j].count == 0 && program.is_integer[j] == 0 && std::abs(own) > most_bits_passed;
        exponents[j] = is_far ? own : anchors[j].value();
    }
    return exponents;
}

// Brings the logarithms of the entries near 0 in the least squares, by turns over rows and columns. A typical tangent
// of each epigraph counts as a row, and so does the width of a variable's range, which ties the whole to a size.
std::vector<double> exponents_of(const Program& program, Sizes sizes) {
    const int n = program.size();
    Lines logarithms = program.rows;
    for (Entry& entry : logarithms.entries) entry.value = std::log2(std::abs(entry.value));
    const std::vector<Mean> anchors = anchors_of(program, sizes);
    std::vector<double> exponents = first_exponents(program, logarithms, anchors);
    for (int pass = 0; pass < (sizes == Sizes::large ? passes_for_large_values : scaling_passes); ++pass) {
        std::vector<Mean> columns = anchors;
        const auto balance = [&](std::span<const Entry> entries) {
            Mean row;
            for (const auto [j, value] : entries) row.add(value + exponents[j]);
            for (const auto [j, value] : entries) columns[j].add(row.value() - value);
        };
        for (int i = 0; i < logarithms.size(); ++i) balance(logarithms[i]);
        for (const Epigraph& epigraph : program.epigraphs) {
            const double slope = slope_for(epigraph, program, sizes, exponents);
            const Entry tangent[] = {{epigraph.height, 0}, {epigraph.argument, std::log2(slope)}};
            balance(tangent);
        }
        for (int j = 0; j < n; ++j) exponents[j] = program.is_integer[j] != 0 ? 0 : columns[j].value();
    }
    return exponents;
}

}  // namespace

double power_of_two_near(double size) {
    return size > 0 && size < infinity ? std::exp2(std::clamp(std::round(std::log2(size)), -200.0, 200.0)) : 1;
}

Scaling scaling_of(const Program& program, Sizes sizes) {
    const int n = program.size();
    const std::vector<double> exponents = exponents_of(program, sizes);
    Scaling scaling{std::vector<double>(n)};
    for (int j = 0; j < n; ++j) scaling.units[j] = power_of_two_near(std::exp2(exponents[j]));
    for (const Epigraph& epigraph : program.epigraphs) {
        const double slope = slope_for(epigraph, program, sizes, exponents);
        scaling.units[epigraph.height] = power_of_two_near(slope * scaling.units[epigraph.argument]);
    }
    Mean costs;
    for (int j = 0; j < n; ++j) {
        const double cost = std::abs(program.costs[j]) * scaling.units[j];
        if (cost == 0 || program.bounds.lower[j] == program.bounds.upper[j]) continue;
        costs.add(std::log2(cost));
        scaling.largest_cost = std::max(scaling.largest_cost, cost);
    }
    scaling.cost = power_of_two_near(std::max(std::exp2(costs.value()), scaling.largest_cost / 1e4));
    return scaling;
}

}  // namespace zconvex::tangents
