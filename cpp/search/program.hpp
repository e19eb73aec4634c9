#pragma once

#include "search/model.hpp"
#include "search/starts.hpp"

namespace zconvex::search {

// The integer points of a model, under tabu search and annealing. The model must outlive the landscapes.
LandscapeMaker program_landscapes(const Model& model);

}  // namespace zconvex::search
