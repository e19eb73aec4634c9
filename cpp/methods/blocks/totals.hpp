#pragma once

#include "methods/blocks/block.hpp"

namespace zconvex::blocks {

// Variables of many blocks often have the same entries in the shared rows, as each plant's output of one product does.
// Their total must be whole too, and a split on it says far more than a split on any of them. This adds those totals to
// the blocks' uses, after the shared rows, and returns their number.
size_t add_totals(std::span<Block> blocks, size_t rows);

}  // namespace zconvex::blocks
