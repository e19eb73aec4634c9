#include "canonical/cost_classes.hpp"

#include <bit>

namespace zconvex::canonical {

size_t CostClasses::Likeness::operator()(size_t k) const {
    uint64_t hash = 0;
    const auto mix = [&](uint64_t word) { hash = (std::rotl(hash, 23) ^ word) * 0x9E3779B97F4A7C15; };
    const auto mix_number = [&](const Fraction& number) { mix(std::bit_cast<uint64_t>(number.to_double())); };
    mix_number(costs->squares[k]);
    mix_number(costs->slopes[k]);
    const Terms& terms = costs->terms;
    for (int64_t term = costs->term_starts[k]; term < costs->term_starts[k + 1]; ++term) {
        mix(std::hash<const Function*>()(terms.functions[term].get()));
        for (const Fractions* numbers : {&terms.weights, &terms.scales, &terms.shifts}) mix_number((*numbers)[term]);
    }
    return hash ^ (hash >> 32);
}

bool CostClasses::Likeness::operator()(size_t a, size_t b) const {
    const auto agree = [](const Fractions& numbers, size_t i, size_t j) {
        return compare(numbers[i], numbers[j]) == 0;
    };
    const Indices& starts = costs->term_starts;
    const Terms& terms = costs->terms;
    if (!agree(costs->squares, a, b) || !agree(costs->slopes, a, b)) return false;
    if (starts[a + 1] - starts[a] != starts[b + 1] - starts[b]) return false;
    for (int64_t i = starts[a], j = starts[b]; i < starts[a + 1]; ++i, ++j) {
        if (terms.functions[i] != terms.functions[j] || !agree(terms.weights, i, j) || !agree(terms.scales, i, j) ||
            !agree(terms.shifts, i, j)) {
            return false;
        }
    }
    return true;
}

}  // namespace zconvex::canonical
