#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "lattice/resources.hpp"

namespace zconvex::lattice {

using Colours = std::vector<uint64_t>;
using Permutation = std::vector<uint32_t>;

// Scatters the bits, so that sums and products of the results rarely coincide.
inline uint64_t scramble(uint64_t value) {
    value = (value + 0x9E3779B97F4A7C15) * 0xBF58476D1CE4E5B9;
    value = (value ^ value >> 31) * 0x94D049BB133111EB;
    return value ^ value >> 29;
}

struct Group {
    std::vector<Permutation> generators;
    double order = 1;
};

// Automorphisms of the complete directed graph with colours on its vertices and, row by row, on its edges, by
// individualisation and refinement (McKay). Colours are hashes, so `is_sound` has the last word on each generator.
// The search is bounded, and may return a subgroup.
Group automorphisms(const Colours& edges, Colours vertices, const std::function<bool(const Permutation&)>& is_sound,
                    const Resources& resources);

}  // namespace zconvex::lattice
