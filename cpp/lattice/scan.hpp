#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lattice/slices.hpp"

// The inner loops over bit slices, compiled once for each width of vector register.
namespace zconvex::lattice {

// Rows to leave out of a covering index: those that cover any one of `singles`, or all slots of a pattern.
// A pattern is padded with slot 0, which every row covers.
struct Exclusions {
    std::vector<Slot> singles;
    std::vector<std::array<Slot, 4>> short_patterns;
    std::vector<std::array<Slot, 8>> long_patterns;

    void clear() {
        singles.clear();
        short_patterns.clear();
        long_patterns.clear();
    }
};

// Rows to find in a `within` index: those in the mask of every slot, and of at least one of the two last slots.
struct Box {
    std::vector<Slot> slots;
    std::array<Slot, 2> last{};
    bool mirrored = false;  // Whether to look for negated rows too.
};

// Each function returns a bit for every nonzero word of the mask or masks that it writes.
struct Scanner {
    const char* name;
    // Advances `block` to the first one before `end` that has rows not excluded.
    unsigned (*find_admitted)(const uint64_t* const* blocks, size_t& block, size_t end, const Exclusions&, Mask& rows);
    // Takes from `rows` those that cover all of `pattern`.
    unsigned (*exclude)(const uint64_t* block, std::span<const Slot> pattern, Mask& rows);
    // Advances `block` to the first one before `end` that has rows in the box; rows[1] are those there once negated.
    unsigned (*find_in_box)(const uint64_t* const* blocks, size_t& block, size_t end, const Box&,
                            std::array<Mask, 2>& rows);
};

// Those that this processor can run, the fastest first. The last is portable.
const std::vector<Scanner>& scanners();

}  // namespace zconvex::lattice
