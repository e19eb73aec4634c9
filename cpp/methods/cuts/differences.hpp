#pragma once

#include <optional>

#include "canonical/program.hpp"
#include "methods/shared/network.hpp"

namespace zconvex::cuts {

// Each node of a network has a height. The last node is the ground, and stays at 0.
using Heights = std::vector<Integer>;

// The height of an arc's head above its tail.
inline Integer tension(const Arc& arc, const Heights& heights) { return heights[arc.head] - heights[arc.tail]; }

// A network with a node for each variable, and an arc whose tension is each coordinate. A variable's own arc joins its
// node to the ground. There is one if the variables' signs can be chosen so that every row is a difference.
std::optional<Network> differences_of(const canonical::Program& program);

// Whether such signs exist for the pairs first[k] and second[k], each of which is a sum or a difference.
bool can_be_differences(size_t n, std::span<const int64_t> first, std::span<const int64_t> second,
                        std::span<const int64_t> is_sum);

}  // namespace zconvex::cuts
