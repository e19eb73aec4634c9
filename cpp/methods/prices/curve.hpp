#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "methods/prices/rounded_cost.hpp"

namespace zconvex::prices {

// Covers the conversion of a fraction to a double, and a few operations after it.
inline constexpr double rounding = 0x1p-47;

// The integers origin + t * step, for whole numbers t below 2^51. The step is 1, unless the coordinate is real.
struct Grid {
    Integer origin;
    Integer step = 1;

    Integer at(double t) const { return origin + step * static_cast<int64_t>(t); }
    // The last t at or before a value, and the first at or after it. They are rounded only beyond 2^51.
    double floor(const Integer& value) const { return floor_divide(value - origin, step).to_double(); }
    double ceil(const Integer& value) const { return -floor_divide(origin - value, step).to_double(); }
};

// A coordinate's cost on a grid, in doubles with error bounds. Its values are measured from the value at `anchor`, so
// that no large constant drowns them.
class Curve {
public:
    Curve() = default;
    // The cost must outlive it, and be defined from t = lower to t = upper.
    Curve(const Cost& cost, const Grid& grid, double lower, double upper, size_t cache_size);

    static Curve line(double slope) {
        Curve curve;
        curve.slope_ = slope;
        return curve;
    }

    double anchor() const { return anchor_; }
    bool is_zero() const { return kind_ == Kind::polynomial && square_ == 0 && slope_ == 0; }
    // Whether its values may take exact arithmetic, at microseconds each.
    bool is_slow() const { return kind_ == Kind::general; }
    // Of a polynomial.
    std::optional<double> square() const { return kind_ == Kind::polynomial ? std::optional(square_) : std::nullopt; }
    // Whether the error bounds hold. They do not for coefficients near the ends of the range of doubles.
    bool is_ordinary() const { return is_ordinary_; }
    // Copies share their memory of values until one of them asks for its own, as each thread must.
    void own_cache();

    Estimate value(double t) const {
        if (kind_ != Kind::polynomial) return kind_ == Kind::pieces ? value_on_pieces(t) : cached_value(t);
        const double distance = t - anchor_;
        const double bend = square_ * distance;
        return {(bend + slope_) * distance, (std::abs(bend) + std::abs(slope_)) * std::abs(distance) * rounding};
    }

    // value(t + 1) - value(t).
    Estimate slope(double t) const {
        if (kind_ != Kind::polynomial) return other_slope(t);
        const double bend = square_ * (2 * (t - anchor_) + 1);
        return {bend + slope_, (std::abs(bend) + std::abs(slope_)) * rounding};
    }

    // How far it stays a line, up to rounding, from t in the direction `way`, which is 1 or -1. This may be infinite.
    double straight_until(double t, int way) const {
        if (kind_ == Kind::pieces) return end_of_piece(t, way);
        if (kind_ == Kind::general) return end_of_equal_slopes(t, way);
        return square_ == 0 ? way * HUGE_VAL : t + way;
    }

    // Where value(t) - price * t is least, up to rounding. It is found the sooner, the nearer it is to `hint`.
    double least_point(double price, double lower, double upper, double hint) const;

private:
    enum class Kind { polynomial, pieces, general };
    // A line from `start` to the next piece's, through its point nearest to the anchor.
    struct Piece {
        double start;
        double base;
        Estimate at_base;
        Estimate slope;
    };
    struct Known {
        double t = NAN;
        Estimate value;
    };
    struct Detail {
        const Cost* cost;
        Grid grid;
        double lower;
        double upper;
        std::vector<Piece> pieces;
        std::vector<Known> cache;
        size_t cache_size;
        std::optional<RoundedCost> rounded;  // Measured from the anchor.
    };

    void find_pieces(double lower, double upper);
    Estimate computed(double t, double step) const;
    const Piece* piece_after(double t) const;
    Estimate value_on_pieces(double t) const;
    Estimate cached_value(double t) const;
    Estimate other_slope(double t) const;
    double end_of_piece(double t, int way) const;
    double end_of_equal_slopes(double t, int way) const;

    double square_ = 0;
    double slope_ = 0;  // At the anchor.
    double anchor_ = 0;
    Kind kind_ = Kind::polynomial;
    bool is_ordinary_ = true;
    std::shared_ptr<Detail> detail_;
};

bool is_piecewise_linear(const Cost& cost);

}  // namespace zconvex::prices
