#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "lattice/grid.hpp"

namespace zconvex::lattice {

constexpr size_t kBlockRows = 64 * kWordsPerMask;

// One bit for each row of a block.
struct alignas(64) Mask {
    std::array<uint64_t, kWordsPerMask> words;
};

// Rows stored by bit slices: in blocks of 512, with a mask for each slot of a grid. One AND then tests one coordinate
// of 512 rows.
class Slices {
public:
    enum class Kind {
        kCovering,  // A slot's mask has the rows whose entry has that sign and at least that grade; zero's has all.
        kWithin,    // A slot's mask has the rows whose entry is zero, or has that sign and at most that grade.
    };

    Slices(const Grid& grid, Kind kind) : grid_(&grid), kind_(kind) {}

    size_t size() const { return size_; }
    size_t bytes() const { return blocks_.size() * stride() * sizeof(uint64_t); }
    size_t bytes_per_row() const { return stride() / kBlockRows * sizeof(uint64_t) + sizeof(uint64_t); }
    const uint64_t* const* blocks() const { return blocks_.data(); }

    void clear();

    // Extends the index to `end` rows, of which row_at(i) gives the i-th.
    template <class RowAt>
    void extend(size_t end, const RowAt& row_at) {
        const size_t begin = size_;
        resize(end);
        write(begin, end, row_at);
    }

    // Makes room for rows that `write` is to fill in.
    void resize(size_t rows);

    // Sets rows begin .. end - 1, and forgets any later rows of the last word. Threads may write different blocks.
    template <class RowAt>
    void write(size_t begin, size_t end, const RowAt& row_at) {
        const Grid& grid = *grid_;
        const size_t columns = grid.columns();
        std::vector<uint64_t> graded(stride() / kWordsPerMask);
        while (begin < end) {
            const size_t first = begin;
            for (const size_t stop = std::min(end, (begin / 64 + 1) * 64); begin < stop; ++begin) {
                const auto* row = row_at(begin);
                const uint64_t bit = uint64_t{1} << (begin % 64);
                for (size_t j = 0; j < columns; ++j) graded[grid.slot(j, row[j]) / kWordsPerMask] |= bit;
            }
            accumulate(first, graded);
        }
    }

private:
    size_t stride() const { return grid_->first_slot(grid_->columns()); }
    // Turns the rows of each single grade into masks, in the word of row `first` and from it on. Clears `graded`.
    void accumulate(size_t first, std::vector<uint64_t>& graded);

    const Grid* grid_;
    Kind kind_;
    size_t size_ = 0;
    std::vector<std::vector<Mask>> storage_;
    std::vector<uint64_t*> blocks_;
};

}  // namespace zconvex::lattice
