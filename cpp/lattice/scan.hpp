#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lattice/slices.hpp"

// The inner loops over bit slices, compiled once for each width of vector register.
namespace zconvex::lattice {

// Rows to leave out: those that cover any one of `singles`, or all slots of a pattern. Patterns are padded by repeats.
struct Exclusions {
    std::vector<Slot> singles;
    std::vector<std::array<Slot, 4>> short_patterns;
    std::vector<std::array<Slot, 8>> long_patterns;
};

// Each function returns a bit for every nonzero byte of the `rows` that it leaves. If none, `rows` means nothing.
struct Scanner {
    // The rows of `block` that cover none of `slots`, whose number is even.
    uint64_t (*avoiding)(const Mask* block, std::span<const Slot> slots, Mask& rows);
    // The rows of `block` that are not excluded.
    uint64_t (*admitted)(const Mask* block, const Exclusions& exclusions, Mask& rows);
    // Takes from `rows` those that cover all of `pattern`.
    uint64_t (*exclude)(const Mask* block, std::span<const Slot> pattern, Mask& rows);
};

// For the vectors of one of simd::instruction_sets().
const Scanner& scanner_for(int vector_bytes);

}  // namespace zconvex::lattice
