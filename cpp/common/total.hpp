#pragma once

#include <map>
#include <vector>

#include "common/fraction.hpp"

namespace zconvex {

// A long sum with no rounding of its own. Fractions are added only to those of the same denominator, as one common
// denominator could grow with their number; floats are only collected. zconvex.exact.rationals.total ends the job.
struct Total {
    Integer whole;
    std::map<Integer, Integer> numerators;  // By denominator.
    std::vector<double> rounded;

    void add(const Fraction& value) {
        if (value.sign() == 0) return;
        (value.denominator == 1 ? whole : numerators[value.denominator]) += value.numerator;
    }
};

}  // namespace zconvex
