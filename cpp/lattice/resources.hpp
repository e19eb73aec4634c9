#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#include "common/stop.hpp"
#include "common/thread_pool.hpp"

namespace zconvex::lattice {

struct Progress {
    size_t lifted = 0;   // Coordinates done.
    size_t vectors = 0;  // Vectors held for the coordinate being lifted.
    size_t paired = 0;   // Those of them whose sums have been tried.
};

// What a run may spend, and where it tells how far it is. The checks throw Stopped, and whatever that passes through
// stays fit to be resumed.
struct Resources {
    Stop& stop;
    size_t memory_limit;
    ThreadPool& pool;
    Progress& progress;
    // Seconds after which to stop for a checkpoint, but only where that loses no work.
    double pause_after = std::numeric_limits<double>::infinity();
    size_t memory_held = 0;  // Bytes kept by finished parts of the work.

    void check_time() const { stop.check(); }
    bool is_pause_due() const { return std::isfinite(pause_after) && stop.elapsed_seconds() >= pause_after; }
    void check_pause() const {
        if (is_pause_due()) throw Stopped(Stopped::Cause::pause);
    }
    bool has_room(size_t bytes) const { return memory_held <= memory_limit && bytes <= memory_limit - memory_held; }
    void check_room(size_t bytes) const {
        if (!has_room(bytes)) throw Stopped(Stopped::Cause::memory);
    }
};

}  // namespace zconvex::lattice
