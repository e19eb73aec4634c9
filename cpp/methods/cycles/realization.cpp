// Tutte's algorithm (Schrijver, Theory of Linear and Integer Programming, section 20.1).
//
// If no column has three rows, a star will do. Otherwise one of any three rows of a column is an inner arc of the tree.
// The other rows then fall into branches, connected by the columns that avoid this arc. Each branch is realized by
// itself, with a stub in place of the arc, and grafted onto one end of the arc or onto another branch.
#include "methods/cycles/realization.hpp"

#include <algorithm>
#include <cstdint>

#include "common/disjoint_sets.hpp"

namespace zconvex::cycles {

namespace {

constexpr int none = -1;

struct Piece {
    std::vector<int> arcs;  // Of each row.
    Supports columns;
};

// A column through the inner arc, and a fingerprint of its rows in one branch, which tells where it ends there.
struct Crossing {
    int column;
    uint64_t ending;
};

struct Branch {
    Piece piece;
    std::vector<Crossing> crossings;
    bool forks = false;  // Its crossing columns do not all end at one node.
};

// The inner end of `stub` is an end of the arc `base`, or else the far end of `path`, which leads on from the stub
// `base`.
struct Graft {
    int stub;
    int base;
    int side;
    std::vector<int> path;
};

uint64_t scrambled(uint64_t x) {
    for (int round = 0; round < 2; ++round) {
        x = (x + 1) * 0xbf58476d1ce4e5b9;
        x ^= x >> 29U;
    }
    return x;
}

bool contains(std::span<const int> rows, int row) { return std::find(rows.begin(), rows.end(), row) != rows.end(); }

// For each row but `inner`, the number of its branch.
std::vector<int> branch_numbers(const Piece& piece, int inner, int& count) {
    DisjointSets connected(piece.arcs.size());
    for (int column = 0; column < piece.columns.count(); ++column) {
        const std::span<const int> rows = piece.columns[column];
        if (contains(rows, inner)) continue;
        for (const int row : rows) connected.join(rows[0], row);
    }
    std::vector<int> numbers(piece.arcs.size(), none);
    count = 0;
    for (int row = 0; row < static_cast<int>(numbers.size()); ++row) {
        if (row == inner) continue;
        int& number = numbers[connected.root(row)];
        if (number == none) number = count++;
        numbers[row] = number;
    }
    return numbers;
}

// A branch's stub is the row after its own.
std::vector<Branch> branches_of(const Piece& piece, const std::vector<int>& numbers, int count, int inner) {
    std::vector<Branch> branches(count);
    std::vector<int> new_rows(numbers.size());
    for (size_t row = 0; row < numbers.size(); ++row) {
        if (numbers[row] == none) continue;
        std::vector<int>& arcs = branches[numbers[row]].piece.arcs;
        new_rows[row] = static_cast<int>(arcs.size());
        arcs.push_back(piece.arcs[row]);
    }
    std::vector<int> touched;
    for (int column = 0; column < piece.columns.count(); ++column) {
        if (piece.columns[column].size() < 2) continue;
        touched.clear();
        for (const int row : piece.columns[column]) {
            if (row == inner) continue;
            Supports& own = branches[numbers[row]].piece.columns;
            if (own.rows.size() == own.starts.back()) touched.push_back(numbers[row]);
            own.rows.push_back(new_rows[row]);
        }
        const bool crosses = contains(piece.columns[column], inner);
        for (const int number : touched) {
            Branch& branch = branches[number];
            Supports& own = branch.piece.columns;
            if (crosses) {
                uint64_t ending = 0;
                for (size_t i = own.starts.back(); i < own.rows.size(); ++i) ending += scrambled(own.rows[i]);
                branch.crossings.push_back({column, ending});
                branch.forks = branch.forks || ending != branch.crossings[0].ending;
                own.rows.push_back(static_cast<int>(branch.piece.arcs.size()));
            }
            own.starts.push_back(own.rows.size());
        }
    }
    return branches;
}

// Two branches that share a column can be on one side only if all columns of the later end alike in the earlier.
std::optional<DisjointSets> sides_of(const std::vector<Branch>& branches, const std::vector<int>& order, int columns,
                                     StopPoller& poller) {
    struct Visit {
        int branch;
        uint64_t ending;
    };
    DisjointSets sides(branches.size());
    std::vector<std::vector<Visit>> visits(columns);
    std::vector<uint64_t> histories(columns);
    std::vector<size_t> alike(branches.size());
    std::vector<Visit> met;
    std::vector<uint64_t> first_endings(branches.size());
    for (const int later : order) {
        const std::vector<Crossing>& crossings = branches[later].crossings;
        const auto differs = [&](Crossing x) { return histories[x.column] != histories[crossings[0].column]; };
        met.clear();
        for (size_t i = 0, end = std::ranges::any_of(crossings, differs) ? crossings.size() : 0; i < end; ++i) {
            poller.spend(visits[crossings[i].column].size());
            for (const Visit& visit : visits[crossings[i].column]) {
                if (alike[visit.branch] == 0) {
                    met.push_back(visit);
                    first_endings[visit.branch] = visit.ending;
                }
                alike[visit.branch] += visit.ending == first_endings[visit.branch] ? 1 : 0;
            }
        }
        for (const Visit& visit : met) {
            const bool is_nested = std::exchange(alike[visit.branch], 0) == crossings.size();
            if (!is_nested && !sides.join(visit.branch, later, true)) return std::nullopt;
        }
        for (const auto [column, ending] : crossings) {
            visits[column].push_back({later, ending});
            histories[column] = scrambled(histories[column] + scrambled(later)) + ending;
        }
    }
    return sides;
}

class Realization {
public:
    Realization(int row_count, StopPoller& poller) : row_count_(row_count), arc_count_(row_count), poller_(poller) {}

