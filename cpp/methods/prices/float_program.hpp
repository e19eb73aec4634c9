#pragma once

#include <optional>
#include <span>
#include <vector>

#include "methods/prices/curve.hpp"
#include "methods/shared/lines.hpp"

namespace zconvex::prices {

// Whole and finite limits, by coordinate.
struct Box {
    std::vector<double> lower;
    std::vector<double> upper;
};

// A program seen from an integer point. Within the box all coefficients and all values of coordinates are whole numbers
// below 2^50, so doubles hold them exactly. The first n coordinates are the variables.
//
// The exception is a *real* row, whose coefficients are too long for that. They are rounded, and its value is any real
// number. If it has a cost, its interval is rounded inwards, and stands for one that reaches up to 1 farther each way.
// A variable can be real too, if its cost is linear.
struct FloatProgram {
    int n = 0;
    Lines rows;
    Lines columns;
    Box box;
    std::vector<Curve> curves;
    Estimate constant;
    // By coordinate: how far rounding can put a real row's value from the sum of its entries. It is 0 for all others.
    std::vector<double> blur;
    // By variable, or empty: a further cost for each unit. `narrowed` takes no program that has these.
    std::vector<Estimate> charges;
    std::vector<int> source;  // Each coordinate's index in the whole program, or -1.
    // A power of two near each coordinate's largest coefficient. Floats are compared in these units.
    std::vector<double> scale;

    int size() const { return static_cast<int>(curves.size()); }
    int height() const { return rows.size(); }
    bool is_real(int k) const { return blur[k] > 0; }
    // Of a coordinate, at a point.
    double value_of(int k, std::span<const double> z) const {
        if (k < n) return z[k];
        double t = 0;
        for (const auto [j, value] : rows[k - n]) t += value * z[j];
        return t;
    }
    // The least and the most that a form can be within the box.
    std::pair<double, double> range_of(std::span<const Entry> form) const;
    Estimate charge(int j) const { return charges.empty() ? Estimate{} : charges[j]; }
    // The variables come first, and a row after its entries. Each is its own source.
    void add_variable(double lower, double upper, Curve curve, double own_blur = 0);
    void add_row(double lower, double upper, Curve curve, double own_blur = 0);
    // Call it once the rows stand.
    void finish();
};

// The program within a smaller box, without the variables that this fixes and the rows that no longer matter. The fixed
// variables' share of the rows goes to one last variable, which is held at 1. There is none if a row cannot be met.
std::optional<FloatProgram> narrowed(const FloatProgram& program, const Box& box);

// The cost of a whole point, with the charges, or none if it is not feasible. No row may be real.
std::optional<Estimate> cost_at(const FloatProgram& program, std::span<const double> z);

// Adds up estimates, and the rounding of its own sum.
class EstimateSum {
public:
    void add(const Estimate& term) {
        sum_.value += term.value;
        sum_.error += term.error + std::abs(sum_.value) * 0x1p-52;
    }
    // The factor covers the rounding of the errors themselves, in up to 2^30 terms.
    Estimate total() const { return {sum_.value, sum_.error * (1 + 0x1p-20) + std::abs(sum_.value) * 0x1p-51}; }

private:
    Estimate sum_;
};

}  // namespace zconvex::prices
