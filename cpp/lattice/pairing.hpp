#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "lattice/lift.hpp"
#include "lattice/settled.hpp"

namespace zconvex::lattice {

// Finds the new minimal vectors u + v for one settled vector v and all partners u settled before it.
//
// Let k be the column being lifted, and say that g divides z if g lies between 0 and z on the lifted coordinates. A
// minimal z that has proper divisors is the sum of two, u and v, with opposite signs in k. Take them with |u_k| + |v_k|
// least, and among those with the earlier of the two, u, as early as can be. Then both are minimal, and z has
//
//     no divisor g with g_k strictly between u_k and v_k, and none earlier than u with g_k equal to either.
//
// Any other pair has such a g, a witness, which can be taken minimal and of at most half the norm of z. Since the
// interval holds 0 and z_k, a sum without a witness is minimal. So each new vector is made exactly once.
//
// A witness against u + v is one against every later partner that covers what g has in excess of v. Each witness found
// therefore becomes a pattern that excludes partners, 512 at a time, and few sums are ever formed.
template <class T>
class Pairing {
public:
    Pairing(const Settled<T>& settled, const LiftTask& task)
        : settled_(settled), task_(task), k_(task.column), v_(settled.rows.width), sum_(k_), pattern_(k_ + 8) {
        box_.slots.resize(k_);
        box_.mirrored = task.mirrored;
        for (size_t j = 0; j < k_; ++j) {
            if (!task.ranges[j].is_free()) bounded_.push_back(j);
        }
    }

    // Appends to `found` the new sums of vector `row` with the vectors before `end`, the end of its orbit.
    void pair(size_t row, size_t end, Rows<T>& found) {
        std::copy_n(settled_.rows[row], v_.size(), v_.begin());
        if (task_.mirrored) negate(v_.data(), v_.size());
        const Partners& partners = settled_.partners[sign_of(v_[k_]) > 0 ? 1 : 0];
        const size_t count = std::ranges::lower_bound(partners.rows, end) - partners.rows.begin();
        const size_t blocks = (count + kBlockRows - 1) / kBlockRows;
        exclude_conflicts();
        for (size_t block = 0; block < blocks; ++block) {
            unsigned words = task_.scanner.find_admitted(partners.slices.blocks(), block, blocks, exclusions_, alive_);
            while (words != 0) {
                const int word = std::countr_zero(words);
                const size_t place = block * kBlockRows + 64 * word + std::countr_zero(alive_.words[word]);
                if (place >= count) return;
                if ((alive_.words[word] &= alive_.words[word] - 1) == 0) words &= words - 1;
                const size_t length = try_partner(partners.rows[place], found);
                if (length == kAllExcluded) return;
                if (length == 0) continue;
                words = task_.scanner.exclude(partners.slices.blocks()[block], {pattern_.data(), length}, alive_);
                remember(length);
            }
        }
    }

private:
    static constexpr size_t kAllExcluded = SIZE_MAX;

    // Partners must agree with v in sign, and keep the sum within the ranges.
    void exclude_conflicts() {
        const Grid& grid = settled_.grid;
        exclusions_.clear();
        exclusions_.singles.resize(k_ + 1);
        size_t count = 0;
        for (size_t j = 0; j < k_; ++j) {
            const int sign = sign_of(v_[j]);
            exclusions_.singles[count] = grid.first_slot(j) + kNextGrade + (sign > 0 ? kOtherSign : 0);
            count += sign != 0 ? 1 : 0;
        }
        exclusions_.singles.resize(count);
        for (const size_t j : bounded_) {
            const int sign = sign_of(v_[j]);
            const auto& limit = sign < 0 ? task_.ranges[j].below : task_.ranges[j].above;
            if (sign == 0 || limit.sign() < 0 || !is_safe_in<Wide<T>>(limit)) continue;
            const Wide<T> room = entry_cast<Wide<T>>(limit) - magnitude(v_[j]);
            exclusions_.singles.push_back(grid.slot_beyond(j, room, sign < 0));
        }
    }

