#pragma once

#include "methods/shared/landscape.hpp"

namespace zconvex {

// One start: evolves a population for `iterations` in all, and offers the end of every walk to `found`.
// Survivors must keep a distance from better ones, which shrinks to nothing as the iterations run out, so the
// population neither converges early nor late. Returns the iterations of the walks that it finished.
int64_t evolve(Landscape& landscape, int64_t iterations, Random& random, const ShouldStop& should_stop,
               const std::function<void(const Candidate&)>& found);

}  // namespace zconvex
