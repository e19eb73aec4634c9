#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "lattice/rows.hpp"
#include "lattice/slices.hpp"

namespace zconvex::lattice {

// The settled vectors with one sign in the column being lifted.
struct Partners {
    explicit Partners(const Grid& grid) : slices(grid, Slices::Kind::kCovering) {}

    std::vector<uint32_t> rows;
    Slices slices;
};

// The minimal vectors up to some norm, with the indexes for both searches.
template <class T>
struct Settled {
    Settled() = default;
    Settled(const Settled&) = delete;
    Settled& operator=(const Settled&) = delete;

    Rows<T> rows;
    std::vector<uint32_t> orbit_starts;
    std::vector<Wide<T>> block_norms;  // The least in each block of `reducers`.
    Grid grid;
    Slices reducers{grid, Slices::Kind::kWithin};
    std::array<Partners, 2> partners{Partners(grid), Partners(grid)};  // Positive, negative.
};

}  // namespace zconvex::lattice
