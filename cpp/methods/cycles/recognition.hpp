#pragma once

#include <optional>
#include <vector>

#include "common/sparse_matrix.hpp"
#include "methods/cycles/realization.hpp"

namespace zconvex::cycles {

// A matrix M of zeros and signs.
struct SignMatrix {
    int row_count = 0;
    Supports columns;
    std::vector<bool> is_negative;  // For each entry of `columns.rows`.
};

// Nothing if some entry is not a sign.
std::optional<SignMatrix> signs_of(const SparseMatrix& rows, size_t width);

// A network with an arc for each column and then each row, whose circulations are exactly the vectors (z, Mz).
// There is one if M is a network matrix up to the signs of its rows and columns.
std::optional<Network> network_of(const SignMatrix& matrix, StopPoller& poller);

}  // namespace zconvex::cycles
