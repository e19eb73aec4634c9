#include "methods/tangents/propagation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace zconvex::tangents {

namespace {

// Two variables can push each other's bounds for ever, so a step must gain this share of a real variable's range.
constexpr double least_share_gained = 0.05;
constexpr int passes_over_all_rows = 10;
constexpr double largest_bound_derived = 1e12;
constexpr double slack_before_conflict = 1e-7;

}  // namespace

Propagation::Propagation(const Program& program, Ranges ranges)
    : program_(program),
      columns_(program.rows.transposed(program.size())),
      ranges_(std::move(ranges)),
      is_queued_(program.rows.size()) {}

bool Propagation::run_on_all_rows() {
    for (int i = 0; i < program_.rows.size(); ++i) enqueue(i);
    return run(passes_over_all_rows * (2 * std::ssize(program_.rows.entries) + 100));
}

bool Propagation::restrict(int variable, double lower, double upper) {
    const bool is_possible = narrow(variable, -1, lower) && narrow(variable, 1, upper);
    return run(is_possible ? 4 * std::ssize(program_.rows.entries) + 100 : 0) && is_possible;
}

void Propagation::undo(size_t length_of_trail) {
    for (; trail_.size() > length_of_trail; trail_.pop_back()) {
        ranges_.lower[trail_.back().variable] = trail_.back().lower;
        ranges_.upper[trail_.back().variable] = trail_.back().upper;
    }
}

void Propagation::enqueue(int row) {
    if (program_.rows[row].size() <= longest_row_ && std::exchange(is_queued_[row], 1) == 0) queue_.push_back(row);
}

bool Propagation::run(int64_t most_work) {
    const int64_t end = work_ + most_work;
    bool is_possible = true;
    for (size_t next = 0; next < queue_.size(); ++next) {  // NOLINT(modernize-loop-convert): the queue grows
        const int row = queue_[next];
        is_queued_[row] = 0;
        if (is_possible && work_ < end) is_possible = visit(row, 1) && visit(row, -1);
    }
    queue_.clear();
    return is_possible;
}

// By way * row <= way * limit.
bool Propagation::visit(int row, int way) {
    const double limit = way > 0 ? program_.limits.upper[row] : -program_.limits.lower[row];
    if (limit == infinity) return true;
    const auto entries = program_.rows[row];
    const auto least_of = [&](const Entry& entry) {
        const double factor = way * entry.value;
        return factor * (factor > 0 ? ranges_.lower : ranges_.upper)[entry.index];
    };
    work_ += std::ssize(entries);
    double least = 0;
    double size = std::abs(limit);
    const Entry* open = nullptr;
    for (const Entry& entry : entries) {
        const double term = least_of(entry);
        if (term > -infinity) {
            least += term;
            size += std::abs(term);
        } else if (std::exchange(open, &entry) != nullptr) {
            return true;
        }
    }
    const double room = limit - least + size * static_cast<double>(entries.size() + 4) * 0x1p-52;
    if (!std::isfinite(room)) return true;
    if (open == nullptr && room < 0) return room > -slack_before_conflict;
    for (const Entry& entry : open == nullptr ? entries : std::span(open, 1)) {
        const double factor = way * entry.value;
        const double end = (room + (open == nullptr ? least_of(entry) : 0)) / factor;
        if (std::abs(end) < largest_bound_derived && !narrow(entry.index, factor > 0 ? 1 : -1, end)) return false;
    }
    return true;
}

// To way * x <= way * end.
bool Propagation::narrow(int variable, int way, double end) {
    double& own = (way > 0 ? ranges_.upper : ranges_.lower)[variable];
    if (way * end >= way * own) return true;
    const double other = (way > 0 ? ranges_.lower : ranges_.upper)[variable];
    if (program_.is_integer[variable] != 0) {
        end = way * std::floor(way * end + slack_before_conflict);
        if (end == own) return true;
        if (way * end < way * other) return false;
    } else {
        if (way * end < way * other) {
            if (std::abs(end - other) > slack_before_conflict * (1 + std::abs(other))) return false;
            end = other;
        }
        const double width = std::isfinite(other) ? std::abs(own - other) : std::abs(own) + 1;
        if (std::isfinite(own) && std::abs(own - end) <= least_share_gained * width) return true;
    }
    trail_.push_back({variable, ranges_.lower[variable], ranges_.upper[variable]});
    own = end;
    for (const Entry& entry : columns_[variable]) enqueue(entry.index);
    work_ += std::ssize(columns_[variable]);
    return true;
}

}  // namespace zconvex::tangents
