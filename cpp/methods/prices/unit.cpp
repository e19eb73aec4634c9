#include "methods/prices/unit.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::prices {

namespace {

constexpr int longest_denominator = 128;  // In bits.

// The greatest common divisor of some fractions.
struct CommonUnit {
    Fraction value;
    bool is_useful = true;

    void include(const Fraction& step) {
        if (step.sign() == 0 || !is_useful) return;
        const Fraction lowest = step.denominator == 1 ? step : in_lowest_terms(step);
        if (value.numerator != 1) value.numerator = gcd(value.numerator, abs(lowest.numerator));
        value.denominator = common_denominator(value.denominator, lowest.denominator);
        is_useful = value.denominator.bit_length() <= longest_denominator;
    }

    void include_polynomial(const Cost& cost) {
        include(cost.square() + cost.slope());
        include(cost.square() * Integer(2));
    }

    // False if its values have no common unit.
    bool include(const Atom& atom) {
        const Integer denominator = atom.denominator();
        if (denominator.sign() != 0) include(Fraction{1, denominator});
        return denominator.sign() != 0;
    }
};

bool is_fixed(const Coordinate& coordinate) { return coordinate.lower && coordinate.lower == coordinate.upper; }

}  // namespace

Fraction unit_of(const std::vector<Coordinate>& coordinates) {
    CommonUnit unit;
    for (const Coordinate& coordinate : coordinates) {
        if (is_fixed(coordinate)) continue;
        unit.include_polynomial(coordinate.cost);
        for (const Atom& atom : coordinate.cost.atoms()) {
            if (!unit.include(atom)) return {};
        }
    }
    // A constant has every unit.
    return !unit.is_useful ? Fraction{} : unit.value.sign() == 0 ? Fraction{1} : unit.value;
}

double least_change(const std::vector<Coordinate>& coordinates, const std::vector<Integer>& values) {
    CommonUnit unit;
    double least = HUGE_VAL;
    bool is_rounded = false;
    for (size_t k = 0; k < coordinates.size(); ++k) {
        if (is_fixed(coordinates[k])) continue;
        unit.include_polynomial(coordinates[k].cost);
        for (const Atom& atom : coordinates[k].cost.atoms()) {
            if (unit.include(atom)) continue;
            double most = 0;
            for (const Integer& neighbour : {values[k] - 1, values[k] + 1}) {
                if (!coordinates[k].allows(neighbour)) continue;
                Change change;
                atom.add_change(values[k], neighbour, change);
                is_rounded = is_rounded || !change.is_exact();
                most = std::max(most, std::abs(change.estimate().value));
            }
            if (atom.is_active(values[k])) least = std::min(least, most);
        }
    }
    if (!is_rounded || !unit.is_useful) return 0;
    if (unit.value.sign() != 0) least = std::min(least, unit.value.to_double());
    return std::isfinite(least) ? least : 0;
}

}  // namespace zconvex::prices
