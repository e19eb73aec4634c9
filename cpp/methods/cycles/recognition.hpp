#pragma once

#include <optional>
#include <vector>

#include "methods/cycles/realization.hpp"

namespace zconvex::cycles {

// A matrix M of zeros and signs.
struct SignMatrix {
    int row_count = 0;
    Supports columns;
    std::vector<bool> is_negative;  // For each entry of `columns.rows`.
};

// A network with an arc for each column and then each row, whose circulations are exactly the vectors (z, Mz).
// There is one if M is a network matrix up to the signs of its rows and columns.
std::optional<Network> network_of(const SignMatrix& matrix, StopPoller& poller);

}  // namespace zconvex::cycles
