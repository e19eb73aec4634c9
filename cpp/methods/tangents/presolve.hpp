#pragma once

#include <optional>

#include "common/stop.hpp"
#include "methods/tangents/program.hpp"

namespace zconvex::tangents {

// A variable is `rest` whenever a 0-1 variable is 0 or, if that is complemented, 1.
struct Switch {
    int variable = -1;  // For none.
    bool is_complemented = false;
    double rest = 0;
    double blur = 0;  // By how much rounding may have moved `rest`.
};

struct Probed {
    Ranges implied;
    std::vector<Switch> switches;  // By variable.
};

// What follows from the rows, and from trying both values of each 0-1 variable. None if the program has no point.
std::optional<Probed> probed(const Program& program, Stop& stop);

// The program with the same variables and points, in fewer and tighter rows, and with perspectives where an argument
// has a switch. None if it has no point.
std::optional<Program> presolved(Program program, Stop& stop);

}  // namespace zconvex::tangents
