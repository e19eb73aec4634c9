#include "common/integer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace zconvex {

namespace {

using Limbs = Integer::Limbs;
constexpr int limb_bits = 32;

void trim(Limbs& a) {
    while (!a.empty() && a.back() == 0) a.pop_back();
}

bool less(const Limbs& a, const Limbs& b) {
    if (a.size() != b.size()) return a.size() < b.size();
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// a / 2^first, where that fits.
int64_t bits_from(const Limbs& a, int64_t first) {
    unsigned __int128 window = 0;
    for (auto i = std::ssize(a); i-- > first / limb_bits;) window = window << limb_bits | a[i];
    return static_cast<int64_t>(window >> (first % limb_bits));
}

// a += factor * b * 2^(32 shift), where a has room for the result.
void add_multiple(Limbs& a, const Limbs& b, uint32_t factor, size_t shift) {
    uint64_t carry = 0;
    for (size_t i = 0; i < b.size() || carry != 0; ++i) {
        carry += a[i + shift] + (i < b.size() ? uint64_t{b[i]} * factor : 0);
        a[i + shift] = static_cast<uint32_t>(carry);
        carry >>= limb_bits;
    }
}

// a -= factor * b * 2^(32 shift), where the result is not negative.
void subtract_multiple(Limbs& a, const Limbs& b, uint32_t factor, size_t shift) {
    uint64_t borrow = 0;
    for (size_t i = 0; i < b.size() || borrow != 0; ++i) {
        borrow += i < b.size() ? uint64_t{b[i]} * factor : 0;
        const auto low = static_cast<uint32_t>(borrow);
        borrow = (borrow >> limb_bits) + (a[i + shift] < low ? 1 : 0);
        a[i + shift] -= low;
    }
}

Limbs product(const Limbs& a, const Limbs& b) {
    Limbs result(a.size() + b.size());
    for (size_t i = 0; i < a.size(); ++i) add_multiple(result, b, a[i], i);
    trim(result);
    return result;
}

// Schoolbook division by a divisor whose top bit is set; leaves the remainder in `a`.
Limbs reduce(Limbs& a, const Limbs& divisor) {
    const size_t size = divisor.size();
    a.resize(std::max(a.size(), size) + 1);
    Limbs quotient(a.size() - size);
    for (size_t shift = quotient.size(); shift-- > 0;) {
        const auto divisor_fits = [&] {
            const auto window = a.rend() - static_cast<std::ptrdiff_t>(shift);
            return a[shift + size] != 0 || !std::lexicographical_compare(window - static_cast<std::ptrdiff_t>(size),
                                                                         window, divisor.rbegin(), divisor.rend());
        };
        // This guess is never too large, and too small by at most three.
        const uint64_t top = uint64_t{a[shift + size]} << limb_bits | a[shift + size - 1];
        quotient[shift] = static_cast<uint32_t>(top / (uint64_t{divisor.back()} + 1));
        subtract_multiple(a, divisor, quotient[shift], shift);
        for (; divisor_fits(); ++quotient[shift]) subtract_multiple(a, divisor, 1, shift);
    }
    return quotient;
}

}  // namespace

Integer::Integer(bool negative, Limbs magnitude) : small_(negative ? -1 : 1) {
    trim(magnitude);
    if (magnitude.size() <= 2) {
        uint64_t value = 0;
        for (size_t i = 0; i < magnitude.size(); ++i) value |= uint64_t{magnitude[i]} << (limb_bits * i);
        if (value <= uint64_t{std::numeric_limits<int64_t>::max()} + (negative ? 1 : 0)) {
            small_ = static_cast<int64_t>(negative ? 0 - value : value);
            return;
        }
    }
    big_.reset(new Limbs(std::move(magnitude)));
}

void Integer::Release::operator()(Limbs* limbs) const noexcept { delete limbs; }

Limbs* Integer::copy_of(const Limbs& limbs) { return new Limbs(limbs); }

int Integer::order(const Integer& a, const Integer& b) { return (a - b).sign(); }

Limbs Integer::magnitude() const {
    if (big_) return *big_;
    const uint64_t value = small_ < 0 ? 0 - static_cast<uint64_t>(small_) : static_cast<uint64_t>(small_);
    Limbs limbs{static_cast<uint32_t>(value), static_cast<uint32_t>(value >> limb_bits)};
    trim(limbs);
    return limbs;
}

int64_t Integer::bit_length() const {
    if (big_) return static_cast<int64_t>(big_->size()) * limb_bits - std::countl_zero(big_->back());
    return std::bit_width(small_ < 0 ? 0 - static_cast<uint64_t>(small_) : static_cast<uint64_t>(small_));
}

double Integer::to_double_scaled(int64_t power_of_two) const {
    auto top = static_cast<double>(small_);
    if (big_) {
        const size_t dropped = big_->size() - std::min<size_t>(big_->size(), 3);
        top = 0;
        for (size_t i = big_->size(); i-- > dropped;) top = std::ldexp(top, limb_bits) + (*big_)[i];
        top *= sign();
        power_of_two += static_cast<int64_t>(dropped) * limb_bits;
    }
    return std::ldexp(top, static_cast<int>(std::clamp<int64_t>(power_of_two, -4096, 4096)));
}

Integer Integer::add(const Integer& a, const Integer& b, bool b_counts_negative) {
    Limbs larger = a.magnitude();
    Limbs smaller = b.magnitude();
    bool negative = a.sign() < 0;
    const bool same_sign = negative == b_counts_negative;
    if (less(larger, smaller)) {
        larger.swap(smaller);
        negative = b_counts_negative;
    }
    larger.push_back(0);
    (same_sign ? add_multiple : subtract_multiple)(larger, smaller, 1, 0);
    return {negative, std::move(larger)};
}

Integer Integer::multiply(const Integer& a, const Integer& b) {
    return {a.sign() != b.sign(), product(a.magnitude(), b.magnitude())};
}

std::pair<Integer, Integer> Integer::divide(const Integer& a, const Integer& b) {
    if (b.sign() == 0) throw std::domain_error("division by zero");
    if (!a.big_ && !b.big_ && b.small_ != -1) return {a.small_ / b.small_, a.small_ % b.small_};
    const Limbs divisor = b.magnitude();
    const Limbs normaliser{uint32_t{1} << std::countl_zero(divisor.back())};
    Limbs dividend = product(a.magnitude(), normaliser);
    Integer quotient(a.sign() != b.sign(), reduce(dividend, product(divisor, normaliser)));
    Integer remainder = a - quotient * b;
    return {std::move(quotient), std::move(remainder)};
}

Integer gcd(Integer a, Integer b) {
    constexpr int64_t word_bits = 62;
    a = abs(a);
    b = abs(b);
    if (a < b) std::swap(a, b);
    // Lehmer's method: the leading bits decide many of Euclid's steps, which are then made at once.
    while (!b.fits_int64()) {
        const int64_t dropped = a.bit_length() - word_bits;
        int64_t x = bits_from(a.magnitude(), dropped);
        int64_t y = bits_from(b.magnitude(), dropped);
        int64_t p = 1, q = 0, r = 0, s = 1;
        while (y + r > 0 && y + s > 0 && (x + p) / (y + r) == (x + q) / (y + s)) {
            const int64_t quotient = (x + p) / (y + r);
            p = std::exchange(r, p - quotient * r);
            q = std::exchange(s, q - quotient * s);
            x = std::exchange(y, x - quotient * y);
        }
        Integer next = q == 0 ? a % b : a * r + b * s;
        a = q == 0 ? b : a * p + b * q;
        b = std::move(next);
    }
    if (b.sign() == 0) return a;
    return std::gcd(b.to_int64(), (a % b).to_int64());
}

Integer pow(Integer base, uint64_t exponent) {
    Integer result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1) result *= base;
        if (exponent > 1) base *= base;
    }
    return result;
}

}  // namespace zconvex
