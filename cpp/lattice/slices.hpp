#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lattice/grid.hpp"
#include "lattice/pages.hpp"

namespace zconvex::lattice {

constexpr size_t block_rows = 64 * words_per_mask;
constexpr size_t fan_out = 64;  // Blocks that one block of the next tier sums up.

// One bit for each row of a block.
struct alignas(64) Mask {
    std::array<uint64_t, words_per_mask> words;

    unsigned byte(size_t index) const { return words[index / 8] >> (index % 8 * 8) & 0xFF; }
};

// Rows stored by bit slices, in blocks of 512. For each slot of a grid, a block has the mask of the rows that cover
// it: whose entry has that sign and at least that grade. One AND thus tests one coordinate of 512 rows.
//
// The rows are tier 0. A row of the next tier stands for 64 rows and covers what they all cover, so a byte there stands
// for a block. What excludes that byte excludes the block. Rows not yet written or summed up cover nothing.
class Slices {
public:
    static constexpr size_t tier_count = 3;

    Slices() = default;
    explicit Slices(Grid grid) : grid_(std::move(grid)) {}

    const Grid& grid() const { return grid_; }
    size_t size() const { return size_; }
    size_t blocks() const { return tiers_[0].size(); }
    size_t bytes_per_block() const { return masks() * sizeof(Mask); }
    const Mask* block(size_t tier, size_t index) const { return tiers_[tier][index]; }
    // Not of the grid: the rows whose last entry is zero.
    Slot last_is_zero() const { return grid_.end_slot(); }

    void resize(size_t rows);

    // Fills in rows begin .. end - 1 of one block, of which row_at(i) gives the i-th. Starting at a block's first row
    // clears the block; otherwise the rows must be new. Threads may write different blocks.
    template <class RowAt>
    void write(size_t begin, size_t end, const RowAt& row_at) {
        const size_t columns = grid_.columns();
        const auto lookup = grid_.lookup();
        uint64_t* graded = start_writing(begin);
        while (begin < end) {
            const size_t first = begin;
            for (const size_t stop = std::min(end, (begin / 64 + 1) * 64); begin < stop; ++begin) {
                const auto* row = row_at(begin);
                const uint64_t bit = uint64_t{1} << (begin % 64);
#pragma GCC unroll 4
                for (size_t j = 0; j < columns; ++j) graded[lookup.slot(j, row[j]) / words_per_mask] |= bit;
            }
            accumulate(first, graded);
        }
    }

    // Brings the upper tiers up to date with the blocks that rows begin .. end - 1 have filled.
    void sum_up(size_t begin, size_t end);

private:
    size_t masks() const { return grid_.end_slot() / words_per_mask + 1; }
    uint64_t* start_writing(size_t row);
    // Turns the rows of each single grade into covering masks, in the word of `row`. Clears `graded`.
    void accumulate(size_t row, uint64_t* graded);
    void sum_up_block(size_t tier, size_t index);
    Mask* new_block();

    Grid grid_;
    size_t size_ = 0;
    std::array<std::vector<Mask*>, tier_count> tiers_;
    std::vector<Pages> storage_;
    std::span<Mask> spare_;  // What the newest storage has left.
};

}  // namespace zconvex::lattice
