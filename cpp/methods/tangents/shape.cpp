#include "methods/tangents/shape.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::tangents {

double Shape::value(double u) const {
    if (u < start()) return infinity;
    switch (kind) {
        case Kind::power:
            if (parameter == 2) return u * u;
            return parameter > 0 && parameter < 1 ? -std::pow(u, parameter) : std::pow(std::abs(u), parameter);
        case Kind::exponential:
            return std::exp(u);
        case Kind::entropy:
            return u == 0 ? 0 : u * std::log(u);
        case Kind::logarithm:
            return -std::log(u);
        case Kind::logistic:
            return std::max(u, 0.0) + std::log1p(std::exp(-std::abs(u)));
        case Kind::huber:
            return std::abs(u) <= parameter ? u * u : parameter * (2 * std::abs(u) - parameter);
        case Kind::table:
            break;
    }
    return table(u);
}

double Shape::slope(double u) const {
    if (u <= start()) return -infinity;
    switch (kind) {
        case Kind::power:
            if (parameter == 2) return 2 * u;
            if (parameter < 1) return -std::abs(parameter) * std::pow(u, parameter - 1);
            return std::copysign(parameter * std::pow(std::abs(u), parameter - 1), u);
        case Kind::exponential:
            return std::exp(u);
        case Kind::entropy:
            return 1 + std::log(u);
        case Kind::logarithm:
            return -1 / u;
        case Kind::logistic:
            return 1 / (1 + std::exp(-u));
        case Kind::huber:
            return 2 * std::clamp(u, -parameter, parameter);
        case Kind::table:
            break;
    }
    return 0;
}

double Shape::start() const {
    const bool is_one_sided =
        kind == Kind::entropy || kind == Kind::logarithm || (kind == Kind::power && parameter < 1);
    return is_one_sided ? 0 : -infinity;
}

double Shape::least() const {
    if (kind == Kind::entropy) return -0.375;
    const bool is_root = kind == Kind::power && parameter > 0 && parameter < 1;
    return is_root || kind == Kind::logarithm || kind == Kind::table ? -infinity : 0;
}

}  // namespace zconvex::tangents
