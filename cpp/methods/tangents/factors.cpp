#include "methods/tangents/factors.hpp"

#include <cmath>
#include <utility>

#include "methods/shared/elimination.hpp"

namespace zconvex::tangents {

namespace {

constexpr double negligible_entry = 1e-15;
constexpr double least_singleton = 1e-13;

// Returns the work.
int64_t subtract(const auto& x, std::span<const Entry> line, double multiple) {
    for (const auto [i, value] : line) x.add(i, -value * multiple);
    return 6 + std::ssize(line);
}

}  // namespace

std::vector<Factors::Gap> Factors::factorise(const Lines& columns) {
    n_ = columns.size();
    variable_slots_.assign(n_, -1);
    position_slots_.assign(n_, -1);
    variables_.clear();
    positions_.clear();
    inverse_pivots_.clear();
    lower_columns_.clear();
    upper_rows_.clear();
    take_singletons(columns);
    if (std::ssize(variables_) < n_) take_nucleus(columns);
    std::vector<Gap> gaps;
    for (int position = 0, variable = 0; position < n_; ++position) {
        if (position_slots_[position] >= 0) continue;
        while (variable_slots_[variable] >= 0) ++variable;
        gaps.push_back({position, variable++});
    }
    if (gaps.empty()) arrange();
    work_to_factorise_ = 30 * (n_ + std::ssize(lower_columns_.entries)) + 15 * std::ssize(upper_rows_.entries);
    work_ += work_to_factorise_;
    work_on_updates_ = 0;
    return gaps;
}

void Factors::add_pivot(int variable, int position, double value) {
    variable_slots_[variable] = position_slots_[position] = static_cast<int>(variables_.size());
    variables_.push_back(variable);
    positions_.push_back(position);
    inverse_pivots_.push_back(1 / value);
    lower_columns_.end_line();
    upper_rows_.end_line();
}

void Factors::take_singletons(const Lines& columns) {
    rows_ = columns.transposed(n_);
    counts_.resize(n_);
    queue_.clear();
    for (int position = 0; position < n_; ++position) {
        counts_[position] = static_cast<int>(columns[position].size());
        if (counts_[position] == 1) queue_.push_back(position);
    }
    for (size_t next = 0; next < queue_.size(); ++next) {
        const int position = queue_[next];
        if (counts_[position] != 1) continue;
        const auto [variable, pivot] =
            *std::ranges::find_if(columns[position], [&](const Entry& x) { return variable_slots_[x.index] < 0; });
        if (std::abs(pivot) < least_singleton) continue;
        for (const Entry& entry : rows_[variable]) {
            if (entry.index == position) continue;
            upper_rows_.entries.push_back(entry);
            if (--counts_[entry.index] == 1) queue_.push_back(entry.index);
        }
        add_pivot(variable, position, pivot);
    }
    queue_.clear();
    for (int variable = 0; variable < n_; ++variable) {
        counts_[variable] = variable_slots_[variable] < 0 ? static_cast<int>(rows_[variable].size()) : 0;
        if (counts_[variable] == 1) queue_.push_back(variable);
    }
    for (size_t next = 0; next < queue_.size(); ++next) {
        const int variable = queue_[next];
        if (counts_[variable] != 1) continue;
        const auto [position, pivot] =
            *std::ranges::find_if(rows_[variable], [&](const Entry& x) { return position_slots_[x.index] < 0; });
        if (std::abs(pivot) < least_singleton) continue;
        for (const auto [other, value] : columns[position]) {
            if (other == variable || variable_slots_[other] >= 0) continue;
            lower_columns_.entries.push_back({other, value / pivot});
            if (--counts_[other] == 1) queue_.push_back(other);
        }
        add_pivot(variable, position, pivot);
    }
}

void Factors::take_nucleus(const Lines& columns) {
    std::vector<int> variables;
    std::vector<int> positions;
    std::vector<int>& numbers = counts_;
    for (int j = 0; j < n_; ++j) {
        numbers[j] = variable_slots_[j] < 0 ? static_cast<int>(variables.size()) : -1;
        if (numbers[j] >= 0) variables.push_back(j);
    }
    Lines nucleus;
    for (int position = 0; position < n_; ++position) {
        if (position_slots_[position] >= 0) continue;
        positions.push_back(position);
        for (const auto [j, value] : columns[position]) {
            if (numbers[j] >= 0) nucleus.entries.push_back({numbers[j], value});
        }
        nucleus.end_line();
    }
    const Elimination steps = eliminated(nucleus, nucleus.size());
    for (int k = 0; k < std::ssize(steps.pivots); ++k) {
        for (const auto [i, value] : steps.multipliers[k]) lower_columns_.entries.push_back({variables[i], value});
        for (const auto [i, value] : steps.rests[k]) upper_rows_.entries.push_back({positions[i], value});
        add_pivot(variables[steps.pivots[k].row], positions[steps.pivots[k].column], steps.pivots[k].value);
    }
}

void Factors::arrange() {
    for (Entry& entry : lower_columns_.entries) entry.index = variable_slots_[entry.index];
    for (Entry& entry : upper_rows_.entries) entry.index = position_slots_[entry.index];
    lower_rows_ = lower_columns_.transposed(n_);
    upper_columns_ = upper_rows_.transposed(n_);
    for (Lines* lines : {&upper_rows_, &lower_rows_, &lower_columns_}) {
        lines->starts.resize(n_ + most_updates + 1, lines->starts.back());
    }
    variables_.resize(n_ + most_updates);
    first_links_.assign(n_ + most_updates, -1);
    links_.clear();
    combinations_.clear();
    updates_.clear();
}

void Factors::solve(std::span<const Entry> normal, Sparse& multiples, bool may_enter) {
    scratch_.run(n_ + updates(), may_enter ? fullness_.of_rows : fullness_.of_prices, [&](const auto x) {
        for (const auto [j, value] : normal) x.add(variable_slots_[j], value);
        int64_t work = 0;
        if (!lower_columns_.entries.empty()) {
            x.rising([&](int slot) { work += subtract(x, lower_columns_[slot], x[slot]); });
        }
        for (int k = 0; k < updates(); ++k) {
            double sum = 0;
            for (const auto [i, value] : combinations_[k]) sum += value * x[i];
            x[updates_[k].slot] = 0;
            if (std::abs(sum) > negligible_entry) x.add(n_ + k, sum);
        }
        if (may_enter) {
            Gatherer spike(spike_, n_ + updates(), buffer_);
            x.rising([&](int slot) { spike.take(slot, x[slot], negligible_entry); });
        }
        x.falling([&](int slot) {
            const double own = x[slot] = std::abs(x[slot]) > negligible_entry ? x[slot] * inverse_pivots_[slot] : 0;
            if (own != 0) work += subtract(x, upper_columns_[slot], own);
        });
        Gatherer result(multiples, n_ + updates(), buffer_);
        x.drain([&](int slot, double value) { result.take(positions_[slot], value, 0); });
        work_ += work + n_ / 32;
        return result.size();
    });
    const int64_t on_updates = 4 * updates() + std::ssize(combinations_.entries);
    work_ += on_updates;
    work_on_updates_ += 2 * on_updates + std::ssize(links_);
}

void Factors::solve_transposed(std::span<const Entry> rates, Sparse& direction) {
    solve_transposed(rates, direction, false);
}

void Factors::edge(int position, Sparse& direction) {
    leaving_ = position_slots_[position];
    const Entry unit{position, 1};
    solve_transposed({&unit, 1}, direction, true);
}

void Factors::solve_transposed(std::span<const Entry> rates, Sparse& direction, bool is_edge) {
    scratch_.run(n_ + updates(), is_edge ? fullness_.of_edges : fullness_.of_moves, [&](const auto x) {
        for (const auto [position, value] : rates) x.add(position_slots_[position], value);
        int64_t work = 0;
        x.rising([&](int slot) {
            const double own = x[slot] = std::abs(x[slot]) > negligible_entry ? x[slot] * inverse_pivots_[slot] : 0;
            if (own == 0) return;
            work += subtract(x, upper_rows_[slot], own);
            for (int link = first_links_[slot]; link >= 0; link = links_[link].next) {
                x.add(links_[link].slot, -links_[link].value * own);
            }
        });
        if (is_edge) {
            Gatherer combination(combination_, n_ + updates(), buffer_);
            const double pivot = 1 / inverse_pivots_[leaving_];
            x.rising([&](int slot) { combination.take(slot, x[slot] * pivot, 0); });
        }
        for (int k = updates(); k-- > 0;) {
            if (const double own = std::exchange(x[n_ + k], 0); own != 0) work += subtract(x, combinations_[k], -own);
        }
        if (!lower_columns_.entries.empty()) {
            x.falling([&](int slot) {
                if (std::abs(x[slot]) > negligible_entry) work += subtract(x, lower_rows_[slot], x[slot]);
            });
        }
        Gatherer result(direction, n_ + updates(), buffer_);
        x.drain([&](int slot, double value) { result.take(variables_[slot], value, negligible_entry); });
        work_ += work + updates() + n_ / 32;
        return result.size();
    });
}

// The combination of the rows of U is 0 in every column but the one that leaves, so it can stand last.
void Factors::replace(double pivot) {
    const int slot = n_ + updates();
    combinations_.entries.insert(combinations_.entries.end(), combination_.begin(), combination_.end());
    combinations_.end_line();
    for (const Entry& entry : spike_) {
        if (entry.index == leaving_) continue;
        upper_columns_.entries.push_back(entry);
        links_.push_back({slot, first_links_[entry.index], entry.value});
        first_links_[entry.index] = static_cast<int>(links_.size()) - 1;
    }
    upper_columns_.end_line();
    updates_.push_back({leaving_, inverse_pivots_[leaving_]});
    inverse_pivots_.push_back(inverse_pivots_[leaving_] / pivot);
    inverse_pivots_[leaving_] = 0;
    positions_.push_back(positions_[leaving_]);
    position_slots_[positions_.back()] = slot;
}

void Factors::take_back_to(int count) {
    while (updates() > count) {
        const Update update = updates_.back();
        updates_.pop_back();
        for (const Entry& entry : upper_columns_[n_ + updates()]) {
            first_links_[entry.index] = links_[first_links_[entry.index]].next;
        }
        for (Lines* lines : {&upper_columns_, &combinations_}) {
            lines->starts.pop_back();
            lines->entries.resize(lines->starts.back());
        }
        links_.resize(upper_columns_.entries.size() - upper_rows_.entries.size());
        position_slots_[positions_.back()] = update.slot;
        inverse_pivots_[update.slot] = update.inverse_pivot;
        inverse_pivots_.pop_back();
        positions_.pop_back();
    }
    work_on_updates_ = 0;
}

}  // namespace zconvex::tangents
