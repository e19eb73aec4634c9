#include "methods/tangents/presolve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "methods/tangents/propagation.hpp"

namespace zconvex::tangents {

namespace {

constexpr int64_t probing_work_per_entry = 50;
constexpr size_t longest_short_row = 3;
constexpr int64_t least_probing_work = 1'000'000;
// A range counts as one value if only the margins for rounding keep its ends apart.
constexpr double width_of_a_value = 1e-13;
constexpr double rounding_of_a_value = 0x1p-51;
constexpr double largest_term_moved = 1e6;

// Shapes are infinite outside their domains, and some at the end of it too.
bool keep_to_domains(Program& program) {
    for (const Epigraph& epigraph : program.epigraphs) {
        double& least = program.bounds.lower[epigraph.height];
        least = std::max(least, epigraph.shape->least());
        if (epigraph.shape->start() == -infinity) continue;
        const int j = epigraph.argument;
        const int way = epigraph.scale > 0 ? 1 : -1;
        double end = -epigraph.shift / epigraph.scale;
        if (program.is_integer[j] != 0) {
            end = way * std::floor(way * end);
            if (epigraph.value(end) == infinity) end += way;
        }
        if (way > 0) program.bounds.lower[j] = std::max(program.bounds.lower[j], end);
        if (way < 0) program.bounds.upper[j] = std::min(program.bounds.upper[j], end);
    }
    for (int j = 0; j < program.size(); ++j) {
        double& lower = program.bounds.lower[j];
        const double excess = lower - program.bounds.upper[j];
        if (excess > (program.is_integer[j] != 0 ? 0 : width_of_a_value * std::abs(lower))) return false;
        lower = std::min(lower, program.bounds.upper[j]);
    }
    return true;
}

bool have_room(const Ranges& limits) {
    for (size_t i = 0; i < limits.lower.size(); ++i) {
        if (limits.lower[i] - limits.upper[i] > width_of_a_value * std::abs(limits.lower[i])) return false;
    }
    return true;
}

// Whether the value is possible, as far as the rows show.
bool probe(const Program& program, Propagation& propagation, int binary, int value, std::vector<Switch>& switches) {
    const size_t mark = propagation.trail().size();
    const bool is_possible = propagation.restrict(binary, value, value);
    for (size_t k = mark; is_possible && k < propagation.trail().size(); ++k) {
        const int j = propagation.trail()[k].variable;
        const double lower = propagation.ranges().lower[j];
        const double upper = propagation.ranges().upper[j];
        const double size = program.is_integer[j] != 0 ? 0 : std::min(std::abs(lower), std::abs(upper));
        const bool is_one_value = std::isfinite(size) && upper - lower <= width_of_a_value * size;
        // Being off is the usual meaning of 0, and the first switch found is kept among equals.
        const bool is_better = switches[j].variable < 0 || (switches[j].is_complemented && value == 0);
        if (j == binary || !is_one_value || !is_better) continue;
        const double half = (upper - lower) / 2;
        switches[j] = {binary, value == 1, lower + half, half + rounding_of_a_value * size};
    }
    propagation.undo(mark);
    return is_possible;
}

struct Row {
    std::vector<Entry> entries;
    double lower;
    double upper;
};

bool is_whole(double number) { return number == std::trunc(number); }

// Whole numbers count as exact.
double rounding_of(double number) { return is_whole(number) ? 0 : rounding_of_a_value * std::abs(number); }

// The least and the most of its value, moved outwards by their rounding.
std::pair<double, double> activity(const Row& row, const Ranges& ranges) {
    double least = 0;
    double most = 0;
    const double rounding = static_cast<double>(row.entries.size() + 1) * 0x1p-52;
    for (const auto [j, value] : row.entries) {
        const double low = value * (value > 0 ? ranges.lower : ranges.upper)[j];
        const double high = value * (value > 0 ? ranges.upper : ranges.lower)[j];
        least += low - (is_whole(low) && std::abs(low) < 1e12 ? 0 : std::abs(low) * rounding);
        most += high + (is_whole(high) && std::abs(high) < 1e12 ? 0 : std::abs(high) * rounding);
    }
    return {least, most};
}

// In x - 100 b <= 0 with x <= 7, the row says nothing once b is 1, so 7 will do for 100.
void tighten_coefficients(Row& row, const Program& program) {
    if (std::isfinite(row.lower) == std::isfinite(row.upper)) return;
    const int way = std::isfinite(row.upper) ? 1 : -1;
    double& limit = way > 0 ? row.upper : row.lower;
    const auto [least, most] = activity(row, program.bounds);
    const double excess = way * ((way > 0 ? most : least) - limit) + rounding_of(limit);
    if (!(excess > 1e-6) || std::abs(limit) > largest_term_moved * excess) return;
    for (auto& [j, value] : row.entries) {
        if (program.is_integer[j] == 0 || std::abs(value) <= 1.01 * excess) continue;
        const double end = (way * value > 0 ? program.bounds.upper : program.bounds.lower)[j];
        if (std::abs(value * end) > largest_term_moved * excess) continue;
        const double smaller = std::copysign(excess, value);
        const double moved = (value - smaller) * end;
        if (moved != 0) limit += way * (rounding_of(limit) + rounding_of(moved)) - moved;
        value = smaller;
    }
}

// A limit that cancels against a term would no longer show the size of its rounding, which bounds must allow for.
bool may_move(double factor, double value, const Row& row) {
    const double term = factor * value;
    const auto keeps_digits = [&](double limit) {
        return (is_whole(limit) && is_whole(factor) && is_whole(value)) || std::abs(term) <= std::abs(limit - term);
    };
    return is_whole(term) && std::abs(term) < largest_term_moved && keeps_digits(row.lower) && keeps_digits(row.upper);
}

Row without_fixed_variables(const Program& program, int i) {
    Row row{{}, program.limits.lower[i], program.limits.upper[i]};
    for (const Entry& entry : program.rows[i]) {
        const double value = program.bounds.lower[entry.index];
        if (value == program.bounds.upper[entry.index] && may_move(entry.value, value, row)) {
            row.lower -= entry.value * value;
            row.upper -= entry.value * value;
        } else {
            row.entries.push_back(entry);
        }
    }
    return row;
}

void simplify_rows(Program& program) {
    Lines rows;
    Ranges limits;
    for (int i = 0; i < program.rows.size(); ++i) {
        Row row = without_fixed_variables(program, i);
        const auto [least, most] = activity(row, program.bounds);
        if (row.entries.empty() || (least >= row.lower && most <= row.upper)) continue;
        if (row.lower != row.upper) {
            if (least >= row.lower) row.lower = -infinity;
            if (most <= row.upper) row.upper = infinity;
        }
        tighten_coefficients(row, program);
        rows.entries.insert(rows.entries.end(), row.entries.begin(), row.entries.end());
        rows.end_line();
        limits.lower.push_back(row.lower);
        limits.upper.push_back(row.upper);
    }
    program.rows = std::move(rows);
    program.limits = std::move(limits);
}

// The bounds take what is implied for integers, and what a row in a single variable says.
void adopt_bounds(Program& program) {
    Ranges& bounds = program.bounds;
    for (int j = 0; j < program.size(); ++j) {
        if (program.is_integer[j] == 0 && program.implied.lower[j] < program.implied.upper[j]) continue;
        bounds.lower[j] = program.implied.lower[j];
        bounds.upper[j] = program.implied.upper[j];
    }
    for (int i = 0; i < program.rows.size(); ++i) {
        const Row row = without_fixed_variables(program, i);
        if (row.entries.size() != 1 || program.is_integer[row.entries[0].index] != 0) continue;
        const auto [j, value] = row.entries[0];
        const double lower = std::max(bounds.lower[j], (value > 0 ? row.lower : row.upper) / value);
        const double upper = std::min(bounds.upper[j], (value > 0 ? row.upper : row.lower) / value);
        if (lower > upper) continue;
        bounds.lower[j] = lower;
        bounds.upper[j] = upper;
        program.limits.lower[i] = -infinity;
        program.limits.upper[i] = infinity;
    }
}

}  // namespace

std::optional<Probed> probed(const Program& program, Stop& stop) {
    Propagation propagation(program, program.bounds);
    if (!propagation.run_on_all_rows()) return {};
    std::vector<Switch> switches(program.size());
    // Most switches show in short rows, and the work may not reach to all variables with the long ones.
    for (const size_t longest : {longest_short_row, SIZE_MAX}) {
        propagation.pass_over_rows_longer_than(longest);
        const int64_t most_work =
            propagation.work() + least_probing_work + probing_work_per_entry * std::ssize(program.rows.entries);
        for (int j = 0; j < program.size() && propagation.work() < most_work; ++j) {
            const Ranges& ranges = propagation.ranges();
            if (program.is_integer[j] == 0 || ranges.lower[j] != 0 || ranges.upper[j] != 1) continue;
            stop.check();
            for (const int value : {0, 1}) {
                if (probe(program, propagation, j, value, switches)) continue;
                if (!propagation.restrict(j, 1 - value, 1 - value)) return {};
                break;
            }
        }
    }
    return Probed{propagation.ranges(), std::move(switches)};
}

std::optional<Program> presolved(Program program, Stop& stop) {
    if (!keep_to_domains(program) || !have_room(program.limits)) return {};
    auto found = probed(program, stop);
    if (!found) return {};
    program.implied = std::move(found->implied);
    adopt_bounds(program);
    simplify_rows(program);
    for (Epigraph& epigraph : program.epigraphs) {
        const Switch& own = found->switches[epigraph.argument];
        if (epigraph.divisor >= 0 || own.variable < 0) continue;
        Epigraph switched = epigraph;
        switched.divisor = own.variable;
        switched.is_complemented = own.is_complemented;
        switched.rest = own.rest;
        switched.blur = own.blur;
        if (std::isfinite(switched.least_at_rest())) epigraph = std::move(switched);
    }
    return program;
}

}  // namespace zconvex::tangents
