#include "methods/prices/frame.hpp"

namespace zconvex::prices {

namespace {

constexpr double largest_activity = 0x1p49;
constexpr double farthest_bound = 0x1p22;
constexpr double largest_value = 1e60;
constexpr double first_distance_tried = 256;
// A coarse grid has so many bits within the row's largest coefficient, as far as possible enough to see the smallest.
constexpr int least_grid_bits = 5;
constexpr int most_grid_bits = 12;
// Shorter coefficients stay whole. A parabola's values cost next to nothing, and any other curve's far more.
constexpr int longest_whole_under_a_parabola = 24;
constexpr int longest_whole_under_a_curve = 8;

// Ends with a wall wherever the values would be too large.
void add_curve(Frame& frame, const Cost& cost, double lower, double upper, size_t cache_size) {
    FloatProgram& program = frame.program;
    const int k = program.size();
    const Curve& curve = program.curves.emplace_back(cost, frame.grids[k], lower, upper, cache_size);
    if (!curve.is_ordinary()) frame.fit = Frame::Fit::beyond_doubles;
    const auto is_tame = [&](double t) {
        const Estimate value = curve.value(t);
        return std::abs(value.value) + value.error < largest_value;
    };
    for (const int way : {-1, 1}) {
        double& end = way < 0 ? lower : upper;
        // Outward by stages, since a callable such as 2**t or a factorial would take for ever far beyond that point.
        double t = curve.anchor();
        for (double distance = first_distance_tried; t != end && is_tame(t); distance *= 8) {
            t = std::clamp(curve.anchor() + way * distance, lower, upper);
        }
        if (is_tame(t)) continue;
        end = t;
        frame.walls.push_back({k, way});
        while (end != curve.anchor() && !is_tame(end)) end = curve.anchor() + std::trunc((end - curve.anchor()) / 2);
        if (end == curve.anchor()) frame.fit = Frame::Fit::beyond_doubles;
    }
    program.box.lower.push_back(lower);
    program.box.upper.push_back(upper);
    program.source.push_back(k);
}

// The bits that a row's coefficients lose on either grid. The fine one just lets its values fit doubles. Any loss makes
// the row real.
std::pair<int64_t, int64_t> bits_to_drop(const SparseMatrix& rows, size_t i, const Box& box, const Coordinate& row) {
    int64_t longest = 0;
    int64_t shortest = INT64_MAX;
    for (int64_t place = rows.starts[i]; place < rows.starts[i + 1]; ++place) {
        const int64_t bits = rows.values.tops[place].bit_length();
        longest = std::max(longest, bits);
        shortest = std::min(shortest, bits);
    }
    double size = 0;
    for (int64_t place = rows.starts[i]; place < rows.starts[i + 1]; ++place) {
        const int64_t j = rows.columns[place];
        size +=
            std::abs(rows.values.tops[place].to_double_scaled(-longest)) * std::max({1.0, -box.lower[j], box.upper[j]});
    }
    const int64_t needed = std::max<int64_t>(0, longest + std::ilogb(size) + 2 - std::ilogb(largest_activity));
    const int longest_whole = row.cost.atoms().empty() ? longest_whole_under_a_parabola : longest_whole_under_a_curve;
    if (is_piecewise_linear(row.cost) || longest <= longest_whole) return {needed, needed};
    int64_t coarse = std::clamp(shortest, longest - most_grid_bits, longest - least_grid_bits);
    if (row.lower && row.upper) coarse = std::min(coarse, (*row.upper - *row.lower).bit_length() - least_grid_bits);
    return {std::max(needed, coarse), needed};
}

void add_row(Frame& frame, const SparseMatrix& rows, size_t i, const Coordinate& row, Fineness fineness,
             size_t cache_size) {
    FloatProgram& floats = frame.program;
    const auto [coarse, fine] = bits_to_drop(rows, i, floats.box, row);
    const int64_t dropped = fineness == Fineness::coarse ? coarse : fine;
    frame.has_coarse_grids = frame.has_coarse_grids || dropped > fine;
    Grid grid{0, pow(Integer(2), dropped)};
    Integer least;
    Integer most;
    double size = 0;
    for (int64_t place = rows.starts[i]; place < rows.starts[i + 1]; ++place) {
        const auto j = static_cast<int>(rows.columns[place]);
        const Integer coefficient = rows.values.tops[place];
        const double value = dropped == 0 ? coefficient.to_double() : coefficient.to_double_scaled(-dropped);
        const double lower = floats.box.lower[j];
        const double upper = floats.box.upper[j];
        grid.origin += coefficient * frame.grids[j].origin;
        least += coefficient * frame.grids[j].at(coefficient.sign() > 0 ? lower : upper);
        most += coefficient * frame.grids[j].at(coefficient.sign() > 0 ? upper : lower);
        size += std::abs(value) * std::max({1.0, -lower, upper});
        floats.rows.entries.push_back({j, value});
    }
    floats.rows.end_line();
    const auto length = static_cast<double>(rows.starts[i + 1] - rows.starts[i]);
    floats.blur.push_back(dropped == 0 ? 0 : (1 + size) * (length + 8) * 0x1p-53);
    if (row.lower) least = std::max(least, *row.lower);
    if (row.upper) most = std::min(most, *row.upper);
    const bool is_free = row.cost.square().sign() == 0 && row.cost.slope().sign() == 0 && row.cost.atoms().empty();
    const double lower = is_free ? grid.floor(least) : grid.ceil(least);
    const double upper = is_free ? grid.ceil(most) : grid.floor(most);
    frame.grids.push_back(std::move(grid));
    if (least > most) {
        frame.fit = Frame::Fit::empty;
    } else if (dropped > 0 && !is_free && upper - lower < 2) {
        frame.fit = Frame::Fit::beyond_doubles;
    } else {
        add_curve(frame, row.cost, lower, upper, cache_size);
        if (dropped == 0 || is_free) return;
        for (const auto& [inner, outer] :
             {std::pair(floats.box.lower.back(), least), std::pair(floats.box.upper.back(), most)}) {
            const Grid& own = frame.grids.back();
            const Integer from = own.at(inner);
            // No point beyond a wall counts.
            const Estimate rise = row.cost.estimate(from, abs(outer - from) < own.step ? outer - from : 0);
            frame.rise_off_the_grids += 2 * (std::abs(rise.value) + rise.error);
        }
        if (!(frame.rise_off_the_grids < largest_value)) frame.fit = Frame::Fit::beyond_doubles;
    }
}

}  // namespace

Fractions Frame::anchors() const {
    Fractions values;
    for (int k = 0; k < program.size(); ++k) values.push_back({anchor(k)});
    return values;
}

std::vector<Integer> plain_point(const std::vector<Coordinate>& coordinates, size_t n) {
    std::vector<Integer> point(n);
    for (size_t j = 0; j < n; ++j) {
        if (const auto& lower = coordinates[j].lower) point[j] = std::max(point[j], *lower);
        if (const auto& upper = coordinates[j].upper) point[j] = std::min(point[j], *upper);
    }
    return point;
}

Frame frame_around(const canonical::Program& program, const std::vector<Coordinate>& coordinates,
                   const std::vector<Integer>& point, double reach, Fineness fineness, StopPoller& poller) {
    Frame frame;
    FloatProgram& floats = frame.program;
    floats.n = static_cast<int>(program.n);
    floats.curves.reserve(coordinates.size());
    floats.blur.resize(program.n);
    const size_t cache_size = coordinates.size() <= 4096 ? 256 : 16;
    for (int j = 0; j < floats.n && frame.fit == Frame::Fit::good; ++j) {
        poller.spend(1);
        const Grid& grid = frame.grids.emplace_back(Grid{point[j]});
        const auto end = [&](const std::optional<Integer>& bound, int way) {
            if (bound && std::abs(grid.floor(*bound)) <= std::max(reach, farthest_bound)) return grid.floor(*bound);
            frame.walls.push_back({j, way});
            return way * reach;
        };
        const double lower = end(coordinates[j].lower, -1);
        add_curve(frame, coordinates[j].cost, lower, end(coordinates[j].upper, 1), cache_size);
    }
    const SparseMatrix& rows = *program.rows;
    for (size_t i = 0; i < rows.height() && frame.fit == Frame::Fit::good; ++i) {
        poller.spend(1 + (rows.starts[i + 1] - rows.starts[i]) / 16);
        add_row(frame, rows, i, coordinates[program.n + i], fineness, cache_size);
    }
    if (frame.fit == Frame::Fit::good) floats.finish();
    return frame;
}

}  // namespace zconvex::prices
