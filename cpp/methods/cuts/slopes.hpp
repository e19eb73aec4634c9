#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "methods/shared/arc_pricing.hpp"

// The arithmetics of `Descent`. A slope is the cost of a step per unit of its length, times a common factor, and is
// infinite where the step leaves the interval. All round up, so that a gain is always real.
namespace zconvex::cuts {

// A fraction in lowest terms, or 1/0 or -1/0.
struct Exact {
    Fraction value;

    static Exact infinity() { return {{1, 0}}; }

    friend Exact operator+(const Exact& a, const Exact& b) { return {in_lowest_terms(a.value + b.value)}; }
    friend Exact operator-(const Exact& a, const Exact& b) { return {in_lowest_terms(a.value - b.value)}; }
    friend bool operator<(const Exact& a, const Exact& b) { return compare(a.value, b.value) < 0; }
    Exact operator-() const { return {-value}; }
};

// Remembers the slopes of costs that are slow to compute, as a picture has the same few on all its edges.
template <class Slope>
class SlopeMemory {
public:
    explicit SlopeMemory(const ArcCosts& costs)
        : costs_(costs), slots_(std::bit_ceil(std::min<size_t>(costs.size(), most_slots))) {}

    template <class Compute>
    Slope find(size_t arc, const Integer& t, const Integer& step, const Compute& compute) {
        if (costs_.is_plain(arc) || !t.fits_int64() || !step.fits_int64()) return compute();
        const std::array<int64_t, 3> key{costs_.class_of(arc), t.to_int64(), step.to_int64()};
        uint64_t hash = 0;
        for (const int64_t word : key) hash = (hash + static_cast<uint64_t>(word)) * 0x9E3779B97F4A7C15;
        Slot& slot = slots_[(hash >> 40) & (slots_.size() - 1)];
        if (slot.key != key) slot = {key, compute()};
        return slot.slope;
    }

private:
    static constexpr size_t most_slots = 1 << 13;
    struct Slot {
        std::array<int64_t, 3> key{-1, 0, 0};
        Slope slope{};
    };

    const ArcCosts& costs_;
    std::vector<Slot> slots_;
};

// Quick, and good for getting near the optimum. Slopes are rounded to a grain at which flows add up without error.
class RoundedSlopes {
public:
    using Slope = double;

    RoundedSlopes(const ArcCosts& costs, const CommonFactor& factor);

    double operator()(size_t arc, const Integer& t, const Integer& step) {
        const Small& small = small_[arc];
        const double from = t.to_double();
        const double length = step.to_double();
        const bool is_short = std::abs(from) + std::abs(length) < short_length;
        if (is_short ? from + length < small.lower || from + length > small.upper : !costs_.allows(arc, t + step)) {
            return HUGE_VAL;
        }
        const double bend = small.square * (2 * from + length);
        if (is_short && std::abs(bend) < short_length) return (bend + small.slope) * (length > 0 ? 1 : -1);
        return memory_.find(arc, t, step, [&] { return computed(arc, t, step); });
    }

    // No flow need be larger than `most`.
    void choose_grain(double most);
    double on_the_grain(double slope) const { return std::ceil(slope * inverse_grain_) * grain_; }
    double grain() const { return grain_; }

private:
    static constexpr double short_length = 0x1p50;

    // An arc's interval, and its cost times the factor, if that is a polynomial with short whole coefficients.
    struct Small {
        double lower;
        double upper;
        double square = NAN;
        double slope = NAN;
    };

    double computed(size_t arc, const Integer& t, const Integer& step) const;

    const ArcCosts& costs_;
    const CommonFactor& factor_;
    std::vector<Small> small_;
    double grain_ = 1;
    double inverse_grain_ = 1;
    SlopeMemory<double> memory_;
};

// Exact for rational costs.
class ExactSlopes {
public:
    using Slope = Exact;

    ExactSlopes(const ArcCosts& costs, const CommonFactor& factor) : costs_(costs), factor_(factor), memory_(costs) {}

    Exact operator()(size_t arc, const Integer& t, const Integer& step) {
        if (!costs_.allows(arc, t + step)) return Exact::infinity();
        return memory_.find(arc, t, step, [&] { return computed(arc, t, step); });
    }

private:
    Exact computed(size_t arc, const Integer& t, const Integer& step) const;

    const ArcCosts& costs_;
    const CommonFactor& factor_;
    SlopeMemory<Exact> memory_;
};

}  // namespace zconvex::cuts
