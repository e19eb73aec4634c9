#pragma once

#include "formats/draft.hpp"

// The graphs of the Biq Mac library and the G-set: a line "n m", and m lines "i j weight" with vertices from 1.
namespace zconvex::formats {

// The file does not say which it is.
enum class EdgeMeaning {
    maximum_cut,
    qubo,  // Minimise x'Qx over 0-1 points, where one triangle of the symmetric Q is listed.
};

Draft read_edge_list(Text text, EdgeMeaning meaning, Caller& caller);

}  // namespace zconvex::formats
