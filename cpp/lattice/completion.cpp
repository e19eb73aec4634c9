#include "lattice/completion.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace zconvex::lattice {

namespace {

// Whether two vectors can agree in sign before `column` and differ in it. They cannot where some earlier column's sign
// decides this one's, as with repeated columns.
template <class T>
bool may_have_pairs(const Rows<T>& rows, size_t column, bool mirrored) {
    std::vector<std::pair<size_t, int>> deciders;
    size_t positive = 0, negative = 0;
    for (size_t i = 0, count = rows.size(); i < count; ++i) {
        const T* row = rows[i];
        const int sign = sign_of(row[column]);
        if (sign == 0) continue;
        if (positive + negative == 0) {
            for (size_t j = 0; j < column; ++j) {
                if (sign_of(row[j]) != 0) deciders.emplace_back(j, sign * sign_of(row[j]));
            }
        }
        ++(sign > 0 ? positive : negative);
        std::erase_if(deciders,
                      [&](const auto& decider) { return sign_of(row[decider.first]) * sign != decider.second; });
        if (deciders.empty() && (mirrored || (positive > 0 && negative > 0))) return true;
    }
    return false;
}

// For the columns from `begin` to `end`, a guess at how much lifting each would add.
template <class T>
std::vector<double> lifting_costs(const Rows<T>& rows, size_t begin, size_t end, bool mirrored) {
    constexpr size_t sample_count = 4096;
    std::vector<double> positive(end - begin), negative(end - begin);
    for (size_t i = 0, count = rows.size(); i < count; i += 1 + count / sample_count) {
        for (size_t j = begin; j < end; ++j) {
            const double entry = std::clamp(to_double(rows[i][j]), -1e100, 1e100);
            positive[j - begin] += std::max(entry, 0.0);
            negative[j - begin] += std::max(-entry, 0.0);
        }
    }
    for (size_t j = 0; j < positive.size(); ++j) {
        positive[j] = mirrored ? positive[j] + negative[j] : positive[j] * negative[j];
    }
    return positive;
}

}  // namespace

Completion::Completion(Summand summand, const std::vector<Range>& all_ranges, const Settings& settings,
                       const Resources& resources) {
    constexpr size_t least_rank_for_symmetry = 4;
    summand = order_columns(std::move(summand), all_ranges, resources);
    columns = std::move(summand.columns);
    basis = std::move(summand.basis);
    for (const size_t column : columns) ranges.push_back(all_ranges[column]);
    state.rows = AnyRows(columns.size());
    symmetric =
        settings.use_symmetry && basis.size() >= least_rank_for_symmetry && columns.size() <= Symmetries::most_columns;
}

void Completion::advance(const Settings& settings, Resources& resources) {
    resources.check_time();
    if (!in_step && !sweeping) consider_sweep();
    if (sweeping) {
        sweep(state.rows, *sweeping, basis, ranges, mirrored, *settings.scanner, resources);
        sweeping.reset();
        lifted = columns.size();
        return;
    }
    if (!in_step) {
        if (!at_pivot()) choose_column();
        std::optional<AnyRows> reduced = at_pivot() ? reduced_modulo_pivot(resources) : std::nullopt;
        const AnyRows& start = reduced ? *reduced : state.rows;
        if (start.visit([&](const auto& rows) { return may_have_pairs(rows, lifted, mirrored); })) {
            choose_symmetries(settings, resources);
            in_step = true;
        }
        if (reduced) state.rows = std::move(*reduced);
    }
    if (in_step) {
        lift(state, {lifted, ranges, mirrored, step_symmetries, *settings.scanner}, resources);
        in_step = false;
        step_symmetries.clear();
        state.orbit_starts = std::vector<uint32_t>();
        state.paired = 0;
    }
    if (at_pivot()) {
        Vector row = basis[used_pivots++];
        state.rows.append(row);
        negate(row.data(), row.size());
        if (!mirrored) state.rows.append(row);
    }
    apply_range();
    ++lifted;
    if (is_finished()) symmetries_.reset();
}

