#pragma once

#include "methods/semidefinite/sign_program.hpp"
#include "methods/semidefinite/table.hpp"

namespace zconvex::semidefinite {

// A row in floats. For vectors it reads |the sum of coefficient * vector| <= radius, and its price is a vector too.
struct Ball {
    explicit Ball(const Row& row);

    std::vector<int> vertices;
    std::vector<float> coefficients;  // Of length 1, without that of vertex 0.
    float radius = 0;
    double scale = 1;  // From the exact row to this one.

    float penalty = 0;
    float excess = 0;     // Over the radius.
    float shrinking = 0;  // The price is this much of the aim.
    float price_length = 0;
};

// The rows in an augmented Lagrangian. A row's aim is its last price plus its penalty times its sum of vectors, and
// follows every move of a vector. Its price now is what the aim has beyond penalty * radius.
struct Balls {
    struct Incidence {
        int ball;
        float coefficient;
    };

    // Of the chosen rows, keeps those that are priced or nearly violated, and sets their penalties against the
    // stiffness of their vertices. Returns what the penalties add to that.
    std::vector<float> choose(const std::vector<float>& stiffness);

    std::vector<Ball> all;  // By row.
    std::vector<int> chosen;
    std::vector<std::vector<Incidence>> at_vertex;  // Of those chosen.
    Table aims;
};

}  // namespace zconvex::semidefinite
