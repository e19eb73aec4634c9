#pragma once

#include <optional>

#include "methods/tangents/program.hpp"

namespace zconvex::tangents {

// height >= slope * argument + factor * divisor + constant, which every point of an epigraph keeps.
struct Tangent {
    double slope = 0;
    double factor = 0;
    double constant = 0;
};

bool is_of_norm(const Epigraph& epigraph, const Program& program);

// How steep the function is where its argument is likely to be. It is positive and finite.
double typical_slope(const Epigraph& epigraph, const Program& program);

// Finds the tangents of one epigraph. Where the argument is an integer they are secants, which are higher.
class Tangents {
public:
    Tangents(const Epigraph& epigraph, const Program& program);

    // A few to start with, for an on-off square. Without them its variable would jump to its bound in each round.
    std::vector<Tangent> first() const;
    // The least height that the epigraph allows at an argument and a value of the divisor's variable.
    double least_height(double argument, double divisor) const;
    // One that the point violates, if it is outside and doubles can show that.
    std::optional<Tangent> cutting_off(double height, double argument, double divisor);
    // One that a ray from the point leaves at last, or else one far along it that is worth a try.
    std::optional<Tangent> across_ray(const double (&point)[3], const double (&ray)[3]);

private:
    double share(double divisor) const;
    double touching_point(double argument, double share) const;
    std::optional<Tangent> at(double point) const;
    double towards(double point, double steepest) const;

    const Epigraph* epigraph_;
    double lower_;
    double upper_;
    double centre_;
    double at_rest_ = 0;
    double steepest_;  // Of the tangents so far.
    bool is_integer_;
    bool is_norm_;
};

}  // namespace zconvex::tangents
