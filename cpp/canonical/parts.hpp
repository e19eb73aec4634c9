#pragma once

#include "canonical/program.hpp"

namespace zconvex::canonical {

struct Part {
    Program program;
    Indices variables;  // The index in the whole program of each of its variables.
};

// Variables that no row and no link from first[k] to second[k] joins lie in different parts, but the wholly lone ones
// are put together in batches. The batches come first, then the others by size. Without `split` there is one part at
// most. Fixed variables are in none, so the program must be presolved.
std::vector<Part> parts_of(const Program& program, std::span<const int64_t> first, std::span<const int64_t> second,
                           bool split);

}  // namespace zconvex::canonical
