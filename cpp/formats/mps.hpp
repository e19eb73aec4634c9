#pragma once

#include "formats/draft.hpp"

// The MPS format, free or in fixed columns, with a quadratic objective in QUADOBJ, QMATRIX or QSECTION.
namespace zconvex::formats {

Draft read_mps(Text text, Caller& caller);

}  // namespace zconvex::formats
