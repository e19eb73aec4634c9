#pragma once

#include "methods/search/model.hpp"
#include "methods/shared/starts.hpp"

namespace zconvex::search {

// The integer points of a model, under tabu search and annealing. The model must outlive the landscapes.
LandscapeMaker program_landscapes(const Model& model);

}  // namespace zconvex::search
