#pragma once

#include <optional>

#include "methods/semidefinite/sign_program.hpp"
#include "methods/semidefinite/table.hpp"
#include "methods/shared/random.hpp"

namespace zconvex::semidefinite {

inline constexpr int most_vertices_exhausted = 11;

// The best feasible point, by trying all.
std::optional<Signs> exhausted(const SignProgram& program);

// Points from vectors: a hyperplane parts them, and single flips then mend the rows and lower the cost.
class Rounding {
public:
    explicit Rounding(const SignProgram& program);

    // The hyperplane's normal is vertex 0's vector plus some noise. The point need not be feasible.
    Signs point(const Table& vectors, Random& random) const;

    const Neighbours neighbours;

private:
    struct Incidence {
        int row;
        double coefficient;  // As a share of the row's reach.
    };
    void descend(Signs& x) const;

    const SignProgram& program_;
    std::vector<double> weights_, radii_;
    std::vector<std::vector<Incidence>> incidences_;
};

}  // namespace zconvex::semidefinite
