#pragma once

#include <array>
#include <compare>
#include <cstdint>

#include "common/integer.hpp"

namespace zconvex::enumeration {

// A floating-point number of 512 bits that never overflows, for programs whose scales a double cannot span.
// Each operation is exact for operands that differ from the given ones by a relative 2^-500 at most.
class WideFloat {
public:
    WideFloat(double value = 0);  // Finite.
    explicit WideFloat(const Integer& value);

    Integer truncated() const;
    double log2() const;  // Of a positive number.

    friend WideFloat operator+(const WideFloat& a, const WideFloat& b);
    friend WideFloat operator*(const WideFloat& a, const WideFloat& b);
    friend WideFloat operator/(const WideFloat& a, const WideFloat& b) { return a * b.reciprocal(); }
    friend WideFloat operator-(const WideFloat& a, const WideFloat& b) { return a + -b; }
    WideFloat operator-() const;
    WideFloat& operator+=(const WideFloat& other) { return *this = *this + other; }
    WideFloat& operator-=(const WideFloat& other) { return *this = *this - other; }
    WideFloat& operator*=(const WideFloat& other) { return *this = *this * other; }

    friend std::strong_ordering operator<=>(const WideFloat& a, const WideFloat& b);
    friend bool operator==(const WideFloat& a, const WideFloat& b) = default;

    friend WideFloat abs(const WideFloat& a) { return a.sign_ < 0 ? -a : a; }
    friend WideFloat sqrt(const WideFloat& a);
    friend WideFloat nearest(const WideFloat& a);

private:
    static constexpr int limb_count = 8;
    static constexpr int64_t bits = 64 * limb_count;
    using Limbs = std::array<uint64_t, limb_count>;

    static Limbs shifted(const Limbs& limbs, int64_t left);
    std::strong_ordering compare_magnitude(const WideFloat& other) const;
    void normalise();
    WideFloat scaled(int64_t power_of_two) const;
    double mantissa() const;
    WideFloat reciprocal() const;

    // The value is sign * 0.limbs * 2^exponent, with the last limb's top bit set. Zero has all fields zero.
    Limbs limbs_{};
    int64_t exponent_ = 0;
    int sign_ = 0;
};

}  // namespace zconvex::enumeration
