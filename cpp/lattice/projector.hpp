#pragma once

#include <cstdint>
#include <vector>

#include "lattice/hermite.hpp"

namespace zconvex::lattice {

constexpr uint64_t projector_prime = (uint64_t{1} << 31) - 1;

// The orthogonal projector B'(BB')^-1 B onto the span of independent rows B, modulo the prime, row by row. It is all
// zero in the rare case that BB' is singular modulo the prime.
std::vector<uint64_t> projector_modulo_prime(const Matrix& basis, size_t width, const Resources& resources);

}  // namespace zconvex::lattice
