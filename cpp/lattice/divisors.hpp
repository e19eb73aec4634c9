#pragma once

#include <array>
#include <bit>
#include <vector>

#include "lattice/index.hpp"
#include "lattice/scan.hpp"

namespace zconvex::lattice {

// The bits of those blocks under block `parent` of the next tier that are after the very first and before `end`.
inline uint64_t children_before(size_t parent, size_t end) {
    const size_t count = end - parent * fan_out;
    return (count >= fan_out ? UINT64_MAX : (uint64_t{1} << count) - 1) & (parent == 0 ? ~uint64_t{1} : UINT64_MAX);
}

// Searches an index for rows in a box around zero.
template <class T>
class DivisorSearch {
public:
    // If `mirrored`, the rows' negatives are searched too.
    DivisorSearch(const Index<T>& index, size_t columns, bool mirrored, const Scanner& scanner)
        : index_(index), scanner_(scanner), columns_(columns), sides_(mirrored ? 2 : 1), outside_(4 * columns) {}

    // Sets the first `count` sides of the box: from zero to the entries of `corner`.
    void set_box(const T* corner, size_t count) {
        const auto lookup = index_.slices().grid().lookup();
        const Slot* __restrict zeros = index_.slices().grid().first_slots();
        Slot* __restrict beyond = outside_.data();
        Slot* __restrict opposite = beyond + columns_;
#pragma GCC unroll 4
        for (size_t j = 0; j < count; ++j) beyond[j] = lookup.slot(j, corner[j]) + next_grade;
        for (size_t j = 0; j < count; ++j) opposite[j] = zeros[j] + next_grade + (~beyond[j] & other_sign);
        if (count == columns_) reach_ = magnitude(corner[count - 1]);
    }
    // Sets the last side: between two entries of opposite signs.
    void set_last_side(const T& one_end, const T& other_end) {
        const auto lookup = index_.slices().grid().lookup();
        outside_[columns_ - 1] = lookup.slot(columns_ - 1, one_end) + next_grade;
        outside_[2 * columns_ - 1] = lookup.slot(columns_ - 1, other_end) + next_grade;
        reach_ = std::max(magnitude(one_end), magnitude(other_end));
    }

    // Offers accept(row, negated) every row in the box up to the norm most_norm(), and some more, until it returns
    // true. Rows offered have the right signs, but may stick out of the box where the grid is coarse.
    template <class MostNorm, class Accept>
    bool find(const MostNorm& most_norm, const Accept& accept) {
        if (search_block(0, 0, accept)) return true;
        if (sides_ == 2) {
            const Slot* __restrict slots = outside_.data();
            Slot* __restrict mirror = outside_.data() + 2 * columns_;
            for (size_t i = 0, count = 2 * columns_; i < count; ++i) mirror[i] = slots[i] ^ other_sign;
            if (search_block(0, 1, accept)) return true;
        }
        if (index_.slices().blocks() == 1) return false;
        const size_t end = index_.blocks_up_to(most_norm());
        std::array<uint64_t, 2> open_parents{1, sides_ - 1};
        for (size_t parent = 0; end > 1 && parent * fan_out < end; ++parent) {
            std::array<uint64_t, 2> open{};
            for (size_t side = 0; side < sides_; ++side) {
                if (parent == 1 || (parent > 0 && parent % fan_out == 0)) {
                    open_parents[side] = scan(2, parent / fan_out, side);
                }
                if ((open_parents[side] >> (parent % fan_out) & 1) != 0) open[side] = scan(1, parent, side);
            }
            for (uint64_t left = (open[0] | open[1]) & children_before(parent, end); left != 0; left &= left - 1) {
                const size_t child = std::countr_zero(left);
                const size_t block = parent * fan_out + child;
                if (search_block(block, ~open[0] >> child & 1, accept)) return true;
                if (((open[0] & open[1]) >> child & 1) != 0 && search_block(block, 1, accept)) return true;
            }
        }
        return false;
    }

    size_t blocks_searched = 0;

private:
    uint64_t scan(size_t tier, size_t block, size_t side) {
        ++blocks_searched;
        const std::span<const Slot> slots(outside_.data() + 2 * columns_ * side, 2 * columns_);
        return scanner_.avoiding(index_.slices().block(tier, block), slots, found_);
    }

    template <class Accept>
    bool search_block(size_t block, size_t side, const Accept& accept) {
        if (index_.least_last_in_block(block) > reach_) return false;
        for (uint64_t bytes = scan(0, block, side); bytes != 0; bytes &= bytes - 1) {
            const size_t byte = std::countr_zero(bytes);
            if (index_.least_last_in_word(block * words_per_mask + byte / 8) > reach_) continue;
            for (unsigned bits = found_.byte(byte); bits != 0; bits &= bits - 1) {
                const size_t place = block * block_rows + 8 * byte + std::countr_zero(bits);
                if (place >= index_.slices().size()) return false;
                if (accept(index_.row_at(place), side == 1)) return true;
            }
        }
        return false;
    }

    Mask found_{};
    const Index<T>& index_;
    const Scanner& scanner_;
    size_t columns_;
    size_t sides_;
    Wide<T> reach_ = 0;          // Of the box in the last column.
    std::vector<Slot> outside_;  // Two slots for each column that lie outside the box; then the same for its negative.
};

}  // namespace zconvex::lattice
