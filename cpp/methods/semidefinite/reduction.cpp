#include "methods/semidefinite/reduction.hpp"

#include <algorithm>

namespace zconvex::semidefinite {
namespace {

// Makes an equivalent row with the least radius, and joins what it forces. False if nothing satisfies it.
bool tighten(Row& row, DisjointSets& sets) {
    Wide reach = 0;
    for (const Row::Entry& entry : row.entries) reach += size_of(entry.coefficient);
    row.radius -= (reach - row.radius) & 1;  // Every activity has the parity of the reach.
    if (row.radius < 0) return false;
    // The terms of each sign must weigh this much, and it makes no difference by how much one of them weighs more.
    const Wide needed = (reach - row.radius) / 2;
    for (Row::Entry& entry : row.entries) {
        const Wide surplus = std::max<Wide>(0, size_of(entry.coefficient) - needed);
        entry.coefficient -= entry.coefficient < 0 ? -surplus : surplus;
        row.radius -= surplus;
        reach -= surplus;
    }
    if (row.radius < 0) return false;
    const auto largest =
        std::ranges::max_element(row.entries, {}, [](const Row::Entry& entry) { return size_of(entry.coefficient); });
    return std::ranges::all_of(row.entries, [&](const Row::Entry& entry) {
        const Wide others = reach - size_of(largest->coefficient) - size_of(entry.coefficient);
        if (entry.vertex == largest->vertex || others >= needed) return true;
        return sets.join(largest->vertex, entry.vertex, (entry.coefficient < 0) == (largest->coefficient < 0));
    });
}

std::vector<char> vertices_in_rows(const SignProgram& program) {
    std::vector<char> is_in_row(program.n);
    for (const Row& row : program.rows) {
        for (const Row::Entry& entry : row.entries) is_in_row[entry.vertex] = 1;
    }
    return is_in_row;
}

// Where one edge weighs as much as all others at a vertex, flipping the vertex to suit that edge never costs. Such
// edges form a forest, as a join within a set does nothing, so all can be suited from the roots outwards.
void join_dominated(const SignProgram& program, DisjointSets& sets) {
    std::vector<Wide> totals(program.n);
    for (const Edge& edge : program.edges) {
        totals[edge.first] += size_of(edge.weight);
        totals[edge.second] += size_of(edge.weight);
    }
    std::vector<char> is_taken = vertices_in_rows(program);
    for (const Edge& edge : program.edges) {
        for (const int end : {edge.first, edge.second}) {
            if (2 * size_of(edge.weight) < totals[end] || is_taken[end] != 0) continue;
            is_taken[end] = 1;
            sets.join(edge.first, edge.second, edge.weight > 0);
        }
    }
    for (int vertex = 0; vertex < program.n; ++vertex) {
        if (totals[vertex] == 0 && is_taken[vertex] == 0) sets.join(0, vertex);
    }
}

// If an edge is not suited, flipping one end or the other would suit it. The two changes add up to at most
// 2 (the sum over k of |w_ik - s w_jk|) - 4 |w_ij|, where s is the product that the edge prefers.
bool are_twins(const SignProgram& program, const Neighbours& neighbours, const Edge& edge) {
    const auto ours = neighbours.of(edge.first), theirs = neighbours.of(edge.second);
    const int preferred = edge.weight > 0 ? -1 : 1;
    Wide room = 2 * size_of(edge.weight);
    for (size_t a = 0, b = 0; room >= 0 && (a < ours.size() || b < theirs.size());) {
        const int ours_at = a < ours.size() ? ours[a].vertex : program.n;
        const int theirs_at = b < theirs.size() ? theirs[b].vertex : program.n;
        const int vertex = std::min(ours_at, theirs_at);
        Wide difference = 0;
        if (ours_at == vertex) difference += program.edges[ours[a++].edge].weight;
        if (theirs_at == vertex) difference -= preferred * program.edges[theirs[b++].edge].weight;
        if (vertex != edge.first && vertex != edge.second) room -= size_of(difference);
    }
    return room >= 0;
}

// The pairs are disjoint, so mending one disturbs no other.
void join_twins(const SignProgram& program, DisjointSets& sets, Stop& stop) {
    const Neighbours neighbours(program);
    std::vector<char> is_taken = vertices_in_rows(program);
    StopPoller poller(stop);
    for (const Edge& edge : program.edges) {
        poller.spend(1);
        if (is_taken[edge.first] != 0 || is_taken[edge.second] != 0 || !are_twins(program, neighbours, edge)) continue;
        is_taken[edge.first] = is_taken[edge.second] = 1;
        sets.join(edge.first, edge.second, edge.weight > 0);
    }
}

}  // namespace

Reduced reduced(const SignProgram& program, const Merges& merges, Rules rules, Stop& stop) {
    Reduced result{contracted(program, merges), merges};
    for (SignProgram& small = result.program;;) {
        DisjointSets sets(small.n);
        result.is_infeasible = !std::ranges::all_of(small.rows, [&](Row& row) { return tighten(row, sets); });
        if (result.is_infeasible) return result;
        join_dominated(small, sets);
        Merges found = Merges::of(sets, small.n);
        if (found.count == small.n && rules == Rules::all) {
            join_twins(small, sets, stop);
            found = Merges::of(sets, small.n);
        }
        if (found.count == small.n) return result;
        stop.check();
        small = contracted(small, found);
        result.merges = result.merges.then(found);
    }
}

}  // namespace zconvex::semidefinite
