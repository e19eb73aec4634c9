#pragma once

#include <string>
#include <vector>

#include "common/fractions.hpp"
#include "formats/text.hpp"

namespace zconvex::formats {

// Entries of a matrix in any order. Those in one place add up.
struct Entries {
    Indices rows;
    Indices columns;
    Fractions values;

    size_t size() const { return rows.size(); }
    void add(int64_t row, int64_t column, Fraction value);
};

// A program as a file has it, from which zconvex.problem.mixed_program.MixedProgram is made.
struct Draft {
    std::vector<std::string> names;
    Fractions lower;
    Fractions upper;
    std::vector<uint8_t> is_integer;
    Indices semi_continuous;  // These may also be 0, whatever their bounds.

    std::vector<std::string> row_names;
    Entries matrix;
    Fractions row_lower;
    Fractions row_upper;
    Entries row_products;  // Each is value * z[row] * z[column], in the constraint that `product_owners` names.
    Indices product_owners;

    Fractions linear;
    Entries products;  // Each is value * z[row] * z[column].
    Fraction constant;
    bool maximize = false;

    std::vector<std::string> warnings;

    int64_t variable_count() const { return std::ssize(names); }
    int64_t row_count() const { return std::ssize(row_names); }
    // A continuous one that is at least 0.
    int64_t add_variable(Text name);
    // Narrower bounds stay.
    void make_binary(int64_t variable);
    void add_row_product(int64_t row, int64_t first, int64_t second, Fraction value);
    void add_row(Text label, Fraction least, Fraction most);
};

}  // namespace zconvex::formats
