#pragma once

#include <algorithm>
#include <vector>

#include "lattice/divisors.hpp"
#include "lattice/lift.hpp"
#include "lattice/partners.hpp"

namespace zconvex::lattice {

// Finds the new minimal vectors u + v for one settled vector v and all partners u settled before it.
//
// Let k be the column being lifted, and say that g divides z if g lies between 0 and z on the lifted coordinates. A
// minimal z that has proper divisors is the sum of two, u and v, with opposite signs in k. Take them with |u_k| + |v_k|
// least, and among those with the earlier of the two, u, as early as can be. Then both are minimal, and z has
//
//     no proper divisor g with g_k strictly between u_k and v_k, and none earlier than u with g_k equal to either.
//
// Any other pair has such a g, a witness, which can be taken minimal and of at most half the norm of z. Since the
// interval holds 0 and z_k, a sum without a witness is minimal. So each new vector is made exactly once. Under
// symmetry "earlier" means in an earlier orbit, and v need only be one vector of its orbit.
//
// A witness against u + v is one against every later partner that covers what g has in excess of v. So is z - g, whose
// excess is what u has in excess of g. Both become patterns that exclude partners 512 at a time, and few sums are
// formed.
template <class T>
class Pairing {
public:
    Pairing(const Index<T>& index, const std::vector<uint32_t>& orbit_starts, const LiftTask& task,
            const Resources& resources)
        : partners_(index.slices(), task.scanner),
          divisors_(index, task.column + 1, task.mirrored, task.scanner),
          index_(index),
          rows_(index.rows()),
          orbit_starts_(orbit_starts),
          task_(task),
          resources_(resources),
          k_(task.column),
          v_(rows_.width),
          sum_(rows_.width),
          g_excess_(k_),
          u_excess_(k_),
          pattern_(k_ + 1) {
        for (size_t j = 0; j < k_; ++j) {
            if (!task.ranges[j].is_free()) bounded_.push_back(j);
        }
    }

    // Appends to `found` the new sums of vector `row` with the vectors before `end`, the end of its orbit.
    // May throw Stopped, since one vector can take long where the grid is coarse.
    void pair(size_t row, size_t end, Rows<T>& found) {
        std::copy_n(rows_[row], v_.size(), v_.data());
        if (task_.mirrored) negate(v_.data(), v_.size());  // The rows are not negative in column k.
        exclude_conflicts();
        partners_.walk(end, [&](size_t place) {
            if (is_new_sum(place)) found.append(sum_.data());
        });
    }

    size_t take_blocks_searched() {
        return std::exchange(divisors_.blocks_searched, 0) + std::exchange(partners_.blocks_searched, 0);
    }

private:
    // Partners must agree with v in sign but in column k, and keep the sum within the ranges.
    void exclude_conflicts() {
        const Grid& grid = index_.slices().grid();
        const size_t k = k_;
        const T* v = v_.data();
        const Slot* zeros = grid.first_slots();
        std::vector<Slot>& conflicts = partners_.restart();
        conflicts.resize(k + 2);
        Slot* next = conflicts.data();
        *next++ = index_.slices().last_is_zero();
        *next++ = zeros[k] + next_grade + (v[k] < 0 ? other_sign : 0);
        for (size_t j = 0; j < k; ++j) {
            *next = zeros[j] + next_grade + (v[j] > 0 ? other_sign : 0);
            next += v[j] != 0 ? 1 : 0;
        }
        conflicts.resize(next - conflicts.data());
        limited_.clear();
        for (const size_t j : bounded_) {
            const Integer& limit = v[j] < 0 ? task_.ranges[j].below : task_.ranges[j].above;
            if (v[j] == 0 || limit.sign() < 0 || !(is_big<T> || limit.fits_int64())) continue;
            const Wide<T> room = entry_cast<Wide<T>>(limit) - magnitude(v[j]);
            conflicts.push_back(grid.lookup().slot_beyond(j, room, v[j] < 0));
            if (room > 0) limited_.push_back(j);  // Zero has a grade to itself; other limits may fall within one.
        }
    }

