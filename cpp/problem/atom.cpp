#include "problem/atom.hpp"

#include <cmath>

namespace zconvex {

namespace {

using Kind = Atom::Kind;
// The relative error allowed for a library function and its rounded argument.
constexpr double library_error = 0x1p-48;

bool is_whole(const Fraction& x) { return x.denominator == 1; }

void add_real_power(const Fraction& factor, const Fraction& u, double exponent, double multiple, Change& change) {
    if (u.sign() == 0) return change.add_rounded(factor, 0, 0);
    const double logarithm = exponent * log_magnitude(u);
    const double error = (std::abs(exponent) + std::abs(logarithm) + 1) * library_error;
    // Where nothing overflows, std::pow keeps such values as 4^1.5 whole.
    if (std::abs(logarithm) < 100 && std::abs(u.binary_exponent()) < 500) {
        return change.add_rounded(factor, multiple * std::pow(std::abs(u.to_double()), exponent), error);
    }
    const double whole = std::floor(logarithm);
    change.add_rounded(factor, multiple * std::exp(logarithm - whole), error, static_cast<int64_t>(whole));
}

void add_exponential(const Fraction& factor, const Fraction& u, double multiple, Change& change) {
    const Integer whole = floor_divide(u.numerator, u.denominator);
    change.add_rounded(factor, multiple * std::exp((u - Fraction{whole}).to_double()), 2 * library_error, whole);
}

// 0 log 0 is 0.
void add_logarithm(const Fraction& factor, const Fraction& u, Change& change) {
    if (u.sign() == 0) return change.add_rounded(factor, 0, 0);
    const double above_one = (u - Fraction{1}).to_double();
    change.add_rounded(factor, std::abs(above_one) < 0.5 ? std::log1p(above_one) : log_magnitude(u), 2 * library_error);
}

Fraction magnitude_of(const Fraction& u) { return u.sign() < 0 ? -u : u; }

Fraction positive_part(const Fraction& u) { return u.sign() > 0 ? u : Fraction{0}; }

// log(1 + z) / z, which is 1 where z has underflowed.
double logarithm_over(double z) { return z == 0 ? 1 : std::log1p(z) / z; }

// log(1 + e^u) is max(u, 0) + log(1 + e^-|u|), and only the small second part is rounded.
void add_logistic(const Fraction& factor, const Fraction& u, Change& change) {
    change.add(factor * positive_part(u));
    const Fraction below = -magnitude_of(u);
    add_exponential(factor, below, logarithm_over(std::exp(below.to_double())), change);
}

bool add_close_logistic_difference(const Fraction& weight, const Fraction& u, const Fraction& v, Change& change) {
    const Fraction below = -magnitude_of(u);
    const double step = (magnitude_of(u) - magnitude_of(v)).to_double();
    if (std::abs(step) > 1 || step == 0) return false;
    change.add(weight * (positive_part(v) - positive_part(u)));
    const double tail = std::exp(below.to_double());
    const double multiple = std::expm1(step) / (1 + tail);
    add_exponential(weight, below, multiple * logarithm_over(tail * multiple), change);
    return true;
}

// Adds factor * kind(u).
void add_kind(const Atom& atom, const Fraction& factor, const Fraction& u, Change& change) {
    switch (atom.kind) {
        case Kind::linear:
            return change.add(factor * u);
        case Kind::power: {
            if (!is_whole(atom.exponent)) return add_real_power(factor, u, atom.exponent.to_double(), 1, change);
            const auto exponent = static_cast<uint64_t>(abs(atom.exponent.numerator).to_int64());
            const Fraction power{pow(abs(u.numerator), exponent), pow(u.denominator, exponent)};
            return change.add(atom.exponent.sign() < 0 ? factor / power : factor * power);
        }
        case Kind::exponential:
            return add_exponential(factor, u, 1, change);
        case Kind::entropy:
            return add_logarithm(factor * u, u, change);
        case Kind::logarithm:
            return add_logarithm(factor, u, change);
        case Kind::reciprocal:
            return change.add(factor / u);
        case Kind::logistic:
            return add_logistic(factor, u, change);
        case Kind::huber: {
            const Fraction size = magnitude_of(u);
            const Fraction& width = atom.exponent;
            return change.add(factor * (compare(size, width) <= 0 ? size * size : width * (size + size - width)));
        }
        case Kind::callable: {
            const auto value = atom.callable(u.numerator / u.denominator);
            if (const auto* exact = std::get_if<Fraction>(&value)) return change.add(factor * *exact);
            return change.add_rounded(factor, std::get<double>(value), 0);
        }
    }
}

// Adds weight * (kind(v) - kind(u)) without subtracting two nearly equal rounded values; false where none would be.
bool add_close_difference(const Atom& atom, const Fraction& u, const Fraction& v, Change& change) {
    if (atom.kind == Kind::exponential) {
        const double step = (v - u).to_double();
        if (std::abs(step) > 1 || step == 0) return false;
        add_exponential(atom.weight, u, std::expm1(step), change);
        return true;
    }
    if (atom.kind == Kind::logistic) return add_close_logistic_difference(atom.weight, u, v, change);
    if (atom.kind == Kind::logarithm) {
        add_logarithm(atom.weight, v / u, change);
        return true;
    }
    const bool is_real_power = atom.kind == Kind::power && !is_whole(atom.exponent);
    if ((!is_real_power && atom.kind != Kind::entropy) || u.sign() == 0) return false;
    const double ratio = ((v - u) / u).to_double();
    if (std::abs(ratio) > 0.5 || ratio == 0) return false;
    if (is_real_power) {
        const double exponent = atom.exponent.to_double();
        add_real_power(atom.weight, u, exponent, std::expm1(exponent * std::log1p(ratio)), change);
    } else {  // v log v - u log u = (v - u) log v + u log(v / u)
        add_logarithm(atom.weight * (v - u), v, change);
        change.add_rounded(atom.weight * u, std::log1p(ratio), 2 * library_error);
    }
    return true;
}

}  // namespace

Atom Atom::substituted(const Fraction& factor, const Fraction& inner_scale, const Fraction& inner_shift) const {
    Atom result = *this;
    result.weight = in_lowest_terms(weight * factor);
    result.scale = in_lowest_terms(scale * inner_scale);
    result.shift = in_lowest_terms(scale * inner_shift + shift);
    if (inner_scale.sign() < 0) std::swap(result.first, result.last);
    if (result.first) result.first = ceil((Fraction{*result.first} - inner_shift) / inner_scale);
    if (result.last) result.last = floor((Fraction{*result.last} - inner_shift) / inner_scale);
    return result;
}

void Atom::add_value(const Fraction& factor, const Fraction& t, Total& total) const {
    if ((first && compare(t, {*first}) < 0) || (last && compare(t, {*last}) > 0)) return;
    Change value;
    add_kind(*this, factor * weight, scale * t + shift, value);
    value.add_to(total);
}

void Atom::add_change(const Integer& from, const Integer& to, Change& change) const {
    const bool at_from = is_active(from);
    const bool at_to = is_active(to);
    if (!at_from && !at_to) return;
    const Fraction u = scale * from + shift;
    const Fraction v = scale * to + shift;
    if (at_from && at_to && add_close_difference(*this, u, v, change)) return;
    if (at_to) add_kind(*this, weight, v, change);
    if (at_from) add_kind(*this, -weight, u, change);
}

Tail Atom::add_far_change(const Integer& step, Change& change) const {
    if (step.sign() > 0 ? last.has_value() : first.has_value()) return Tail::affine;
    const Fraction inner = scale * step;
    switch (kind) {
        case Kind::power:
            if (const int side = (exponent - Fraction{1}).sign()) return side > 0 ? Tail::steep : Tail::curved;
            [[fallthrough]];
        case Kind::linear:
            add_kind(*this, weight, inner, change);
            return Tail::affine;
        case Kind::exponential:
            return inner.sign() > 0 ? Tail::steep : Tail::curved;
        case Kind::entropy:
            return Tail::steep;
        case Kind::reciprocal:
        case Kind::logarithm:
            return Tail::curved;
        case Kind::logistic:
            change.add(weight * positive_part(inner));
            return Tail::curved;
        case Kind::huber:
            change.add(weight * (exponent + exponent) * magnitude_of(inner));
            return Tail::affine;
        case Kind::callable:
            break;
    }
    return Tail::unknown;
}

Integer Atom::denominator() const {
    const Integer inner = scale.denominator * shift.denominator;
    if (kind == Kind::linear) return weight.denominator * inner;
    if (kind == Kind::huber) return weight.denominator * pow(inner * exponent.denominator, 2);
    if (kind != Kind::power || !is_whole(exponent) || exponent.sign() < 0) return 0;
    return weight.denominator * pow(inner, static_cast<uint64_t>(exponent.numerator.to_int64()));
}

}  // namespace zconvex
