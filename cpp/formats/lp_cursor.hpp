#pragma once

#include "formats/text.hpp"

namespace zconvex::formats {

// A number with its sign, and the relation that ties it to a sum or a variable. Both are empty if there is none.
struct LpLimit {
    Text number;
    Text relation;

    explicit operator bool() const { return !number.empty(); }
};

// signs number name * other, signs number name ^ exponent, or signs number [. Any part may be missing.
struct LpTerm {
    Text signs;
    Text number;
    Text name;
    Text other;
    Text exponent;
    bool opens_bracket = false;
};

// The tokens of an LP file whose white space is ASCII. A method that finds what it is named for moves past it and
// returns it; otherwise it returns nothing and stays. To look ahead, copy the cursor.
class LpCursor {
public:
    explicit LpCursor(Text text) : rest_(text) {}

    Text rest() const { return rest_; }
    bool has_more() const { return !trimmed_left(rest_).empty(); }
    // Whether white space or the end follows.
    bool is_at_word_end() const { return rest_.empty() || is_ascii_space(rest_[0]); }
    bool is_at_line_end() const;

    Text word() { return take_word(rest_); }
    Text name();
    // After at least one blank, and on the same line.
    Text name_in_line();
    // What stands before a colon.
    Text label();
    LpTerm term();
    bool closing_bracket();
    // The number after a slash.
    Text divisor();
    // As in "-5 <=" and "<= 5".
    LpLimit left_limit();
    LpLimit right_limit();
    void skip_spaces();

private:
    template <class Predicate>
    Text take_while(const Predicate& holds);
    Text take(size_t count);
    bool take_one_of(Text characters);
    Text blanks();
    Text number();
    Text limit();
    Text relation();
    Text since(Text start) const { return before(start, rest_); }
    // Returns what was found, and goes back to the start if that is nothing.
    template <class Found>
    Found or_back(Text start, bool is_found, Found found) {
        if (!is_found) rest_ = start;
        return is_found ? found : Found{};
    }

    Text rest_;
};

}  // namespace zconvex::formats
