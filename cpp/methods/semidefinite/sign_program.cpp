#include "methods/semidefinite/sign_program.hpp"

#include <algorithm>
#include <numeric>

namespace zconvex::semidefinite {
namespace {

Wide common_divisor(Wide a, Wide b) {
    while (b != 0) a = std::exchange(b, a % b);
    return size_of(a);
}

std::vector<Edge> merged_edges(const SignProgram& program, const Merges& merges, Wide& constant) {
    const auto lower_end = [&](const Edge& edge) {
        return std::min(merges.images[edge.first].vertex, merges.images[edge.second].vertex);
    };
    std::vector<int> ends(merges.count + 1), order(program.edges.size());
    for (const Edge& edge : program.edges) ++ends[lower_end(edge) + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    for (size_t e = 0; e < order.size(); ++e) order[ends[lower_end(program.edges[e])]++] = static_cast<int>(e);

    std::vector<Edge> edges;
    edges.reserve(order.size());
    std::vector<int> latest(merges.count, -1);  // The last edge that ends at each vertex.
    for (const int e : order) {
        const Edge& edge = program.edges[e];
        const Literal a = merges.images[edge.first], b = merges.images[edge.second];
        const Wide weight = edge.weight * (a.sign * b.sign);
        const auto [first, second] = std::minmax(a.vertex, b.vertex);
        if (first == second) {
            constant += weight;
        } else if (latest[second] >= 0 && edges[latest[second]].first == first) {
            edges[latest[second]].weight += weight;
        } else {
            latest[second] = static_cast<int>(edges.size());
            edges.push_back({first, second, weight});
        }
    }
    std::erase_if(edges, [](const Edge& edge) { return edge.weight == 0; });
    for (auto begin = edges.begin(), end = begin; begin != edges.end(); begin = end) {
        while (end != edges.end() && end->first == begin->first) ++end;
        if (!std::ranges::is_sorted(begin, end, {}, &Edge::second)) std::ranges::sort(begin, end, {}, &Edge::second);
    }
    return edges;
}

}  // namespace

Wide SignProgram::value(const Signs& x) const {
    Wide total = constant;
    for (const Edge& edge : edges) total += edge.weight * (x[edge.first] * x[edge.second]);
    return total;
}

bool SignProgram::allows(const Signs& x) const {
    return std::ranges::all_of(rows, [&](const Row& row) {
        Wide activity = 0;
        for (const auto& [vertex, coefficient] : row.entries) activity += coefficient * x[vertex];
        return size_of(activity) <= row.radius;
    });
}

Wide SignProgram::total_weight() const {
    Wide total = 0;
    for (const Edge& edge : edges) total += size_of(edge.weight);
    return total;
}

// Flipping a set changes the value by twice its cut, which is its weighted degrees less twice its inner edges.
Wide SignProgram::unit() const {
    std::vector<Wide> degrees(n);
    Wide divisor = 0;
    for (const Edge& edge : edges) {
        degrees[edge.first] += edge.weight;
        degrees[edge.second] += edge.weight;
        if (divisor != 2) divisor = common_divisor(2 * edge.weight, divisor);
    }
    for (const Wide degree : degrees) divisor = common_divisor(degree, divisor);
    return std::max<Wide>(2 * divisor, 1);
}

Merges Merges::none(int n) { return of(DisjointSets(n), n); }

Merges Merges::of(const DisjointSets& sets, int n) {
    Merges merges;
    std::vector<Literal> of_root(n, {-1, 1});
    for (int vertex = 0; vertex < n; ++vertex) {
        const int sign = sets.colour(vertex) ? -1 : 1;
        Literal& root = of_root[sets.root(vertex)];
        if (root.vertex < 0) root = {merges.count++, sign};
        merges.images.push_back({root.vertex, root.sign * sign});
    }
    return merges;
}

Merges Merges::then(const Merges& next) const {
    Merges both{next.count, images};
    for (Literal& image : both.images) {
        image = {next.images[image.vertex].vertex, next.images[image.vertex].sign * image.sign};
    }
    return both;
}

Merges Merges::joining(int anchor, std::span<const Literal> others) const {
    DisjointSets sets(count);
    for (const auto [vertex, sign] : others) sets.join(anchor, vertex, sign < 0);
    return then(of(sets, count));
}

Signs Merges::expanded(const Signs& small) const {
    Signs x;
    for (const auto [vertex, sign] : images) x.push_back(static_cast<int8_t>(sign * small[vertex]));
    return x;
}

SignProgram contracted(const SignProgram& program, const Merges& merges) {
    SignProgram small{merges.count, program.constant, {}, {}};
    small.edges = merged_edges(program, merges, small.constant);
    std::vector<Wide> sums(merges.count);
    for (const Row& row : program.rows) {
        Row merged{row.id, row.radius, {}};
        Wide reach = 0;
        for (const auto& [vertex, coefficient] : row.entries) {
            sums[merges.images[vertex].vertex] += coefficient * merges.images[vertex].sign;
        }
        merged.entries.reserve(row.entries.size());
        for (const Row::Entry& entry : row.entries) {
            const int vertex = merges.images[entry.vertex].vertex;
            reach += size_of(sums[vertex]);
            if (sums[vertex] != 0) merged.entries.push_back({vertex, std::exchange(sums[vertex], 0)});
        }
        if (reach > row.radius) small.rows.push_back(std::move(merged));
    }
    return small;
}

Neighbours::Neighbours(const SignProgram& program) : starts(program.n + 1), arcs(2 * program.edges.size()) {
    for (const Edge& edge : program.edges) {
        ++starts[edge.first + 1];
        ++starts[edge.second + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int> next = starts;
    for (int e = 0; e < std::ssize(program.edges); ++e) {
        arcs[next[program.edges[e].first]++] = {program.edges[e].second, e};
        arcs[next[program.edges[e].second]++] = {program.edges[e].first, e};
    }
}

}  // namespace zconvex::semidefinite
