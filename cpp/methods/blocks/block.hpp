#pragma once

#include "methods/blocks/structure.hpp"
#include "methods/prices/root.hpp"
#include "methods/prices/tree.hpp"

namespace zconvex::blocks {

using namespace prices;

// A block as a program of its own. It stands for all blocks that equal it.
struct Block {
    // Its own variables are followed by the shared ones that its rows read, which cost nothing here.
    FloatProgram program;
    int own = 0;
    std::vector<int> inputs;  // The place of each of those among the shared coordinates.
    Lines uses;               // By variable: its entries in the shared rows, by their place.
    // For each of the equal blocks, the coordinate of the frame for each of the program's.
    std::vector<std::vector<int>> copies;
    Start start;
    Pseudocosts pseudocosts{0};

    double count() const { return static_cast<double>(copies.size()); }
};

std::vector<Block> blocks_of(const Structure& structure, const canonical::Program& exact, const Root& root,
                             StopPoller& poller);

// A shared row as a block of one variable, which takes its value out of that row.
Block block_of_row(const FloatProgram& whole, int coordinate, int place);

// Some variables of a program, and rows in those alone.
FloatProgram part_of(const FloatProgram& whole, std::span<const int> variables, std::span<const int> rows);

// No point of the program's box costs less, or more.
std::pair<double, double> range_of_costs(const FloatProgram& program);

}  // namespace zconvex::blocks