    bool is_new_sum(size_t place) {
        const size_t partner = index_.row_at(place);
        const T* __restrict u = rows_[partner];
        const T* __restrict v = v_.data();
        T* __restrict sum = sum_.data();
        for (size_t j = 0, width = v_.size(); j < width; ++j) sum[j] = static_cast<T>(u[j] + v[j]);
        if (!std::ranges::all_of(limited_, [&](size_t j) { return task_.ranges[j].holds(sum_[j]); })) return false;
        divisors_.set_box(sum, k_);
        divisors_.set_last_side(u[k_], v[k_]);
        const auto half_norm = [this] { return one_norm(sum_.data(), k_) / 2; };
        return !divisors_.find(half_norm, [&](size_t row, bool negated) {
            if (++rows_offered_ % 4096 == 0) resources_.check_time();
            return row != partner && is_witness(row, negated, partner, place);
        });
    }

    // Whether g, a row that the search offers, is a witness. If it is, excludes the partners that it speaks against.
    bool is_witness(size_t row, bool negated, size_t partner, size_t place) {
        const size_t k = k_;
        const T* __restrict g = rows_[row];
        const T* __restrict u = rows_[partner];
        const T* __restrict v = v_.data();
        // Column k, measured in the direction of u.
        const Wide<T> u_k = magnitude(u[k]);
        const Wide<T> v_k = -magnitude(v[k]);
        const Wide<T> g_k = (u[k] < 0) == negated ? Wide<T>(g[k]) : -Wide<T>(g[k]);
        if (g_k > u_k || g_k < v_k || ((g_k == u_k || g_k == v_k) && row >= orbit_starts_[partner])) return false;

        T* __restrict g_excess = g_excess_.data();
        T* __restrict u_excess = u_excess_.data();
        unsigned char sticks_out = 0;
        unsigned char exceeds_u = 0;
        for (size_t j = 0; j < k; ++j) {
            g_excess[j] = static_cast<T>(size_of(g[j]) - size_of(v[j]));
            u_excess[j] = static_cast<T>(size_of(u[j]) - size_of(g[j]));
            sticks_out |= g_excess[j] > size_of(u[j]) ? 1 : 0;
            exceeds_u |= u_excess[j] < 0 ? 1 : 0;
        }
        if (sticks_out != 0) return false;

        const size_t first_left = index_.first_row_from(place);
        exclude(g_excess, g_k, row < orbit_starts_[first_left], u);
        // Against u - g itself, z - g is no proper divisor. That must be no partner, or one that the walk has passed.
        if (exceeds_u == 0 && first_left != partner) return true;
        // Beside z - g, a later partner's sum has a part shorter than that partner by as much as g is shorter than u.
        const Wide<T> complement_k = u_k + v_k - g_k;
        const bool may_tie = complement_k == v_k || complement_k > 0;
        exclude(u_excess, complement_k, may_tie && one_norm(g, k) < one_norm(u, k), u);
        return true;
    }

    // Excludes the partners against which some w is a witness, given its excess over v, on the side where u is.
    void exclude(const T* excess, const Wide<T>& w_k, bool wins_ties, const T* u) {
        if (!wins_ties && w_k == -magnitude(v_[k_])) return;
        Slot* pattern = pattern_.data();
        size_t count = 0;
#pragma GCC unroll 4
        for (size_t j = 0, k = k_; j < k; ++j) {
            pattern[count] = j;
            count += excess[j] > 0 ? 1 : 0;
        }
        const auto lookup = index_.slices().grid().lookup();
        for (size_t i = 0; i < count; ++i) {
            const size_t j = pattern[i];
            pattern[i] = lookup.slot_beyond(j, static_cast<T>(excess[j] - 1), u[j] < 0);
        }
        const auto to_exceed = static_cast<T>(w_k - (wins_ties ? 1 : 0));
        if (to_exceed > 0) pattern[count++] = lookup.slot_beyond(k_, to_exceed, u[k_] < 0);
        partners_.exclude({pattern, count});
    }

    static T size_of(const T& entry) { return entry < 0 ? static_cast<T>(-entry) : entry; }

    PartnerWalk partners_;
    DivisorSearch<T> divisors_;
    const Index<T>& index_;
    const Rows<T>& rows_;
    const std::vector<uint32_t>& orbit_starts_;
    const LiftTask& task_;
    const Resources& resources_;
    size_t rows_offered_ = 0;
    size_t k_;
    std::vector<size_t> bounded_;
    std::vector<size_t> limited_;  // Columns where a sum with v must be held against the range.
    std::vector<T> v_;
    std::vector<T> sum_;
    std::vector<T> g_excess_;
    std::vector<T> u_excess_;
    std::vector<Slot> pattern_;
};

}  // namespace zconvex::lattice
