#pragma once

#include "formats/draft.hpp"

// The format of QPLIB (Furini et al., "QPLIB: a library of quadratic programming instances").
namespace zconvex::formats {

// As QBL is: a letter each for the objective, the variables and the constraints.
bool is_qplib_type(Text word);
Draft read_qplib(Text text, Caller& caller);

}  // namespace zconvex::formats
