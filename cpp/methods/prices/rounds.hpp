#pragma once

#include <algorithm>
#include <cstdint>

namespace zconvex::prices {

// The radii of the rounds. A round looks only for points within its radius of a bound, and the radius grows so that
// the work does at a steady rate.
class Rounds {
public:
    struct Range {
        double base;     // The bound from which the radii are measured.
        double doubt;    // Of that bound.
        double reached;  // The best bound so far.
        double limit;    // Of the incumbent.
    };

    double next_limit(const Range& range, double first_radius, double unit) const;
    void record(double radius, int64_t work);

    // A round that passes this is broken off, so that points get their share of the time. It is tried again for longer.
    int64_t most_work(int64_t work_so_far) const;
    void break_off(int64_t work) { broken_off_ = work; }
    bool is_broken_off() const { return broken_off_ > 0; }

    int64_t last_work() const { return std::max(work_, broken_off_); }
    // The work of a round that closes the gap, or 0 if that is unknown.
    double work_to_close(double gap) const;

private:
    double radius_ = 0;
    int64_t work_ = 0;
    int64_t broken_off_ = 0;  // After how much work the last round was.
    double power_ = 0;        // The work grows as this power of the radius.
};

}  // namespace zconvex::prices
