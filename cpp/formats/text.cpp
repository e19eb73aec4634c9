#include "formats/text.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace zconvex::formats {
namespace {

constexpr size_t longest_space = 3;
constexpr std::array<Text, 19> wide_spaces{"\xc2\x85", "\u00a0", "\u1680", "\u2000", "\u2001", "\u2002", "\u2003",
                                           "\u2004",   "\u2005", "\u2006", "\u2007", "\u2008", "\u2009", "\u200a",
                                           "\u2028",   "\u2029", "\u202f", "\u205f", "\u3000"};

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xc0) == 0x80; }
char upper(char c) { return 'a' <= c && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }
char lower(char c) { return 'A' <= c && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

size_t trailing_space(Text text) {
    for (size_t size = 1; size <= std::min(longest_space, text.size()); ++size) {
        const Text tail = text.substr(text.size() - size);
        if (!continues_character(tail[0])) return leading_space(tail) == size ? size : 0;
    }
    return 0;
}

}  // namespace

Caller::Caller(Rewrite quote, Rewrite fold_case, Stop& stop)
    : quote_(std::move(quote)), fold_case_(std::move(fold_case)), poller_(stop) {}

std::string Caller::quoted(Text text, size_t most) const { return quote_(first_characters(text, most)); }

std::string Caller::case_folded(Text text) const {
    return std::ranges::all_of(text, is_ascii) ? lower_case(text) : fold_case_(text);
}

size_t leading_space(Text text) {
    if (text.empty()) return 0;
    if (is_ascii(text[0])) return is_ascii_space(text[0]) ? 1 : 0;
    for (const Text space : wide_spaces) {
        if (text.starts_with(space)) return space.size();
    }
    return 0;
}

Text trimmed_left(Text text) {
    while (const size_t size = leading_space(text)) text.remove_prefix(size);
    return text;
}

Text trimmed_right(Text text) {
    while (const size_t size = trailing_space(text)) text.remove_suffix(size);
    return text;
}

Text take_word(Text& text) {
    const Text start = trimmed_left(text);
    text = start;
    while (!text.empty() && leading_space(text) == 0) text.remove_prefix(1);
    return before(start, text);
}

Text take_line(Text& text) {
    const Text line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

void split(Text text, Fields& words) {
    words.clear();
    for (Text word = take_word(text); !word.empty(); word = take_word(text)) words.push_back(word);
}

std::string joined(const Fields& fields, size_t first) {
    std::string result;
    for (size_t k = first; k < fields.size(); ++k) result.append(k == first ? "" : " ").append(fields[k]);
    return result;
}

Text first_characters(Text text, size_t count) {
    for (size_t at = 0; at < text.size(); ++at) {
        if (!continues_character(text[at]) && count-- == 0) return text.substr(0, at);
    }
    return text;
}

std::string upper_case(Text text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), upper);
    return result;
}

std::string lower_case(Text text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), lower);
    return result;
}

bool is_keyword(Text text, Text keyword) { return std::ranges::equal(text, keyword, {}, upper, upper); }

}  // namespace zconvex::formats
