#pragma once

#include <optional>

#include "canonical/program.hpp"

namespace zconvex::blocks {

// A few coordinates without which a program falls into blocks. All numbers are those of coordinates.
struct Structure {
    struct Group {
        std::vector<int> variables;
        std::vector<int> rows;
    };

    bool shares_rows = false;  // Else it shares variables.
    std::vector<int> shared;
    std::vector<int> shared_rows;  // Those in shared variables alone.
    std::vector<Group> groups;
    int blocks = 0;   // The groups that have rows.
    int covered = 0;  // Their variables.
    int largest = 0;  // In variables.
};

// It looks only at where the entries are, so order, signs and scale do not matter. There is none if each block is at
// most a plain sum, since the relaxation already solves those in integers.
std::optional<Structure> structure_of(const canonical::Program& program);

}  // namespace zconvex::blocks
