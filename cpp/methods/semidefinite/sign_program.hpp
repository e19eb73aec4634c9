#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/disjoint_sets.hpp"

namespace zconvex::semidefinite {

using Wide = __int128;
using Signs = std::vector<int8_t>;

inline Wide size_of(Wide value) { return value < 0 ? -value : value; }
// The conversion from 128 bits is a slow library call.
inline double to_double(Wide value) {
    const auto word = static_cast<int64_t>(value);
    return word == value ? static_cast<double>(word) : static_cast<double>(value);
}

struct Edge {
    int first, second;  // first < second.
    Wide weight;
};

// |the sum of coefficient * x[vertex]| <= radius. An equation has the radius 0.
struct Row {
    struct Entry {
        int vertex;
        Wide coefficient;
    };
    int id;  // It stays the same when vertices merge.
    Wide radius;
    std::vector<Entry> entries;
};

// Minimise constant + the sum of weight * x[first] * x[second], over the x in {-1, 1}^n that satisfy the rows. x and -x
// are equally good. The sizes of all weights add up to less than 2^122, and so do those in each row.
struct SignProgram {
    int n = 0;
    Wide constant = 0;
    std::vector<Edge> edges;  // Each pair at most once, and no weight is 0.
    std::vector<Row> rows;

    Wide value(const Signs& x) const;
    bool allows(const Signs& x) const;
    Wide total_weight() const;
    Wide unit() const;  // Any two values differ by a multiple of it.
};

// A vertex or its negative.
struct Literal {
    int vertex;
    int sign;
};

// Says of each vertex which vertex of a smaller program it equals, up to its sign.
struct Merges {
    int count = 0;
    std::vector<Literal> images;

    static Merges none(int n);
    static Merges of(const DisjointSets& sets, int n);  // Numbered by their first members, so 0 stays 0.
    Merges then(const Merges& next) const;
    Merges joining(int anchor, std::span<const Literal> others) const;  // These are images.
    Signs expanded(const Signs& small) const;
};

// Its edges are in the order of their ends, and it has no row that always holds.
SignProgram contracted(const SignProgram& program, const Merges& merges);

// The edges at each vertex, in the order of their other ends if the program's are in order.
struct Neighbours {
    struct Arc {
        int vertex, edge;
    };
    explicit Neighbours(const SignProgram& program);
    std::span<const Arc> of(int vertex) const {
        return {arcs.data() + starts[vertex], arcs.data() + starts[vertex + 1]};
    }

    std::vector<int> starts;
    std::vector<Arc> arcs;
};

}  // namespace zconvex::semidefinite
