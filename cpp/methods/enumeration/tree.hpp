#pragma once

#include <array>
#include <bit>
#include <mutex>
#include <optional>

#include "methods/enumeration/node.hpp"

namespace zconvex::enumeration {

// The best point known, by the values of the program's forms. Threads share it.
struct Incumbent {
    std::mutex mutex;
    std::optional<Integer> value;
    Vector<Integer> forms;  // Empty while the value is one given from outside.
};

// What one walk through the tree is to cover.
struct Walk {
    Integer cutoff;  // The points worth this or less, and less than the incumbent.
    double most_work = 0;
    // Where set, the root's bound. The room above it is then let out level by level, which proves nothing but finds
    // good points soon (linear pruning, after Schnorr and Euchner).
    std::optional<Integer> taper_from = std::nullopt;
    // The nodes at `split_level` are dealt out among `parts` walks, by a hash of their coordinates.
    int part = 0;
    int parts = 1;
    int split_level = -1;
};

// Depth-first search over y's coordinates from the last to the first, each taken nearest first.
// Where half-spaces may matter, a node solves its continuous problem; elsewhere it is Schnorr and Euchner's.
template <class Real>
class Tree {
public:
    Tree(const Program& program, const Relaxation<Real>& relaxation, Walk walk, Incumbent& incumbent, Stop& stop)
        : nodes_by_level(program.rank()),
          program_(program),
          relaxation_(relaxation),
          walk_(std::move(walk)),
          incumbent_(incumbent),
          stop_(stop),
          rank_(program.rank()),
          y_(rank_, 0),
          levels_(rank_),
          nodes_(rank_ + 1, Node<Real>(relaxation)) {
        for (int i = 0; i < rank_; ++i) {
            Level& level = levels_[i];
            level.height = relaxation.factor.columns[i][i];
            level.row.assign(rank_, 0);
            for (int j = i + 1; j < rank_; ++j) level.row[j] = -relaxation.factor.columns[j][i] / level.height;
            level.centres.assign(rank_ + 1, relaxation.target[i] / level.height);
            level.stale = rank_ - 1;
        }
    }

    // If it covered all, a lower bound on the points that it left out for being too long.
    std::optional<Integer> run() {
        refresh_rooms();
        const Real room = levels_[0].room;
        const Real bound = nodes_[rank_].solve_root(&room, stop_);
        if (bound > room) return relaxation_.least_value(bound);
        least_cut_ = 1e30 * (room + 1);
        descend(rank_ - 1, 0);
        if (is_abandoned_) return std::nullopt;
        return relaxation_.least_value(least_cut_);
    }

    double work() const { return static_cast<double>(work_); }

    Vector<int64_t> nodes_by_level;

private:
    static constexpr int64_t plain_work = is_double<Real> ? 1 : 40;
    static constexpr int64_t work_between_polls = 20'000;
    static constexpr int64_t most_futile = is_double<Real> ? 50 : 20'000;

    struct Level {
        Real height;
        Real room;
        Vector<Real> row;
        Vector<Real> centres;  // Entry j is the centre of this coordinate as far as y[j..] move it.
        int stale = 0;         // The entries up to this one are out of date.
    };

    Real centre(int index) {
        Level& level = levels_[index];
        for (int j = level.stale; j > index; --j) level.centres[j] = level.centres[j + 1] + level.row[j] * y_[j];
        if (index > 0) levels_[index - 1].stale = std::max(levels_[index - 1].stale, level.stale);
        level.stale = std::min(index + 1, rank_ - 1);
        return level.centres[index + 1];
    }

    static Real countable(const Real& y) {
        if (!(abs(y) < largest_coordinate<Real>)) throw Imprecise{};
        return y;
    }

    // `length` is that of the coordinates after `index`.
    void descend(int index, const Real& length) {
        if (index < 0) return visit_leaf();
        Node<Real>& node = nodes_[index + 1];
        if (!node.is_solved()) count_futile();
        node.open();
        node.is_unconstrained() ? branch_freely(index, length) : branch_within(index, length);
    }

    void branch_freely(int index, const Real length) {
        const Real middle = countable(centre(index));
        const Level& level = levels_[index];
        Real y = nearest(middle);
        Real turn = middle >= y ? 1 : -1;
        for (Real step = turn;; y += step, turn = -turn, step = turn - step) {
            const Real w = level.height * (y - middle);
            const Real total = length + w * w;
            if (total > level.room) {
                least_cut_ = std::min(least_cut_, total);
                return;
            }
            if (!spend(plain_work)) return;
            if (!enter(index, y)) continue;
            index == 0 ? visit_leaf() : branch_freely(index - 1, total);
        }
    }

