#include "methods/tangents/scaling_choice.hpp"

#include <cmath>

namespace zconvex::tangents {

namespace {

constexpr double telling_bits = 7;
constexpr Relaxation::Fit rough_fit{0, 1e-3, 30};

// By how many bits the second units are nearer than the first to the epigraphs' values that are not 0, on average.
// Other variables tell less, as they may rest at a far bound for no reason.
double advantage(const Program& program, const Scaling& first, const Scaling& second, std::span<const double> values) {
    double bits = 0;
    double count = 0;
    for (const Epigraph& epigraph : program.epigraphs) {
        for (const int j : {epigraph.argument, epigraph.height}) {
            if (program.is_integer[j] != 0 || values[j] == 0) continue;
            const double size = std::abs(values[j]);
            bits += std::abs(std::log2(size / first.units[j])) - std::abs(std::log2(size / second.units[j]));
            ++count;
        }
    }
    return count > 0 ? bits / count : 0;
}

}  // namespace

Scaling chosen_scaling(const Program& program, uint64_t seed, Stop& stop) {
    Scaling moderate = scaling_of(program, Sizes::moderate);
    if (program.epigraphs.empty()) return moderate;
    Scaling large = scaling_of(program, Sizes::large);
    if (advantage(program, moderate, large, large.units) <= telling_bits) return moderate;
    // In large units small values come out small, while in moderate units large values can come out as anything.
    Relaxation trial(program, large, seed, stop);
    const bool is_solved = trial.solve(infinity, rough_fit, true) == Relaxation::Ending::solved;
    return is_solved && advantage(program, moderate, large, trial.point()) > telling_bits ? large : moderate;
}

}  // namespace zconvex::tangents
