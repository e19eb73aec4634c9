#include "formats/numbers.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace zconvex::formats {
namespace {

constexpr int64_t longest_number = 1000;  // The most characters, and the largest exponent.
constexpr size_t digits_in_word = 18;
constexpr int64_t word_base = 1'000'000'000'000'000'000;

Text take_digits(Text& text) {
    const Text digits = text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
    text.remove_prefix(digits.size());
    return digits;
}

bool take_one_of(Text& text, Text characters) {
    const bool is_found = !text.empty() && is_among(text[0], characters);
    if (is_found) text.remove_prefix(1);
    return is_found;
}

int take_sign(Text& text) {
    const int sign = text.starts_with('-') ? -1 : 1;
    take_one_of(text, "+-");
    return sign;
}

void append_digits(Integer& value, Text digits) {
    for (size_t at = 0; at < digits.size(); at += digits_in_word) {
        int64_t word = 0;
        int64_t scale = 1;
        for (const char digit : digits.substr(at, digits_in_word)) {
            word = 10 * word + (digit - '0');
            scale *= 10;
        }
        value = value * scale + word;
    }
}

Refusal not_a_number(Text token, const Caller& caller) {
    Text rest = token;
    take_sign(rest);
    const size_t end = rest.find_first_not_of("0123456789.");
    const bool has_comma = end > 0 && end < rest.size() - 1 && rest[end] == ',' && is_digit(rest[end + 1]);
    const Text hint = has_comma ? " (write decimals with a point, and thousands with no mark)" : "";
    return Refusal(concatenated(caller.quoted(token, 40), " is not a finite number", hint));
}

std::string integer_text(const Integer& value) {
    if (value.fits_int64()) return std::to_string(value.to_int64());
    const std::string tail = std::to_string(abs(value % word_base).to_int64());
    return concatenated(integer_text(value / word_base), std::string(digits_in_word - tail.size(), '0'), tail);
}

}  // namespace

Fraction exact_number(Text token, const Caller& caller) {
    if (std::ssize(token) > longest_number && first_characters(token, longest_number) != token) {
        throw Refusal(concatenated(caller.quoted(token, 20), "... is longer than the limit of ",
                                   std::to_string(longest_number), " characters for a number"));
    }
    Text rest = token;
    const int sign = take_sign(rest);
    const Text whole = take_digits(rest);
    Text decimals = take_one_of(rest, ".") ? take_digits(rest) : "";
    const bool has_exponent = take_one_of(rest, "eEdD");
    const int exponent_sign = has_exponent ? take_sign(rest) : 1;
    const Text exponent = has_exponent ? take_digits(rest) : "0";
    if ((whole.empty() && decimals.empty()) || exponent.empty() || !rest.empty()) throw not_a_number(token, caller);

    int64_t power = 0;
    for (const char digit : exponent) {
        power = 10 * power + (digit - '0');
        if (power > longest_number) {
            throw Refusal(concatenated(caller.quoted(token, 40), " has an exponent beyond the limit of ",
                                       std::to_string(longest_number)));
        }
    }
    while (decimals.ends_with('0')) decimals.remove_suffix(1);
    power = exponent_sign * power - std::ssize(decimals);
    Integer digits;
    append_digits(digits, whole);
    append_digits(digits, decimals);
    digits *= sign;
    if (power == 0) return {std::move(digits)};
    const Integer scale = pow(Integer(10), std::abs(power));
    return power > 0 ? Fraction{digits * scale} : in_lowest_terms({std::move(digits), scale});
}

Fraction exact_limit(Text token, int side, const Caller& caller) {
    if (is_infinity(token.substr(std::min(token.find_first_not_of("+-"), token.size())))) {
        if (side == (token.starts_with('-') ? -1 : 1)) return no_limit(side);
        constexpr std::array<Text, 3> roles{"a lower limit", "an exact value", "an upper limit"};
        throw Refusal(concatenated(token, " cannot be ", roles.at(1 + side)));
    }
    Fraction value = exact_number(token, caller);
    const bool means_none =
        token.find_first_of("eE") != Text::npos && compare(value * Integer(side), {pow(Integer(10), 20)}) >= 0;
    return means_none ? no_limit(side) : std::move(value);
}

std::string fraction_text(const Fraction& value) {
    const auto [top, bottom] = in_lowest_terms(value);
    return bottom == 1 ? integer_text(top) : concatenated(integer_text(top), "/", integer_text(bottom));
}

}  // namespace zconvex::formats
