#pragma once

#include <span>

#include "formats/draft.hpp"

// CPLEX's LP format, as CPLEX, Gurobi, SCIP, HiGHS, Pyomo and people write it.
namespace zconvex::formats {

enum class LpSection {
    objectives,
    minimize,
    maximize,
    constraints,
    bounds,
    general_constraints,
    integers,
    binaries,
    semi_continuous,
    semi_integer,
    special_ordered_sets,
    piecewise_linear,
    end,
};

// The bytes at which a section's keyword starts, and its content starts and ends.
struct LpSpan {
    LpSection section;
    size_t keyword;
    size_t start;
    size_t end;
};

// The text has no comments and no white space beyond ASCII, and a line end stands before its first line.
Draft read_lp(Text text, std::span<const LpSpan> spans, Caller& caller);

}  // namespace zconvex::formats
