#pragma once

#include <string>

#include "common/fraction.hpp"
#include "formats/text.hpp"

// Decimals read exactly, so that 0.1 is 1/10.
namespace zconvex::formats {

// In lowest terms. It takes and refuses what zconvex.exact.decimals.exact_number does.
Fraction exact_number(Text token, const Caller& caller);
// A lower (side -1) or upper (side 1) limit of an LP or MPS file, or an exact value (side 0). Solvers write "none" as
// 1e20, 1e30 or 1e100, but a number written out in digits always stands for itself.
Fraction exact_limit(Text token, int side, const Caller& caller);

inline Fraction no_limit(int side) { return {side, 0}; }
inline bool is_finite(const Fraction& value) { return value.denominator.sign() != 0; }
inline bool is_infinity(Text word) { return is_keyword(word, "inf") || is_keyword(word, "infinity"); }

// As in -7/2.
std::string fraction_text(const Fraction& value);

}  // namespace zconvex::formats
