#include "methods/tangents/scaling.hpp"

#include <algorithm>
#include <cmath>

#include "methods/tangents/tangent.hpp"

namespace zconvex::tangents {

namespace {

constexpr int scaling_passes = 4;
constexpr double widest_telling_range = 1e9;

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

}  // namespace

double power_of_two_near(double size) {
    return size > 0 && size < infinity ? std::exp2(std::clamp(std::round(std::log2(size)), -200.0, 200.0)) : 1;
}

// Brings the logarithms of the entries near 0 in the least squares, by turns over rows and columns. A typical tangent
// of each epigraph counts as a row, and so does the width of a variable's range, which ties the whole to a size.
Scaling scaling_of(const Program& program) {
    const int n = program.size();
    Lines logarithms = program.rows;
    for (const Epigraph& epigraph : program.epigraphs) {
        logarithms.entries.push_back({epigraph.height, 1});
        logarithms.entries.push_back({epigraph.argument, typical_slope(epigraph, program)});
        logarithms.end_line();
    }
    for (Entry& entry : logarithms.entries) entry.value = std::log2(std::abs(entry.value));
    std::vector<Mean> anchors(n);
    std::vector<double> exponents(n);
    for (int j = 0; j < n; ++j) {
        const double width = program.implied.upper[j] - program.implied.lower[j];
        if (program.is_integer[j] != 0 || !(width > 1 / widest_telling_range && width < widest_telling_range)) continue;
        anchors[j].add(std::log2(std::min(width, 1e3)));
        exponents[j] = anchors[j].value();
    }
    for (int pass = 0; pass < scaling_passes; ++pass) {
        std::vector<Mean> columns = anchors;
        for (int i = 0; i < logarithms.size(); ++i) {
            Mean row;
            for (const auto [j, value] : logarithms[i]) row.add(value + exponents[j]);
            for (const auto [j, value] : logarithms[i]) columns[j].add(row.value() - value);
        }
        for (int j = 0; j < n; ++j) exponents[j] = program.is_integer[j] != 0 ? 0 : columns[j].value();
    }
    Scaling scaling{std::vector<double>(n)};
    for (int j = 0; j < n; ++j) scaling.units[j] = power_of_two_near(std::exp2(exponents[j]));
    for (const Epigraph& epigraph : program.epigraphs) {
        const double slope = typical_slope(epigraph, program);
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
