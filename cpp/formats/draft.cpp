#include "formats/draft.hpp"

#include <utility>

#include "formats/numbers.hpp"

namespace zconvex::formats {

void Entries::add(int64_t row, int64_t column, Fraction value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(std::move(value));
}

int64_t Draft::add_variable(Text name) {
    names.emplace_back(name);
    lower.push_back({0});
    upper.push_back(no_limit(1));
    is_integer.push_back(0);
    linear.push_back({0});
    return variable_count() - 1;
}

void Draft::make_binary(int64_t variable) {
    if (lower[variable].sign() < 0) lower.set(variable, {0});
    if (compare(upper[variable], {1}) > 0) upper.set(variable, {1});
    is_integer[variable] = 1;
}

void Draft::add_row_product(int64_t row, int64_t first, int64_t second, Fraction value) {
    product_owners.push_back(row);
    row_products.add(first, second, std::move(value));
}

void Draft::add_row(Text label, Fraction least, Fraction most) {
    row_names.push_back(concatenated("constraint ", label));
    row_lower.push_back(std::move(least));
    row_upper.push_back(std::move(most));
}

}  // namespace zconvex::formats
