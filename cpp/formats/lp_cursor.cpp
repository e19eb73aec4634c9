#include "formats/lp_cursor.hpp"

#include <algorithm>
#include <array>

#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

// All bytes from "!" on but the given ones.
class PrintableBut {
public:
    constexpr explicit PrintableBut(Text excluded) noexcept {
        for (size_t byte = '!'; byte < is_in_.size(); ++byte) is_in_[byte] = true;
        for (const char c : excluded) is_in_[static_cast<unsigned char>(c)] = false;
    }
    bool operator()(char c) const { return is_in_[static_cast<unsigned char>(c)]; }

private:
    std::array<bool, 256> is_in_{};
};

constexpr PrintableBut starts_name("+-*^<>=:[]0123456789.,/");
constexpr PrintableBut is_in_name("+-*^<>=:[]");
constexpr PrintableBut is_in_index("*^<>=[]");

bool ends_limit(char c) { return is_ascii_space(c) || c == '<' || c == '>' || c == '='; }

}  // namespace

template <class Predicate>
Text LpCursor::take_while(const Predicate& holds) {
    size_t count = 0;
    while (count < rest_.size() && holds(rest_[count])) ++count;
    return take(count);
}

Text LpCursor::take(size_t count) {
    const Text taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
}

bool LpCursor::take_one_of(Text characters) {
    const bool is_found = !rest_.empty() && std::ranges::find(characters, rest_[0]) != characters.end();
    if (is_found) rest_.remove_prefix(1);
    return is_found;
}

void LpCursor::skip_spaces() { take_while(is_ascii_space); }

Text LpCursor::blanks() {
    return take_while([](char c) { return c != '\n' && is_ascii_space(c); });
}

bool LpCursor::is_at_line_end() const {
    LpCursor ahead = *this;
    ahead.blanks();
    return ahead.is_at_word_end();
}

Text LpCursor::number() {
    const Text start = rest_;
    const Text whole = take_while(is_digit);
    const Text decimals = take_one_of(".") ? take_while(is_digit) : "";
    if (const Text mantissa_end = rest_; take_one_of("eE")) {
        take_one_of("+-");
        if (take_while(is_digit).empty()) rest_ = mantissa_end;
    }
    return or_back(start, !whole.empty() || !decimals.empty(), since(start));
}

Text LpCursor::name() {
    if (rest_.empty() || !starts_name(rest_[0])) return {};
    const Text start = rest_;
    take_while(is_in_name);
    // Gurobi's names have indices in brackets, as in x[1,-2].
    for (LpCursor ahead = *this; ahead.take_one_of("["); *this = ahead) {
        ahead.take_while(is_in_index);
        if (!ahead.take_one_of("]")) break;
        ahead.take_while(is_in_name);
    }
    return since(start);
}

Text LpCursor::name_in_line() {
    const Text start = rest_;
    const Text found = blanks().empty() ? "" : name();
    return or_back(start, !found.empty(), found);
}

Text LpCursor::label() {
    const Text start = rest_;
    skip_spaces();
    const Text found = take_while([](char c) { return c != ':' && !ends_limit(c); });
    blanks();
    return or_back(start, !found.empty() && take_one_of(":"), found);
}

LpTerm LpCursor::term() {
    LpTerm term;
    skip_spaces();
    term.signs = take_while([](char c) { return c == '+' || c == '-' || is_ascii_space(c); });
    term.number = number();
    if (!term.number.empty()) {
        skip_spaces();
        if (LpCursor ahead = *this; ahead.take_one_of("*")) {
            ahead.skip_spaces();
            if (!LpCursor(ahead).name().empty()) *this = ahead;
        }
    }
    term.name = name();
    if (term.name.empty()) {
        term.opens_bracket = take_one_of("[");
        return term;
    }
    const Text name_end = rest_;
    skip_spaces();
    if (take_one_of("*")) {
        skip_spaces();
        term.other = name();
    } else if (take_one_of("^")) {
        skip_spaces();
        term.exponent = number();
    }
    if (term.other.empty() && term.exponent.empty()) rest_ = name_end;
    return term;
}

bool LpCursor::closing_bracket() {
    const Text start = rest_;
    skip_spaces();
    return or_back(start, take_one_of("]"), true);
}

Text LpCursor::divisor() {
    const Text start = rest_;
    skip_spaces();
    const bool has_slash = take_one_of("/");
    skip_spaces();
    const Text found = number();
    return or_back(start, has_slash && !found.empty(), found);
}

Text LpCursor::limit() {
    const Text start = rest_;
    take_one_of("+-");
    skip_spaces();
    const bool is_found = !number().empty() || is_infinity(take_while([](char c) { return !ends_limit(c); }));
    return or_back(start, is_found, since(start));
}

Text LpCursor::relation() {
    for (const Text spelling : {"<=", "=<", ">=", "=>", "==", "<", ">", "="}) {
        if (rest_.starts_with(spelling)) return take(spelling.size());
    }
    return {};
}

LpLimit LpCursor::left_limit() {
    const Text start = rest_;
    LpLimit found;
    skip_spaces();
    found.number = limit();
    skip_spaces();
    if (found) found.relation = relation();
    return or_back(start, !found.relation.empty(), found);
}

LpLimit LpCursor::right_limit() {
    const Text start = rest_;
    LpLimit found;
    skip_spaces();
    found.relation = relation();
    skip_spaces();
    if (!found.relation.empty()) found.number = limit();
    return or_back(start, !found.number.empty(), found);
}

}  // namespace zconvex::formats