    void branch_within(int index, const Real length) {
        const Real middle = centre(index);
        const Level& level = levels_[index];
        const Node<Real>& node = nodes_[index + 1];
        const Real best = countable(middle + node.best_last() / level.height);
        const Real below = nearest(best - 0.5);
        std::array<Real, 2> next = {below, below + 1};
        std::array<bool, 2> is_open = {true, true};
        while (is_open[0] || is_open[1]) {
            const int side = !is_open[0] || (is_open[1] && next[1] - best < best - next[0]) ? 1 : 0;
            const Real outwards = side == 1 ? 1 : -1;
            const Real y = next[side];
            next[side] += outwards;
            const Real w = level.height * (y - middle);
            const Real total = length + w * w;
            Tangent<Real> rest = node.child_bound(w);
            int64_t work = plain_work;
            if (!(total + rest.value > level.room)) {
                rest = nodes_[index].solve_child(node, w, levels_[0].room - total);
                work *= 8 + (index + 8) * (node.live().size() + 4 * node.solution().size()) / 16;
            }
            if (!spend(work)) return;
            if (total + rest.value > level.room) {
                least_cut_ = std::min(least_cut_, total + rest.value);
                is_open[side] = !((w + rest.slope) * outwards >= 0);  // By convexity, all further out are cut too.
                if (is_open[side] && abs(y - best) > 1) count_futile();
            } else if (enter(index, y)) {
                descend(index - 1, total);
            }
        }
    }

    bool enter(int index, const Real& y) {
        y_[index] = y;
        ++nodes_by_level[index];
        return index != walk_.split_level || is_mine();
    }

    bool is_mine() const {
        uint64_t hash = 0;
        for (int j = walk_.split_level; j < rank_; ++j) {
            hash = (hash + std::bit_cast<uint64_t>(to_integer(y_[j]).to_double())) * 0x9e3779b97f4a7c15;
            hash ^= hash >> 32U;
        }
        return static_cast<int>((hash >> 8U) % walk_.parts) == walk_.part;
    }

    void visit_leaf() {
        Vector<Integer> y;
        for (const Real& entry : y_) y.push_back(to_integer(entry));
        std::optional<Vector<Integer>> forms = program_.feasible_values(y);
        const Integer value = program_.objective.at(y);
        spend(int64_t{rank_} * rank_);
        {
            const std::scoped_lock lock(incumbent_.mutex);
            if (forms && (!incumbent_.value || value < *incumbent_.value)) {
                incumbent_.value = value;
                incumbent_.forms = std::move(*forms);
            } else {
                count_futile();
            }
        }
        refresh_rooms();
    }

    // Counts what exact arithmetic would have spared. Too much of it, and the margins are too wide for this program.
    void count_futile() {
        if (++futile_ > most_futile + work_ / 5000) throw Imprecise{};
    }

    bool spend(int64_t work) {
        work_ += work;
        if (work_ < next_poll_) return true;
        is_abandoned_ = is_abandoned_ || this->work() > walk_.most_work || stop_.requested();
        if (is_abandoned_) return false;
        next_poll_ = work_ + work_between_polls;
        refresh_rooms();
        return true;
    }

    void refresh_rooms() {
        const std::scoped_lock lock(incumbent_.mutex);
        if (incumbent_.value) walk_.cutoff = std::min(walk_.cutoff, *incumbent_.value - program_.unit);
        const Real room = relaxation_.room_for(walk_.cutoff);
        const Real tapered = walk_.taper_from ? room - relaxation_.room_for(*walk_.taper_from) : Real(0);
        for (int i = 0; i < rank_; ++i) levels_[i].room = room - std::max<Real>(tapered, 0) * (0.9 * i / rank_);
    }

    const Program& program_;
    const Relaxation<Real>& relaxation_;
    Walk walk_;
    Incumbent& incumbent_;
    Stop& stop_;
    int rank_;
    Vector<Real> y_;
    Vector<Level> levels_;
    Vector<Node<Real>> nodes_;  // By dimension.
    Real least_cut_ = 0;
    int64_t work_ = 0;  // In plain nodes' worth.
    int64_t next_poll_ = work_between_polls;
    int64_t futile_ = 0;
    bool is_abandoned_ = false;
};

}  // namespace zconvex::enumeration
