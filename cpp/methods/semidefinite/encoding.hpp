#pragma once

#include <stdexcept>

#include "canonical/program.hpp"
#include "common/stop.hpp"
#include "methods/semidefinite/sign_program.hpp"

namespace zconvex::semidefinite {

// The multiplied-out part of a program, as in zconvex.problem.quadratic_form.QuadraticForm.
struct Products {
    Indices rows, columns;
    Integers numerators;
    Integer denominator;
};

// Why a program has no encoding.
struct Unencodable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// A bounded quadratic program as a sign program. Vertex 0 has the sign 1, and each other one is a digit of a variable,
// which counts if its sign is 1. The digits are 1, 2, 4, ... and what then remains of the variable's width.
class Encoding {
public:
    // The variables must have bounds, and the costs no atoms. `centre` is a point within the bounds, or empty. May
    // throw Unencodable or Stopped.
    Encoding(const canonical::Program& source, const Products& products, const std::vector<Integer>& centre,
             Stop& stop);

    std::vector<Integer> point(const Signs& x) const;
    Signs signs(const std::vector<Integer>& point) const;

    SignProgram program;
    // The objective is (offset + factor * the program's value) / denominator. Weights that are too long are rounded,
    // each against the centre. That formula then still holds at the centre, and is a lower bound elsewhere.
    Integer offset, factor, denominator;
    bool is_rounded = false;

private:
    struct Variable {
        Integer lower;
        int64_t width;
        int first_vertex;
        std::vector<int64_t> digits;

        Integer doubled_centre() const { return 2 * lower + width; }
    };
    class Weights;

    void add_objective(const canonical::Program& source, const Products& products, const Signs& centre, Stop& stop);
    void add_row(const canonical::Program& source, size_t row);

    std::vector<Variable> variables_;
};

Wide to_wide(const Integer& value);  // Of at most 126 bits.
Integer from_wide(Wide value);

}  // namespace zconvex::semidefinite
