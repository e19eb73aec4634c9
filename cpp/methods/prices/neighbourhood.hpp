#pragma once

#include "methods/prices/float_program.hpp"
#include "methods/shared/random.hpp"

namespace zconvex::prices {

// Boxes around the best point in which a short search may find a better one. They follow the rows from a variable on
// which that point and the relaxation disagree, and grow while their trees are small.
class Neighbourhoods {
public:
    Neighbourhoods(const FloatProgram& program, uint64_t seed);

    // Within `box`, but for the variables that it fixes at the best point.
    Box next(const Box& box, const std::vector<double>& best, const std::vector<double>& relaxed);
    void adapt(bool was_exhausted) { size_ = std::max(8.0, size_ * (was_exhausted ? 1.1 : 0.8)); }

private:
    std::vector<bool> linked_variables(std::vector<int> seeds);

    const FloatProgram& program_;
    Random random_;
    double short_share_ = 0;  // Of the rows.
    double size_ = 40;
};

}  // namespace zconvex::prices
