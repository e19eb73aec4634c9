#include "lattice/cycles.hpp"

#include <algorithm>
#include <numeric>

#include "common/disjoint_sets.hpp"

namespace zconvex::lattice {

namespace {

// Lists the simple paths between two nodes. A node from which the end could not be reached stays blocked until the
// path gives up a node that stood in its way, so the time between two paths is linear (Johnson, 1975).
class Paths {
public:
    Paths(size_t nodes, Rows<int8_t>& cycles, Resources& resources)
        : steps_(nodes), blocked_(nodes), held_up_(nodes), row_(cycles.width), cycles_(cycles), resources_(resources) {}

    void allow(size_t from, size_t to, size_t column, int8_t sign) { steps_[from].push_back({to, column, sign}); }

    // Lists the cycles made of this step and of steps allowed so far.
    void close(size_t from, size_t to, size_t column, int8_t sign) {
        std::ranges::fill(blocked_, 0);
        for (auto& nodes : held_up_) nodes.clear();
        end_ = from;
        row_[column] = sign;
        walk(to);
        row_[column] = 0;
    }

private:
    struct Step {
        size_t to;
        size_t column;
        int8_t sign;
    };

    bool walk(size_t node) {
        if (++visits_ % 1024 == 0) {
            resources_.progress.vectors = resources_.progress.paired = cycles_.size();
            resources_.check_time();
            resources_.check_room(cycles_.size() < UINT32_MAX / 2 ? 2 * cycles_.entries.size() : SIZE_MAX);
        }
        if (node == end_) {
            cycles_.append(row_.data());
            return true;
        }
        bool reached = false;
        blocked_[node] = 1;
        for (const Step& step : steps_[node]) {
            if (blocked_[step.to] != 0) continue;
            row_[step.column] = step.sign;
            reached |= walk(step.to);
            row_[step.column] = 0;
        }
        if (reached) {
            unblock(node);
            return true;
        }
        for (const Step& step : steps_[node]) {
            auto& nodes = held_up_[step.to];
            if (std::ranges::find(nodes, node) == nodes.end()) nodes.push_back(node);
        }
        return false;
    }

    void unblock(size_t node) {
        blocked_[node] = 0;
        while (!held_up_[node].empty()) {
            const size_t other = held_up_[node].back();
            held_up_[node].pop_back();
            if (blocked_[other] != 0) unblock(other);
        }
    }

    std::vector<std::vector<Step>> steps_;
    std::vector<uint8_t> blocked_;
    std::vector<std::vector<size_t>> held_up_;  // The blocked nodes that wait for each.
    std::vector<int8_t> row_;
    Rows<int8_t>& cycles_;
    Resources& resources_;
    size_t end_ = 0;
    size_t visits_ = 0;
};

}  // namespace

std::optional<std::vector<Arc>> as_network(const Matrix& equations, size_t width) {
    struct End {
        int row;
        bool is_negative;
    };
    std::vector<std::vector<End>> ends(width);
    for (int i = 0; i < std::ssize(equations); ++i) {
        const Vector& row = equations[i];
        const size_t lead = leading_column(row);
        for (size_t j = lead; j < width; j = leading_column(row, j + 1)) {
            if (ends[j].size() == 2 || abs(row[j]) != abs(row[lead])) return std::nullopt;
            ends[j].push_back({i, row[j].sign() < 0});
        }
    }
    // A row's colour says whether it is negated. An arc must leave one of its nodes and enter the other.
    DisjointSets rows(equations.size());
    for (const auto& pair : ends) {
        if (pair.size() == 2 && !rows.join(pair[0].row, pair[1].row, pair[0].is_negative == pair[1].is_negative))
            return std::nullopt;
    }
    std::vector<Arc> arcs(width, {equations.size(), equations.size()});
    for (size_t j = 0; j < width; ++j) {
        for (const End& end : ends[j])
            (rows.colour(end.row) == end.is_negative ? arcs[j].head : arcs[j].tail) = end.row;
    }
    return arcs;
}

void list_cycles(const std::vector<Arc>& arcs, const std::vector<Range>& ranges, Part& cycles, Resources& resources) {
    cycles = {std::vector<size_t>(arcs.size()), AnyRows(arcs.size()),
              std::ranges::all_of(ranges, [](const Range& range) { return range.holds(1) == range.holds(-1); })};
    std::iota(cycles.columns.begin(), cycles.columns.end(), 0);
    size_t nodes = 0;
    for (const Arc& arc : arcs) nodes = std::max({nodes, arc.tail + 1, arc.head + 1});
    Paths paths(nodes, cycles.rows.as<int8_t>(), resources);
    for (size_t j = 0; j < arcs.size(); ++j) {  // The cycles whose last column is j.
        const auto [tail, head] = arcs[j];
        resources.progress.lifted = j;
        if (ranges[j].holds(1)) paths.close(tail, head, j, 1);
        if (ranges[j].holds(-1) && !cycles.mirrored) paths.close(head, tail, j, -1);
        if (ranges[j].holds(1)) paths.allow(tail, head, j, 1);
        if (ranges[j].holds(-1)) paths.allow(head, tail, j, -1);
    }
}

}  // namespace zconvex::lattice
