#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/stop.hpp"
#include "methods/shared/network.hpp"

namespace zconvex::cycles {

// Sets of rows: where the columns of a matrix are not zero.
struct Supports {
    std::vector<size_t> starts = {0};
    std::vector<int> rows;

    int count() const { return static_cast<int>(starts.size()) - 1; }
    std::span<const int> operator[](int column) const {
        return {rows.data() + starts[column], rows.data() + starts[column + 1]};
    }
};

// A forest with an arc for each row, in which every column is a path, if there is such a forest.
// If there is none, the answer may be some other forest.
std::optional<Network> realize(int row_count, const Supports& columns, StopPoller& poller);

// The nodes that an odd number of these arcs touch. In a forest there are two exactly if the arcs form a path.
std::vector<int> odd_nodes(std::vector<int> ends_of_arcs);

}  // namespace zconvex::cycles
