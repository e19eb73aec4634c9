#pragma once

#include <cstddef>
#include <exception>

#include "common/stop.hpp"
#include "lattice/team.hpp"

namespace zconvex::lattice {

// Leaves a computation that has met a limit. Whatever it passes through stays fit to be resumed.
struct Halt : std::exception {
    explicit Halt(bool out_of_memory) : out_of_memory(out_of_memory) {}
    bool out_of_memory;
};

struct Progress {
    size_t lifted = 0;   // Coordinates done.
    size_t vectors = 0;  // Vectors held for the coordinate being lifted.
    size_t paired = 0;   // Those of them whose sums have been tried.
};

// What a run may spend, and where it tells how far it is.
struct Effort {
    Stop& stop;
    size_t memory_limit;
    Team& team;
    Progress& progress;
    size_t memory_held = 0;  // Bytes kept by finished parts of the work.

    void check_time() const {
        if (stop.requested()) throw Halt(false);
    }
    bool has_room(size_t bytes) const { return memory_held <= memory_limit && bytes <= memory_limit - memory_held; }
    void check_room(size_t bytes) const {
        if (!has_room(bytes)) throw Halt(true);
    }
};

}  // namespace zconvex::lattice