    // Keeps the sum if it is new. Otherwise returns the length of a pattern that its witness excludes, if any.
    size_t try_partner(size_t partner, Rows<T>& found) {
        const Grid& grid = settled_.grid;
        const T* u = settled_.rows[partner];
        for (size_t j = 0; j < k_; ++j) sum_[j] = static_cast<T>(u[j] + v_[j]);
        for (const size_t j : bounded_) {
            if (!task_.ranges[j].holds(sum_[j])) return 0;
        }
        for (size_t j = 0; j < k_; ++j) box_.slots[j] = grid.slot(j, sum_[j]);
        box_.last = {grid.slot(k_, u[k_]), grid.slot(k_, v_[k_])};

        size_t blocks = 1;
        for (size_t block = 0;; ++block) {
            if (block == 1) blocks = blocks_to_half_norm();
            unsigned words = task_.scanner.find_in_box(settled_.reducers.blocks(), block, blocks, box_, candidates_);
            if (words == 0 && block == 1 && blocks == 1 && (blocks = blocks_to_half_norm()) > 1) {
                words = task_.scanner.find_in_box(settled_.reducers.blocks(), block, blocks, box_, candidates_);
            }
            if (words == 0) break;
            for (; words != 0; words &= words - 1) {
                const size_t word = std::countr_zero(words) % kWordsPerMask;
                const bool negated = std::countr_zero(words) >= static_cast<int>(kWordsPerMask);
                for (uint64_t bits = candidates_[negated].words[word]; bits != 0; bits &= bits - 1) {
                    const size_t row = block * kBlockRows + 64 * word + std::countr_zero(bits);
                    if (row == partner) continue;
                    const bool earlier = row < settled_.orbit_starts[partner];
                    if (is_witness(settled_.rows[row], negated, earlier, u[k_])) {
                        return excess(settled_.rows[row], negated, earlier);
                    }
                }
            }
        }
        for (size_t j = 0; j < v_.size(); ++j) found.entries.push_back(static_cast<T>(u[j] + v_[j]));
        return 0;
    }

    size_t blocks_to_half_norm() const {
        const Wide<T> half = one_norm(sum_.data(), k_) / 2;
        return std::ranges::upper_bound(settled_.block_norms, half) - settled_.block_norms.begin();
    }

    bool is_witness(const T* row, bool negated, bool earlier, const T& u_k) const {
        const T g_k = negated ? static_cast<T>(-row[k_]) : row[k_];
        const auto [low, high] = std::minmax(u_k, v_[k_]);
        if (g_k < low || high < g_k || (!earlier && (g_k == low || g_k == high))) return false;
        bool divides = true;  // The index has seen to the signs, but sizes it knows only by their grades.
        for (size_t j = 0; j < k_; ++j) divides &= magnitude(row[j]) <= magnitude(sum_[j]);
        return divides;
    }

    size_t excess(const T* row, bool negated, bool earlier) {
        const Grid& grid = settled_.grid;
        size_t length = 0;
        for (size_t j = 0; j < k_; ++j) {
            const auto over = static_cast<T>(magnitude(row[j]) - magnitude(v_[j]) - 1);
            pattern_[length] = grid.slot_beyond(j, over, sign_of(sum_[j]) < 0);
            length += sign_of(over) >= 0 ? 1 : 0;
        }
        const int sign = negated ? -sign_of(row[k_]) : sign_of(row[k_]);
        if (sign == -sign_of(v_[k_])) {
            const auto size = static_cast<T>(magnitude(row[k_]) - (earlier ? 1 : 0));
            if (sign_of(size) > 0) pattern_[length++] = grid.slot_beyond(k_, size, sign < 0);
        }
        return length == 0 ? kAllExcluded : length;
    }

    void remember(size_t length) {
        if (length == 1) {
            exclusions_.singles.push_back(pattern_[0]);
        } else if (length <= 8) {
            for (size_t i = 0; i < 8; ++i) pattern_[i] = i < length ? pattern_[i] : 0;
            if (length <= 4) {
                std::copy_n(pattern_.begin(), 4, exclusions_.short_patterns.emplace_back().begin());
            } else {
                std::copy_n(pattern_.begin(), 8, exclusions_.long_patterns.emplace_back().begin());
            }
        }
    }

    Mask alive_{};
    std::array<Mask, 2> candidates_{};
    const Settled<T>& settled_;
    const LiftTask& task_;
    size_t k_;
    std::vector<size_t> bounded_;
    std::vector<T> v_;
    std::vector<T> sum_;
    std::vector<Slot> pattern_;
    Exclusions exclusions_;
    Box box_;
};

}  // namespace zconvex::lattice