    std::optional<Network> run(const Supports& columns) {
        pending_.push_back({std::vector<int>(row_count_), columns});
        std::iota(pending_[0].arcs.begin(), pending_[0].arcs.end(), 0);
        while (!pending_.empty()) {
            const Piece piece = std::move(pending_.back());
            pending_.pop_back();
            if (!take_apart(piece)) return std::nullopt;
        }
        return put_together();
    }

private:
    bool take_apart(const Piece& piece) {
        poller_.spend(piece.columns.rows.size());
        std::span<const int> longest;
        for (int column = 0; column < piece.columns.count(); ++column) {
            if (piece.columns[column].size() > longest.size()) longest = piece.columns[column];
        }
        if (longest.size() < 3) {
            stars_.push_back(piece.arcs);
            return true;
        }
        const size_t first = scrambled(arc_count_) % longest.size();  // As in quicksort, chance keeps the parts even.
        for (size_t attempt = 0; attempt < 3; ++attempt) {
            const int inner = longest[(first + attempt) % longest.size()];
            int count = 0;
            const std::vector<int> numbers = branch_numbers(piece, inner, count);
            if (count > 1) return split(piece, inner, numbers, branches_of(piece, numbers, count, inner));
        }
        return false;
    }

    bool split(const Piece& piece, int inner, const std::vector<int>& numbers, std::vector<Branch> branches) {
        std::vector<int> order(branches.size());
        std::iota(order.begin(), order.end(), 0);
        const auto height = [&](int i) { return std::pair(branches[i].crossings.size(), !branches[i].forks); };
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return height(a) > height(b); });
        const std::optional<DisjointSets> sides = sides_of(branches, order, piece.columns.count(), poller_);
        if (!sides) return false;

        std::vector<int> stubs(branches.size());
        std::vector<int> last_entered(size_t{2} * piece.columns.count(), none);  // By column and side.
        for (const int number : order) {
            Branch& branch = branches[number];
            if (!branch.crossings.empty()) {
                const int side = sides->colour(number) ? 1 : 0;
                const int column = branch.crossings[0].column;
                const int above = last_entered[2 * column + side];
                stubs[number] = arc_count_++;
                branch.piece.arcs.push_back(stubs[number]);
                Graft graft{stubs[number], above == none ? piece.arcs[inner] : stubs[above], side, {}};
                for (const int row : piece.columns[column]) {
                    if (above != none && numbers[row] == above) graft.path.push_back(piece.arcs[row]);
                }
                grafts_.push_back(std::move(graft));
                for (const Crossing& crossing : branch.crossings) last_entered[2 * crossing.column + side] = number;
            }
            pending_.push_back(std::move(branch.piece));
        }
        return true;
    }

    // Arc i has the ends 2i and 2i + 1, and a node is a set of ends.
    std::optional<Network> put_together() const {
        DisjointSets nodes(size_t{2} * arc_count_);
        std::vector<int> degrees(size_t{2} * arc_count_, 1);
        const auto merge = [&](int a, int b, int lost) {
            const int degree = degrees[nodes.root(a)] + degrees[nodes.root(b)] - lost;
            nodes.join(a, b);
            degrees[nodes.root(a)] = degree;
        };
        for (const std::vector<int>& star : stars_) {
            for (size_t i = 1; i < star.size(); ++i) merge(2 * star[0], 2 * star[i], 0);
        }
        for (auto graft = grafts_.rbegin(); graft != grafts_.rend(); ++graft) {
            int target = 2 * graft->base + graft->side;
            if (!graft->path.empty()) {
                std::vector<int> ends;
                for (const int arc : graft->path)
                    ends.insert(ends.end(), {nodes.root(2 * arc), nodes.root(2 * arc + 1)});
                ends = odd_nodes(std::move(ends));
                if (ends.size() != 2) return std::nullopt;
                target = ends[0] == nodes.root(2 * graft->base) || ends[0] == nodes.root(2 * graft->base + 1) ? ends[1]
                                                                                                              : ends[0];
            }
            merge(target, 2 * graft->stub + (degrees[nodes.root(2 * graft->stub)] > 1 ? 0 : 1), 1);
        }
        Network forest;
        std::vector<int> numbers(degrees.size(), none);
        const auto number = [&](int end) {
            int& known = numbers[nodes.root(end)];
            if (known == none) known = forest.nodes++;
            return known;
        };
        for (int arc = 0; arc < row_count_; ++arc) forest.arcs.push_back({number(2 * arc), number(2 * arc + 1)});
        return forest;
    }

    int row_count_;
    int arc_count_;
    StopPoller& poller_;
    std::vector<Piece> pending_;
    std::vector<std::vector<int>> stars_;
    std::vector<Graft> grafts_;
};

}  // namespace

std::optional<Network> realize(int row_count, const Supports& columns, StopPoller& poller) {
    return Realization(row_count, poller).run(columns);
}

std::vector<int> odd_nodes(std::vector<int> ends_of_arcs) {
    std::sort(ends_of_arcs.begin(), ends_of_arcs.end());
    std::vector<int> odd;
    for (const int node : ends_of_arcs) odd.empty() || odd.back() != node ? odd.push_back(node) : odd.pop_back();
    return odd;
}

}  // namespace zconvex::cycles
