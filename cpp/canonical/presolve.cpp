#include "canonical/presolve.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace zconvex::canonical {

namespace {

// Bounds can creep towards each other a unit at a time, as under x < y < x, so narrowing is not run to its end.
constexpr int most_passes = 6;
constexpr size_t rows_between_looks = 256;

class Narrowing {
public:
    explicit Narrowing(const Program& program)
        : program_(program), rows_(*program.rows), intervals_(*program.intervals), changed_in_(program.n, -1) {}

    // Each returns false if no point is left.
    bool pass_over_rows(Stop& stop) {
        for (pass_ = 0; pass_ < most_passes && last_change_ >= pass_ - 1; ++pass_) {
            for (size_t row = 0; row < rows_.height(); ++row) {
                if (row % rows_between_looks == rows_between_looks - 1 && stop.requested()) return true;
                if (has_news(row) && !narrow(row)) return false;
            }
        }
        return true;
    }

    // Follows the rows that have one free variable left to the end, so that substituting can fix no further one.
    bool follow_forced_values() {
        Indices free_counts(rows_.height());
        Indices starts(program_.n + 1);
        Indices pending;
        for (size_t row = 0; row < rows_.height(); ++row) {
            for_each_free(row, [&](int64_t j) {
                ++free_counts[row];
                ++starts[j];
            });
            if (free_counts[row] == 1) pending.push_back(static_cast<int64_t>(row));
        }
        if (pending.empty()) return true;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        Indices holders(starts.back());
        for (size_t row = 0; row < rows_.height(); ++row) {
            for_each_free(row, [&](int64_t j) { holders[--starts[j]] = static_cast<int64_t>(row); });
        }
        while (!pending.empty()) {
            const int64_t row = pending.back();
            pending.pop_back();
            int64_t last_free = -1;
            for_each_free(row, [&](int64_t j) { last_free = j; });
            if (!narrow(row)) return false;
            if (last_free < 0 || !intervals_.is_fixed(last_free)) continue;
            for (int64_t k = starts[last_free]; k < starts[last_free + 1]; ++k) {
                if (--free_counts[holders[k]] == 1) pending.push_back(holders[k]);
            }
        }
        return true;
    }

    Program result() && {
        return {program_.n, program_.rows, std::make_shared<Intervals>(std::move(intervals_)), program_.costs};
    }

private:
    template <class Visit>
    void for_each_free(size_t row, const Visit& visit) const {
        for (int64_t k = rows_.starts[row]; k < rows_.starts[row + 1]; ++k) {
            if (!intervals_.is_fixed(rows_.columns[k])) visit(rows_.columns[k]);
        }
    }

    bool has_news(size_t row) const {
        return std::any_of(rows_.columns.begin() + rows_.starts[row], rows_.columns.begin() + rows_.starts[row + 1],
                           [this](int64_t j) { return changed_in_[j] >= pass_ - 1; });
    }

    bool narrow(size_t row) {
        const auto most = intervals_.upper.end(program_.n + row);
        const auto least = intervals_.lower.end(program_.n + row);
        return (!most || narrow(row, 1, *most)) && (!least || narrow(row, -1, -*least));
    }

    // Under sign * row <= slack.
    bool narrow(size_t row, int sign, Integer slack) {
        int64_t first = rows_.starts[row];
        int64_t end = rows_.starts[row + 1];
        std::optional<int64_t> open_ended;
        for (int64_t k = first; k < end; ++k) {
            const Integer coefficient = rows_.values.tops[k] * sign;
            if (const auto near = near_ends(coefficient).end(rows_.columns[k])) {
                slack -= coefficient * *near;
            } else if (std::exchange(open_ended, k)) {
                return true;
            }
        }
        if (open_ended) {
            first = *open_ended;
            end = first + 1;
        } else if (slack.sign() < 0) {
            return false;
        }
        for (int64_t k = first; k < end; ++k) {
            const int64_t j = rows_.columns[k];
            const Integer coefficient = rows_.values.tops[k] * sign;
            const Integer room = floor_divide(slack, abs(coefficient));
            Fraction far{near_ends(coefficient).end(j).value_or(0) + room * coefficient.sign()};
            Fractions& far_ends = coefficient.sign() > 0 ? intervals_.upper : intervals_.lower;
            if (compare(far, far_ends[j]) != -coefficient.sign()) continue;
            far_ends.set(j, std::move(far));
            changed_in_[j] = last_change_ = pass_;
        }
        return true;
    }

