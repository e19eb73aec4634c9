#include "lattice/points.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace zconvex::lattice {

namespace {

constexpr int64_t work_between_looks_at_the_clock = 20'000;
// Two rows can narrow each other's variables by 1 at a time. Once all are fixed, each row is visited just once.
constexpr size_t most_visits_of_each_row = 20;

int64_t residue(__int128 value, int64_t modulus) { return static_cast<int64_t>((value % modulus + modulus) % modulus); }

// Of coprime numbers.
int64_t inverse_modulo(int64_t value, int64_t modulus) {
    int64_t factor = 1;
    int64_t other_factor = 0;
    for (int64_t other = modulus; other != 0;) {
        const int64_t quotient = value / other;
        value = std::exchange(other, value - quotient * other);
        factor = std::exchange(other_factor, factor - quotient * other_factor);
    }
    return residue(factor, modulus);
}

}  // namespace

PointLister::PointLister(std::vector<Row> rows, std::vector<int64_t> lower, std::vector<int64_t> upper)
    : rows_(std::move(rows)),
      columns_(lower.size()),
      lower_(lower.size()),
      upper_(lower.size()),
      least_(rows_.size()),
      most_(rows_.size()),
      is_queued_(rows_.size(), 1) {
    for (int i = 0; i < std::ssize(rows_); ++i) {
        for (const auto& [j, value] : rows_[i].entries) columns_[j].emplace_back(i, value);
        queue_.push_back(i);
    }
    for (int j = 0; j < std::ssize(lower); ++j) {
        if (lower[j] > upper[j]) return;
        set_range(j, lower[j], upper[j]);
    }
    if (propagate()) descend();
}

void PointLister::set_range(int variable, int64_t lower, int64_t upper) {
    const int64_t rise = lower - std::exchange(lower_[variable], lower);
    const int64_t fall = upper - std::exchange(upper_[variable], upper);
    for (const auto& [i, value] : columns_[variable]) {
        least_[i] += value * (value > 0 ? rise : fall);
        most_[i] += value * (value > 0 ? fall : rise);
    }
    work_ += std::ssize(columns_[variable]);
}

void PointLister::narrow(int variable, int64_t lower, int64_t upper) {
    trail_.push_back({variable, lower_[variable], upper_[variable]});
    set_range(variable, lower, upper);
    for (const auto& [i, value] : columns_[variable]) {
        if (std::exchange(is_queued_[i], 1) == 0) queue_.push_back(i);
    }
}

bool PointLister::propagate() {
    const size_t most_visits = most_visits_of_each_row * rows_.size();
    bool is_possible = true;
    for (size_t next = 0; next < queue_.size(); ++next) {
        const int i = queue_[next];
        is_queued_[i] = 0;
        is_possible = is_possible && least_[i] <= rows_[i].upper && most_[i] >= rows_[i].lower;
        if (is_possible && next < most_visits) is_possible = visit(i);
    }
    queue_.clear();
    return is_possible;
}

bool PointLister::visit(int row) {
    // Narrowing a variable only shrinks these, so the old values stay sound for the rest of the row.
    const int64_t room_above = rows_[row].upper - least_[row];
    const int64_t room_below = most_[row] - rows_[row].lower;
    const int64_t room = std::min(room_above, room_below);
    if (room >= most_[row] - least_[row]) return true;
    work_ += std::ssize(rows_[row].entries);
    for (const auto& [j, value] : rows_[row].entries) {
        const int64_t size = std::abs(value);
        if (size * (upper_[j] - lower_[j]) <= room) continue;
        const int64_t upper = std::min(upper_[j], lower_[j] + (value > 0 ? room_above : room_below) / size);
        const int64_t lower = std::max(lower_[j], upper_[j] - (value > 0 ? room_below : room_above) / size);
        if (lower > upper) return false;
        narrow(j, lower, upper);
    }
    return true;
}

// In an equation, the other open variables reach only the multiples of their coefficients' common divisor.
PointLister::Choice PointLister::values_of(int variable) const {
    Choice choice{variable, lower_[variable], upper_[variable], 1, trail_.size()};
    for (const auto& [i, own] : columns_[variable]) {
        if (rows_[i].lower != rows_[i].upper) continue;
        int64_t divisor = 0;
        int64_t rest = rows_[i].lower;
        for (const auto& [j, value] : rows_[i].entries) {
            if (lower_[j] == upper_[j]) {
                rest -= value * lower_[j];
            } else if (j != variable) {
                divisor = std::gcd(divisor, value);
            }
            if (divisor == 1) break;
        }
        if (divisor <= 1) continue;
        const int64_t common = std::gcd(own, divisor);
        if (rest % common != 0) return {variable, 1, 0, 1, trail_.size()};
        const int64_t step = divisor / common;
        if (step <= choice.step) continue;
        const __int128 wanted =
            static_cast<__int128>(rest / common) * inverse_modulo(residue(own / common, step), step);
        choice.step = step;
        choice.next = lower_[variable] + residue(wanted - lower_[variable], step);
    }
    return choice;
}

// Takes the point if every variable is fixed, and otherwise chooses the one with the fewest values.
void PointLister::descend() {
    int best = -1;
    int64_t narrowest = INT64_MAX;
    for (int j = 0; j < std::ssize(lower_) && narrowest > 1; ++j) {
        const int64_t width = upper_[j] - lower_[j];
        if (width == 0 || width >= narrowest) continue;
        best = j;
        narrowest = width;
    }
    work_ += std::ssize(lower_);
    if (best >= 0) return choices_.push_back(values_of(best));
    points_.insert(points_.end(), lower_.begin(), lower_.end());
    ++count_;
}

bool PointLister::run(Stop& stop, size_t most_points) {
    while (!choices_.empty() && count_ < most_points) {
        if (work_ > work_between_looks_at_the_clock) {
            work_ = 0;
            if (stop.requested()) break;
        }
        Choice& choice = choices_.back();
        for (; trail_.size() > choice.trail_length; trail_.pop_back()) {
            set_range(trail_.back().variable, trail_.back().lower, trail_.back().upper);
        }
        if (choice.next > choice.last) {
            choices_.pop_back();
            continue;
        }
        narrow(choice.variable, choice.next, choice.next);
        choice.next += choice.step;
        ++nodes_;
        ++work_;
        if (propagate()) descend();
    }
    return choices_.empty();
}

}  // namespace zconvex::lattice
