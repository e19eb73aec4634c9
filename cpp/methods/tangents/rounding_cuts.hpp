#pragma once

#include "methods/tangents/vertex.hpp"

namespace zconvex::tangents {

// entries · x >= lower, in the vertex's scaled variables.
struct RoundingCut {
    Sparse entries;
    double lower = 0;
    double efficacy = 0;  // How far the vertex lies from it.
};

// Gomory's mixed-integer cuts for the vertex, the deepest first and no two nearly parallel. They hold within its
// present bounds. Each is a mixed-integer rounding of a sum of rows, which is valid whatever the multiples in that sum
// are.
std::vector<RoundingCut> rounding_cuts(Vertex& vertex, const std::vector<uint8_t>& is_integer, const Ranges& implied,
                                       size_t most);

}  // namespace zconvex::tangents
