#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace zconvex {

// An integer of any size. Values that fit 64 bits stay inline and cost one overflow test per operation.
class Integer {
public:
    using Limbs = std::vector<uint32_t>;  // A magnitude in base 2^32, least significant first.

    Integer(int64_t value = 0) : small_(value) {}
    Integer(bool negative, Limbs magnitude);
    Integer(const Integer& other) : small_(other.small_), big_(other.big_ ? copy_of(*other.big_) : nullptr) {}
    Integer(Integer&&) noexcept = default;
    Integer& operator=(const Integer& other) { return *this = Integer(other); }
    Integer& operator=(Integer&&) noexcept = default;
    ~Integer() = default;

    bool fits_int64() const { return !big_; }
    int64_t to_int64() const { return small_; }  // Only where fits_int64().
    // Within a relative error of 2^-51, or infinite.
    double to_double() const { return big_ ? to_double_scaled(0) : static_cast<double>(small_); }
    double to_double_scaled(int64_t power_of_two) const;  // Likewise for this value times 2^power_of_two.
    int sign() const { return (small_ > 0) - (small_ < 0); }
    int64_t bit_length() const;
    Limbs magnitude() const;

    friend Integer operator+(const Integer& a, const Integer& b) {
        int64_t sum = 0;
        if (a.big_ || b.big_ || __builtin_add_overflow(a.small_, b.small_, &sum)) return add(a, b, b.small_ < 0);
        return sum;
    }
    friend Integer operator-(const Integer& a, const Integer& b) {
        int64_t difference = 0;
        if (a.big_ || b.big_ || __builtin_sub_overflow(a.small_, b.small_, &difference)) return add(a, b, b.small_ > 0);
        return difference;
    }
    friend Integer operator*(const Integer& a, const Integer& b) {
        int64_t product = 0;
        if (a.big_ || b.big_ || __builtin_mul_overflow(a.small_, b.small_, &product)) return multiply(a, b);
        return product;
    }
    // Division truncates towards zero, as for built-in integers.
    friend Integer operator/(const Integer& a, const Integer& b) {
        return divides_in_words(a, b) ? a.small_ / b.small_ : divide(a, b).first;
    }
    friend Integer operator%(const Integer& a, const Integer& b) {
        return divides_in_words(a, b) ? a.small_ % b.small_ : divide(a, b).second;
    }
    Integer operator-() const { return Integer() - *this; }
    Integer& operator+=(const Integer& other) { return *this = *this + other; }
    Integer& operator-=(const Integer& other) { return *this = *this - other; }
    Integer& operator*=(const Integer& other) { return *this = *this * other; }

    friend std::strong_ordering operator<=>(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? order(a, b) <=> 0 : a.small_ <=> b.small_;
    }
    friend bool operator==(const Integer& a, const Integer& b) { return (a <=> b) == 0; }

private:
    // All work on large values is out of line, so that the little that small ones need is inlined.
    struct Release {
        void operator()(Limbs* limbs) const noexcept;
    };
    static Limbs* copy_of(const Limbs& limbs);
    static int order(const Integer& a, const Integer& b);
    static bool divides_in_words(const Integer& a, const Integer& b) { return !a.big_ && !b.big_ && b.small_ > 0; }
    static Integer add(const Integer& a, const Integer& b, bool b_counts_negative);
    static Integer multiply(const Integer& a, const Integer& b);
    static std::pair<Integer, Integer> divide(const Integer& a, const Integer& b);

    int64_t small_;  // The value, or its sign where big_ is set.
    std::unique_ptr<Limbs, Release> big_;
};

inline Integer abs(const Integer& a) { return a.sign() < 0 ? -a : a; }
inline Integer floor_divide(const Integer& a, const Integer& b) {
    if (b == 1) return a;
    const Integer quotient = a / b;
    return a.sign() != b.sign() && quotient * b != a ? quotient - 1 : quotient;
}
Integer gcd(Integer a, Integer b);
Integer pow(Integer base, uint64_t exponent);

}  // namespace zconvex
