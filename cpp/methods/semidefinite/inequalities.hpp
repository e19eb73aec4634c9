#pragma once

#include <array>
#include <span>
#include <vector>

#include "methods/semidefinite/sign_program.hpp"

namespace zconvex::semidefinite {

// Three signs add up to at least 1 in size, so their three products add up to at least -1.
using Triangle = std::array<Literal, 3>;

// Whether a row says that three signs, or their negatives, are not all equal: so does z1 + z2 <= 1, and z1 <= z2.
// That makes their triangle inequality an equation.
bool is_triangle(const Row& row);

// Inequalities on the products x[i] * x[j], each with a price. They hold by the way that they are made here, so a fault
// in the search for them can only cost time.
class Inequalities {
public:
    struct Term {
        uint16_t first, second;  // first < second.
        int16_t sign;
    };
    // The sum of sign * x[first] * x[second] over its terms is at least `least`.
    struct Inequality {
        int start, length, least;
        bool is_equation;  // Its price may then be negative.
        float price;
        uint32_t key;  // Equal inequalities have the same.
    };

    void add_triangle(const Triangle& triangle);
    // Each step's sign goes with the product of its vertex and the next. If an odd number of these signs are positive,
    // not all terms can be -1.
    void add_cycle(std::span<const Literal> steps);
    // For a row that `is_triangle`, and valid only where that holds.
    void add_equation(const Row& row);
    // Those of a parent, whose points include all of the merged program's.
    void add_merged(const Inequalities& parent, const Merges& merges, float price_factor);

    void drop_unpriced();
    void drop_repeats();  // Their prices go to the first of them.

    size_t size() const { return list.size(); }
    std::span<const Term> terms_of(const Inequality& inequality) const {
        return {terms.data() + inequality.start, static_cast<size_t>(inequality.length)};
    }

    std::vector<Inequality> list;
    std::vector<Term> terms;

private:
    void open(int least, float price);
    void add_term(Literal a, Literal b);
    void keep_if(const auto& is_kept);
};

}  // namespace zconvex::semidefinite