void Completion::choose_symmetries(const Settings& settings, const Resources& resources) {
    const size_t width = columns.size();
    const bool is_cheap_step = state.rows.size() < width * width / 8 && lifted + 3 < width;
    if (!symmetric || !settings.use_symmetry || is_cheap_step) return;
    if (!symmetries_) {
        Symmetries found({columns, basis}, settings.generators, resources);
        symmetric = found.move_a_column(resources);
        if (!symmetric) return;
        symmetries_ = std::move(found);
    }
    step_symmetries = symmetries_->for_step(columns, ranges, lifted, resources);
}

// Each free column that is left costs at least a pass over the present vectors.
void Completion::consider_sweep() {
    constexpr double points_per_vector_lifted = 200;  // About as costly, allowing for the growth to come.
    if (used_pivots < basis.size()) return;
    const auto steps =
        std::count_if(ranges.begin() + static_cast<std::ptrdiff_t>(lifted), ranges.end(), std::mem_fn(&Range::is_free));
    const bool is_symmetric = std::ranges::all_of(ranges, &Range::is_symmetric);
    const double points = points_in_box(basis, ranges) / (is_symmetric ? 2 : 1);
    if (points >= points_per_vector_lifted * static_cast<double>(steps) * static_cast<double>(state.rows.size()))
        return;
    state.rows = AnyRows(columns.size());
    for (size_t i = 0; i < basis.size(); ++i) swap_places(i, leading_column(basis[i]));
    mirrored = is_symmetric;
    symmetries_.reset();
    sweeping.emplace();
}

void Completion::choose_column() {
    size_t end = lifted + 1;
    const size_t next_pivot = used_pivots < basis.size() ? leading_column(basis[used_pivots]) : columns.size();
    while (end < next_pivot && stage_of(ranges[end]) == stage_of(ranges[lifted])) ++end;
    if (end == lifted + 1) return;
    const auto costs = state.rows.visit([&](const auto& rows) { return lifting_costs(rows, lifted, end, mirrored); });
    swap_places(lifted, lifted + (std::ranges::min_element(costs) - costs.begin()));
}

void Completion::swap_places(size_t a, size_t b) {
    std::swap(columns[a], columns[b]);
    std::swap(ranges[a], ranges[b]);
    for (auto& row : basis) std::swap(row[a], row[b]);
    state.rows.swap_columns(a, b);
}

// The lifted coordinates fix this one only modulo its pivot d. Each vector gives way to those with that entry between
// -d and d. Returns nothing if no vector changes.
std::optional<AnyRows> Completion::reduced_modulo_pivot(const Resources& resources) const {
    const bool all_zero = state.rows.visit([&](const auto& rows) {
        for (size_t i = 0, count = rows.size(); i < count; ++i) {
            if (sign_of(rows[i][lifted]) != 0) return false;
        }
        return true;
    });
    if (all_zero) return std::nullopt;
    const Vector& pivot_row = basis[used_pivots];
    AnyRows reduced(columns.size());
    Vector row;
    for (size_t i = 0, count = state.rows.size(); i < count; ++i) {
        resources.check_time();
        resources.check_room(state.rows.bytes() + 2 * reduced.bytes());
        state.rows.read(i, row);
        subtract_multiple(row, floor_divide(row[lifted], pivot_row[lifted]), pivot_row);
        reduced.append(row);
        if (row[lifted].sign() == 0) continue;
        subtract_multiple(row, 1, pivot_row);
        reduced.append(row);
    }
    return reduced;
}

void Completion::apply_range() {
    const Range& range = ranges[lifted];
    if (range.is_free()) return;
    state.rows.visit([&](auto& rows) {
        if (mirrored && !range.is_symmetric()) {
            const size_t count = rows.entries.size();
            rows.entries.resize(2 * count);
            std::copy_n(rows.entries.data(), count, rows.entries.data() + count);
            negate(rows.entries.data() + count, count);
            mirrored = false;
        }
        rows.keep_if([&](const auto* row) { return range.holds(row[lifted]); });
    });
}

}  // namespace zconvex::lattice