    // Where a variable adds least to a row in which it has this coefficient.
    const Fractions& near_ends(const Integer& coefficient) const {
        return coefficient.sign() > 0 ? intervals_.lower : intervals_.upper;
    }

    const Program& program_;
    const SparseMatrix& rows_;
    Intervals intervals_;
    std::vector<int> changed_in_;  // By variable, the last pass that narrowed it.
    int pass_ = 0;
    int last_change_ = -1;
};

size_t fixed_count(const Program& program) {
    size_t count = 0;
    for (size_t j = 0; j < program.n; ++j) count += static_cast<size_t>(program.intervals->is_fixed(j));
    return count;
}

Built with_fixed_substituted(const Program& program, Total constant) {
    const Intervals& intervals = *program.intervals;
    const SparseMatrix& rows = *program.rows;
    Builder builder(program.n, std::move(constant));
    for (size_t j = 0; j < program.n; ++j) {
        const Builder::Place variable = Builder::variable(j);
        builder.restrict(variable, intervals.lower[j], intervals.upper[j]);
        builder.add_cost(intervals.is_fixed(j) ? Builder::Place{{}, {}, intervals.lower[j]} : variable, *program.costs,
                         j);
    }
    SparseMatrix rest;
    for (size_t row = 0; row < rows.height(); ++row) {
        Integer offset;
        for (int64_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
            if (const int64_t j = rows.columns[k]; intervals.is_fixed(j)) {
                offset += rows.values.tops[k] * intervals.lower.tops[j];
            } else {
                rest.push_entry(j, rows.values[k]);
            }
        }
        rest.end_row();
        builder.add_coordinate(builder.locate(rest, row, {offset}), program, program.n + row);
    }
    return std::move(builder).build();
}

void drop_idle_rows(Built& built) {
    const Program& program = built.program;
    Indices kept;
    for (size_t row = 0; row < program.rows->height(); ++row) {
        const size_t k = program.n + row;
        const auto [least, most] = program.implied_interval(row);
        const Fraction lower = program.intervals->lower[k];
        const Fraction upper = program.intervals->upper[k];
        built.is_contradictory |= compare(least, upper) > 0 || compare(lower, most) > 0;
        if (compare(least, lower) < 0 || compare(upper, most) < 0 || !program.costs->is_zero(k)) {
            kept.push_back(static_cast<int64_t>(row));
        }
    }
    if (kept.size() == program.rows->height()) return;
    Indices variables(program.n);
    std::iota(variables.begin(), variables.end(), 0);
    built.program = selection(program, variables, kept, variables);
}

}  // namespace

Built tightened(const Program& program, Stop& stop) {
    Narrowing narrowing(program);
    const bool has_points = narrowing.pass_over_rows(stop) && narrowing.follow_forced_values();
    return {std::move(narrowing).result(), {}, !has_points};
}

Built presolved(const Program& program, Stop& stop) {
    Built built{program, {}};
    size_t settled = 0;
    for (int pass = 0; pass < most_passes && !built.is_contradictory; ++pass) {
        Built narrowed = tightened(built.program, stop);
        if (narrowed.is_contradictory) return narrowed;
        built.program = std::move(narrowed.program);
        const size_t fixed = fixed_count(built.program);
        if (std::exchange(settled, fixed) == fixed) break;
        built = with_fixed_substituted(built.program, std::move(built.constant));
    }
    if (!built.is_contradictory) drop_idle_rows(built);
    return built;
}

}  // namespace zconvex::canonical
