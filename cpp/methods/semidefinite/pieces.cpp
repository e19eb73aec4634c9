#include "methods/semidefinite/pieces.hpp"

#include <algorithm>

#include "methods/semidefinite/points.hpp"

namespace zconvex::semidefinite {
namespace {

// A row ties its vertices together as a cycle through them would.
Neighbours ties_of(const SignProgram& program) {
    SignProgram ties{program.n, 0, program.edges, {}};
    for (const Row& row : program.rows) {
        for (size_t k = 0; k < row.entries.size(); ++k) {
            ties.edges.push_back({row.entries[k].vertex, row.entries[(k + 1) % row.entries.size()].vertex, 1});
        }
    }
    return Neighbours(ties);
}

// The biconnected components, by the depth-first search of Hopcroft and Tarjan.
struct Components {
    explicit Components(const SignProgram& program) : depths(program.n, -1), owners(program.n) {
        const Neighbours ties = ties_of(program);
        std::vector<int> next(ties.starts), highest(program.n), path, unowned;
        const auto enter = [&](int vertex) {
            depths[vertex] = highest[vertex] = static_cast<int>(path.size());
            path.push_back(vertex);
            unowned.push_back(vertex);
        };
        for (int root = 0; root < program.n; ++root) {
            if (depths[root] < 0) enter(root);
            while (!path.empty()) {
                const int vertex = path.back();
                if (next[vertex] < ties.starts[vertex + 1]) {
                    const int other = ties.arcs[next[vertex]++].vertex;
                    if (depths[other] < 0) enter(other);
                    if (path.back() == vertex) highest[vertex] = std::min(highest[vertex], depths[other]);
                    continue;
                }
                path.pop_back();
                if (path.empty()) break;
                highest[path.back()] = std::min(highest[path.back()], highest[vertex]);
                if (highest[vertex] >= depths[path.back()]) close(path.back(), vertex, unowned);
            }
        }
    }

    void close(int top, int child, std::vector<int>& unowned) {
        std::vector<int> own{top};
        for (; own.back() != child; unowned.pop_back()) {
            owners[own.emplace_back(unowned.back())] = static_cast<int>(members.size());
        }
        std::ranges::sort(own);
        members.push_back(std::move(own));
    }

    std::vector<int> depths;
    std::vector<int> owners;  // The one component of which each vertex is a member but not the top.
    std::vector<std::vector<int>> members;
};

std::vector<Piece> split(const SignProgram& program) {
    const Components components(program);
    std::vector<Piece> pieces;
    pieces.reserve(components.members.size());
    for (const std::vector<int>& members : components.members) {
        pieces.push_back({{static_cast<int>(members.size()), 0, {}, {}}, members});
    }
    const auto depth = [&](int vertex) { return components.depths[vertex]; };
    const auto place = [](const Piece& piece, int vertex) {
        return static_cast<int>(std::ranges::lower_bound(piece.vertices, vertex) - piece.vertices.begin());
    };
    if (pieces.size() == 1 && pieces[0].program.n == program.n) {
        pieces[0].program = {program.n, 0, program.edges, program.rows};
        return pieces;
    }
    for (const Edge& edge : program.edges) {
        Piece& piece = pieces[components.owners[std::ranges::max(edge.first, edge.second, {}, depth)]];
        piece.program.edges.push_back({place(piece, edge.first), place(piece, edge.second), edge.weight});
    }
    for (Row row : program.rows) {
        const auto deepest =
            std::ranges::max(row.entries, {}, [&](const Row::Entry& entry) { return depth(entry.vertex); });
        Piece& piece = pieces[components.owners[deepest.vertex]];
        for (Row::Entry& entry : row.entries) entry.vertex = place(piece, entry.vertex);
        piece.program.rows.push_back(std::move(row));
    }
    return pieces;
}

Merges to_one_vertex(const Signs& x) {
    Merges merges{1, {}};
    for (const int8_t sign : x) merges.images.push_back({0, sign});
    return merges;
}

void join_as(const Merges& merges, const std::vector<int>& vertices, DisjointSets& sets) {
    std::vector<Literal> firsts(merges.count, {-1, 1});
    for (size_t k = 0; k < vertices.size(); ++k) {
        Literal& first = firsts[merges.images[k].vertex];
        if (first.vertex < 0) first = {vertices[k], merges.images[k].sign};
        sets.join(first.vertex, vertices[k], first.sign != merges.images[k].sign);
    }
}

// False if it is infeasible.
bool join_within(const Piece& piece, DisjointSets& sets, Stop& stop) {
    if (piece.program.n <= most_vertices_exhausted) {
        const std::optional<Signs> best = exhausted(piece.program);
        if (best) join_as(to_one_vertex(*best), piece.vertices, sets);
        return best.has_value();
    }
    const Reduced small = reduced(piece.program, Merges::none(piece.program.n), Rules::all, stop);
    join_as(small.merges, piece.vertices, sets);
    return !small.is_infeasible;
}

}  // namespace

Pieces::Pieces(const SignProgram& program, Stop& stop) : votes_(program.n, 1) {
    for (const Row& row : program.rows) {
        for (const Row::Entry& entry : row.entries) votes_[entry.vertex] += program.n;
    }
    Reduced small = reduced(program, Merges::none(program.n), Rules::all, stop);
    for (merges_ = small.merges; !small.is_infeasible; merges_ = merges_.then(small.merges)) {
        list = split(small.program);
        constant = small.program.constant;
        if (list.size() == 1 && list[0].program.n > most_vertices_exhausted) return;
        DisjointSets sets(small.program.n);
        for (const Piece& piece : list) {
            stop.check();
            is_infeasible = !join_within(piece, sets, stop);
            if (is_infeasible) return;
        }
        const Merges found = Merges::of(sets, small.program.n);
        if (found.count == small.program.n) return;
        small = reduced(small.program, found, Rules::all, stop);
    }
    is_infeasible = true;
}

// The members of a merged vertex vote on its sign, and those in rows count most. The point is only a hint: it may have
// become worse or infeasible.
std::vector<Signs> Pieces::restricted(const Signs& x) const {
    std::vector<int64_t> votes(merges_.count);
    for (size_t v = 0; v < x.size(); ++v)
        votes[merges_.images.at(v).vertex] += votes_[v] * merges_.images[v].sign * x[v];
    std::vector<Signs> points;
    for (const Piece& piece : list) {
        Signs& own = points.emplace_back();
        for (const int vertex : piece.vertices) own.push_back(votes[vertex] < 0 ? -1 : 1);
    }
    return points;
}

Signs Pieces::glued(const std::vector<Signs>& points) const {
    DisjointSets sets(merges_.count);
    for (size_t k = 0; k < list.size(); ++k) join_as(to_one_vertex(points.at(k)), list[k].vertices, sets);
    const Merges joined = merges_.then(Merges::of(sets, merges_.count));
    return joined.expanded(Signs(joined.count, 1));
}

}  // namespace zconvex::semidefinite
