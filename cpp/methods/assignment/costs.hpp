#pragma once

#include <vector>

namespace zconvex::assignment {

// Minimise the sum of flow[i][j] * distance[p[i]][p[j]] and of linear[i][p[i]] over permutations p. All entries are
// non-negative, and the diagonals zero. Matrices are stored by rows.
template <class T>
struct Costs {
    int size = 0;
    std::vector<T> flow, distance, linear;  // `linear` may be empty.
    bool symmetric = false;                 // Then both matrices are, and the sum runs over i < j only.
    // Twins are facilities, or locations, whose exchange never changes the cost. Each has the lowest twin's number.
    std::vector<int> facility_twin, location_twin;
};

}  // namespace zconvex::assignment
