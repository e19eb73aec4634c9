#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "lattice/divisors.hpp"

namespace zconvex::lattice {

// Walks through the rows of an index that are not excluded, while exclusions are added.
class PartnerWalk {
public:
    PartnerWalk(const Slices& slices, const Scanner& scanner) : slices_(slices), scanner_(scanner) {}

    // Forgets all exclusions. The caller is to fill the list returned with slots that no partner may cover.
    std::vector<Slot>& restart() {
        exclusions_.short_patterns.clear();
        exclusions_.long_patterns.clear();
        return exclusions_.singles;
    }

    // Calls visit(place) for the places before `end`, in order.
    template <class Visit>
    void walk(size_t end, const Visit& visit) {
        end_ = end;
        parent_ = nullptr;
        const size_t blocks = (end + block_rows - 1) / block_rows;
        open_ = 1;
        uint64_t open_parents = 1;
        for (size_t parent = 0, next_parent = 0;;) {
            while (open_ != 0) {
                const size_t block = parent * fan_out + std::countr_zero(open_);
                open_ &= open_ - 1;
                if (!walk_block(block, visit)) return;
            }
            parent = next_parent++;
            if (blocks == 1 || parent * fan_out >= blocks) return;
            if (parent == 1 || (parent > 0 && parent % fan_out == 0)) open_parents = scan(2, parent / fan_out, above_);
            if ((open_parents >> (parent % fan_out) & 1) == 0) continue;
            parent_ = slices_.block(1, parent);
            open_ = scan(1, parent, above_) & children_before(parent, blocks);
        }
    }

    // Leaves out of the rest of the walk the rows that cover all of `pattern`.
    void exclude(std::span<const Slot> pattern) {
        if (pattern.empty()) {
            end_ = 0;
            return;
        }
        if (bytes_ != 0) bytes_ = scanner_.exclude(block_, pattern, alive_);
        if (parent_ != nullptr && open_ != 0 && pattern.size() <= 2)
            open_ &= scanner_.exclude(parent_, pattern, above_);
        const auto pad_into = [&](auto& padded) {
            for (size_t i = 0; i < padded.size(); ++i) padded[i] = pattern[std::min(i, pattern.size() - 1)];
        };
        if (pattern.size() == 1) {
            exclusions_.singles.push_back(pattern[0]);
        } else if (pattern.size() <= 4) {
            pad_into(exclusions_.short_patterns.emplace_back());
        } else if (pattern.size() <= 8) {  // Longer ones exclude too little to be worth testing on later blocks.
            pad_into(exclusions_.long_patterns.emplace_back());
        }
    }

    size_t blocks_searched = 0;

private:
    uint64_t scan(size_t tier, size_t block, Mask& rows) {
        ++blocks_searched;
        return scanner_.admitted(slices_.block(tier, block), exclusions_, rows);
    }

    // Returns whether later blocks may still hold partners.
    template <class Visit>
    bool walk_block(size_t block, const Visit& visit) {
        block_ = slices_.block(0, block);
        for (bytes_ = scan(0, block, alive_); bytes_ != 0;) {
            const size_t byte = std::countr_zero(bytes_);
            const unsigned bits = alive_.byte(byte);
            const size_t bit = 8 * byte + std::countr_zero(bits);
            if (block * block_rows + bit >= end_) return false;
            alive_.words[bit / 64] ^= uint64_t{1} << (bit % 64);
            bytes_ &= bytes_ - ((bits & (bits - 1)) == 0 ? 1 : 0);
            visit(block * block_rows + bit);
        }
        return end_ > 0;
    }

    Mask alive_{};  // The rows left in the block being walked.
    Mask above_{};  // Likewise in its parent.
    const Slices& slices_;
    const Scanner& scanner_;
    Exclusions exclusions_;
    size_t end_ = 0;
    const Mask* block_ = nullptr;
    const Mask* parent_ = nullptr;
    uint64_t bytes_ = 0;  // The nonzero bytes of `alive_`.
    uint64_t open_ = 0;   // The parent's blocks still to walk.
};

}  // namespace zconvex::lattice
