#include "methods/enumeration/wide_float.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace zconvex::enumeration {

namespace {
using TwoLimbs = unsigned __int128;
constexpr int newton_steps = 4;  // Each doubles the 52 good bits of a double.
}  // namespace

WideFloat::WideFloat(double value) {
    if (value == 0) return;
    int exponent = 0;
    limbs_.back() = static_cast<uint64_t>(std::ldexp(std::frexp(std::abs(value), &exponent), 64));
    exponent_ = exponent;
    sign_ = value > 0 ? 1 : -1;
}

WideFloat::WideFloat(const Integer& value) : sign_(value.sign()) {
    const Integer::Limbs halves = value.magnitude();
    const auto count = static_cast<int>(halves.size());
    const auto half = [&](int index) { return index < 0 ? 0 : uint64_t{halves[index]}; };
    for (int i = 0; i < limb_count; ++i) {
        const int low = count - 2 * (limb_count - i);
        limbs_[i] = half(low) | half(low + 1) << 32U;
    }
    exponent_ = 32 * int64_t{count};
    normalise();
    // The leading zeros of the top half have pushed out as many bits at the bottom.
    if (const int64_t spare = 32 * int64_t{count} - exponent_; sign_ != 0 && spare > 0) {
        limbs_[0] |= half(count - 2 * limb_count - 1) >> static_cast<uint64_t>(32 - spare);
    }
}

Integer WideFloat::truncated() const {
    Integer::Limbs halves;
    for (const uint64_t limb : shifted(limbs_, std::min<int64_t>(0, exponent_ - bits))) {
        halves.push_back(static_cast<uint32_t>(limb));
        halves.push_back(static_cast<uint32_t>(limb >> 32U));
    }
    return Integer(sign_ < 0, std::move(halves)) * pow(Integer(2), std::max<int64_t>(0, exponent_ - bits));
}

double WideFloat::log2() const { return static_cast<double>(exponent_) + std::log2(mantissa()); }

WideFloat WideFloat::operator-() const {
    WideFloat result = *this;
    result.sign_ = -sign_;
    return result;
}

WideFloat operator+(const WideFloat& a, const WideFloat& b) {
    if (a.sign_ == 0 || b.sign_ == 0) return a.sign_ == 0 ? b : a;
    const bool a_leads = a.compare_magnitude(b) >= 0;
    WideFloat sum = a_leads ? a : b;
    const WideFloat& smaller = a_leads ? b : a;
    const WideFloat::Limbs aligned = WideFloat::shifted(smaller.limbs_, smaller.exponent_ - sum.exponent_);
    const bool subtracts = a.sign_ != b.sign_;
    uint64_t carry = subtracts ? 1 : 0;
    for (int i = 0; i < WideFloat::limb_count; ++i) {
        const TwoLimbs total = TwoLimbs{sum.limbs_[i]} + (subtracts ? ~aligned[i] : aligned[i]) + carry;
        sum.limbs_[i] = static_cast<uint64_t>(total);
        carry = static_cast<uint64_t>(total >> 64U);
    }
    if (subtracts) {
        sum.normalise();
    } else if (carry != 0) {
        sum.limbs_ = WideFloat::shifted(sum.limbs_, -1);
        sum.limbs_.back() |= uint64_t{1} << 63U;
        ++sum.exponent_;
    }
    return sum;
}

WideFloat operator*(const WideFloat& a, const WideFloat& b) {
    constexpr int count = WideFloat::limb_count;
    std::array<uint64_t, size_t{2} * count> full{};
    for (int i = 0; i < count; ++i) {
        if (b.limbs_[i] == 0) continue;
        uint64_t carry = 0;
        for (int j = 0; j < count; ++j) {
            const TwoLimbs total = TwoLimbs{b.limbs_[i]} * a.limbs_[j] + full[i + j] + carry;
            full[i + j] = static_cast<uint64_t>(total);
            carry = static_cast<uint64_t>(total >> 64U);
        }
        full[i + count] = carry;
    }
    WideFloat product;
    std::copy(full.begin() + count, full.end(), product.limbs_.begin());
    product.exponent_ = a.exponent_ + b.exponent_;
    product.sign_ = a.sign_ * b.sign_;
    product.normalise();
    return product;
}

std::strong_ordering operator<=>(const WideFloat& a, const WideFloat& b) {
    if (a.sign_ != b.sign_) return a.sign_ <=> b.sign_;
    return a.sign_ < 0 ? b.compare_magnitude(a) : a.compare_magnitude(b);
}

WideFloat sqrt(const WideFloat& a) {
    if (a.sign_ <= 0) return 0;
    const int64_t half = a.exponent_ / 2;
    const double leading = std::ldexp(a.mantissa(), static_cast<int>(a.exponent_ - 2 * half));
    WideFloat inverse = WideFloat(1 / std::sqrt(leading)).scaled(-half);
    for (int step = 0; step < newton_steps; ++step) inverse += (inverse * (1 - a * inverse * inverse)).scaled(-1);
    return a * inverse;
}

WideFloat nearest(const WideFloat& a) {
    WideFloat result = a + 0.5 * a.sign_;
    const int64_t fraction_bits = std::max<int64_t>(0, WideFloat::bits - result.exponent_);
    result.limbs_ = WideFloat::shifted(WideFloat::shifted(result.limbs_, -fraction_bits), fraction_bits);
    result.normalise();
    return result;
}

WideFloat::Limbs WideFloat::shifted(const Limbs& limbs, int64_t left) {
    const uint64_t rest = static_cast<uint64_t>(left) % 64;
    const int64_t whole = (left - static_cast<int64_t>(rest)) / 64;
    const auto limb = [&](int64_t index) { return index >= 0 && index < limb_count ? limbs[index] : 0; };
    Limbs result;
    for (int i = 0; i < limb_count; ++i) {
        result[i] = limb(i - whole) << rest | (rest == 0 ? 0 : limb(i - whole - 1) >> (64 - rest));
    }
    return result;
}

std::strong_ordering WideFloat::compare_magnitude(const WideFloat& other) const {
    if (exponent_ != other.exponent_) return exponent_ <=> other.exponent_;
    int i = limb_count - 1;
    while (i > 0 && limbs_[i] == other.limbs_[i]) --i;
    return limbs_[i] <=> other.limbs_[i];
}

void WideFloat::normalise() {
    int top = limb_count - 1;
    while (top >= 0 && limbs_[top] == 0) --top;
    if (top < 0) {
        *this = WideFloat();
    } else if (const int64_t zeros = 64 * (limb_count - 1 - top) + std::countl_zero(limbs_[top]); zeros > 0) {
        limbs_ = shifted(limbs_, zeros);
        exponent_ -= zeros;
    }
}

WideFloat WideFloat::scaled(int64_t power_of_two) const {
    WideFloat result = *this;
    if (sign_ != 0) result.exponent_ += power_of_two;
    return result;
}

double WideFloat::mantissa() const { return sign_ * std::ldexp(static_cast<double>(limbs_.back()), -64); }

WideFloat WideFloat::reciprocal() const {
    if (sign_ == 0) return 0;
    WideFloat inverse = WideFloat(1 / mantissa()).scaled(-exponent_);
    for (int step = 0; step < newton_steps; ++step) inverse += inverse * (1 - *this * inverse);
    return inverse;
}

}  // namespace zconvex::enumeration
