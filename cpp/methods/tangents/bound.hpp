#pragma once

#include "methods/tangents/simplex.hpp"

namespace zconvex::tangents {

// What prices prove, whatever the simplex method did to find them. Every claim of this method rests on it.
//
// For any prices y of the rows, c·x = y·Ax + r·x with r = c - A'y, and each summand is bounded by its own interval
// (Neumaier and Shcherbina, 2004). The rounding of the sum, and of the data to doubles, is subtracted. One step is not
// rigorous: for a variable with no bound nearby, an r that is below 10^-13 of the terms that it sums counts as 0.
class Bound {
public:
    // `implied` holds further bounds of the variables, which every point of the program keeps.
    Bound(Vertex& vertex, Ranges implied);

    // By the prices that the active constraints have for the true costs. It may be minus infinity.
    double of_objective(bool refined);
    bool confirms(const Simplex::Conflict& conflict);

    // After `of_objective`: the r of a variable, and the end of its interval that the bound took.
    double reduced_cost(int j) const { return reduced_[j]; }
    double end_for(int j, double reduced) const;

private:
    double best_total(bool with_costs, double useless);
    void add(double term);
    void add_row(int k, double price);
    double total();

    Vertex& vertex_;
    Ranges implied_;
    std::vector<double> by_position_;
    Sparse prices_;  // Of rows.
    std::vector<double> reduced_;
    std::vector<double> sizes_;  // Of the rows' share in each r.
    // The sizes of each r's partial sums. Every addition rounds by a share of its result, however long the sum is.
    std::vector<double> partials_;
    long double sum_ = 0;
    double error_ = 0;
};

}  // namespace zconvex::tangents
