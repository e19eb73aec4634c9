#include "methods/cycles/recognition.hpp"

#include <utility>

#include "common/disjoint_sets.hpp"

namespace zconvex::cycles {

namespace {

// Each tree hung from one of its nodes.
struct RootedForest {
    explicit RootedForest(const Network& forest) : depths(forest.nodes, -1), upwards(forest.nodes) {
        std::vector<int> all(forest.arcs.size());
        std::iota(all.begin(), all.end(), 0);
        const Adjacency graph(forest, all);
        std::vector<int> pending;
        for (int root = 0; root < forest.nodes; ++root) {
            if (depths[root] >= 0) continue;
            depths[root] = 0;
            for (pending.push_back(root); !pending.empty();) {
                const int node = pending.back();
                pending.pop_back();
                for (int way = graph.starts[node]; way < graph.starts[node + 1]; ++way) {
                    const int child = graph.ways[way].head;
                    if (depths[child] >= 0) continue;
                    depths[child] = depths[node] + 1;
                    upwards[child] = graph.ways[graph.ways[way].reverse];
                    pending.push_back(child);
                }
            }
        }
    }

    std::vector<int> depths;
    std::vector<Way> upwards;
};

}  // namespace

std::optional<SignMatrix> signs_of(const SparseMatrix& rows, size_t width) {
    SignMatrix matrix;
    matrix.row_count = static_cast<int>(rows.height());
    std::vector<size_t>& starts = matrix.columns.starts;
    starts.assign(width + 1, 0);
    for (size_t k = 0; k < rows.columns.size(); ++k) {
        if (abs(rows.values.tops[k]) != 1) return std::nullopt;
        ++starts[rows.columns[k] + 1];
    }
    for (size_t column = 0; column < width; ++column) starts[column + 1] += starts[column];
    std::vector<size_t> next = starts;
    matrix.columns.rows.resize(rows.columns.size());
    matrix.is_negative.resize(rows.columns.size());
    for (int row = 0; row < matrix.row_count; ++row) {
        for (int64_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
            const size_t place = next[rows.columns[k]]++;
            matrix.columns.rows[place] = row;
            matrix.is_negative[place] = rows.values.tops[k].sign() < 0;
        }
    }
    return matrix;
}

// A support has at most one totally unimodular signing, up to whole rows and columns (Camion). So any forest that
// realizes the support will do, and it remains to turn arcs round. All is checked here, whatever the forest.
std::optional<Network> network_of(const SignMatrix& matrix, StopPoller& poller) {
    const std::optional<Network> forest = realize(matrix.row_count, matrix.columns, poller);
    if (!forest) return std::nullopt;
    const RootedForest rooted(*forest);
    const int n = matrix.columns.count();
    Network network{std::max(forest->nodes, 1), std::vector<Arc>(n, {0, 0})};
    network.arcs.insert(network.arcs.end(), forest->arcs.begin(), forest->arcs.end());
    DisjointSets turned(network.arcs.size());
    std::vector<int> signs(matrix.row_count);
    for (int column = 0; column < n; ++column) {
        const size_t length = matrix.columns[column].size();
        if (length == 0) continue;
        poller.spend(length);
        std::vector<int> ends;
        for (size_t i = matrix.columns.starts[column]; i < matrix.columns.starts[column + 1]; ++i) {
            const int row = matrix.columns.rows[i];
            signs[row] = matrix.is_negative[i] ? -1 : 1;
            ends.insert(ends.end(), {forest->arcs[row].tail, forest->arcs[row].head});
        }
        ends = odd_nodes(std::move(ends));
        if (ends.size() != 2) return std::nullopt;
        int from = ends[0];
        int to = ends[1];
        network.arcs[column] = {to, from};
        for (size_t walked = 0; walked < length; ++walked) {
            const bool climbs = rooted.depths[from] >= rooted.depths[to];
            int& node = climbs ? from : to;
            if (rooted.depths[node] == 0) return std::nullopt;
            const Way& way = rooted.upwards[node];
            const int sign = std::exchange(signs[way.arc], 0);
            if (sign == 0 || !turned.join(column, n + way.arc, sign != (climbs ? 1 : -1) * way.direction)) return {};
            node = way.head;
        }
        if (from != to) return std::nullopt;
    }
    for (size_t arc = 0; arc < network.arcs.size(); ++arc) {
        if (turned.colour(static_cast<int>(arc))) std::swap(network.arcs[arc].tail, network.arcs[arc].head);
    }
    return network;
}

}  // namespace zconvex::cycles
