#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "common/stop.hpp"

// What the readers share about text. It is UTF-8 with "\n" for line ends, but no other bytes can do harm.
namespace zconvex::formats {

using Text = std::string_view;
using Fields = std::vector<Text>;

// A file that is malformed or outside the class. Each reader catches it once, to add the line at which it stands.
struct Refusal : std::runtime_error {
    explicit Refusal(const std::string& cause, int64_t line = 0) : std::runtime_error(cause), line(line) {}

    int64_t line;
};

// What a reader needs from its caller, who has the tables of Unicode and hears Ctrl-C.
class Caller {
public:
    using Rewrite = std::function<std::string(Text)>;

    Caller(Rewrite quote, Rewrite fold_case, Stop& stop);

    // At most so many of the first characters, in quotation marks and with the invisible ones escaped.
    std::string quoted(Text text, size_t most) const;
    std::string case_folded(Text text) const;
    // May throw what the Stop does.
    void count_step() { poller_.spend(1); }

private:
    Rewrite quote_;
    Rewrite fold_case_;
    StopPoller poller_;
};

inline bool is_digit(char c) { return '0' <= c && c <= '9'; }
inline bool is_among(char c, Text characters) { return characters.find(c) != Text::npos; }
inline bool is_ascii_space(char c) { return ('\t' <= c && c <= '\r') || ('\x1c' <= c && c <= ' '); }

// The bytes of the white space character with which the text starts, or 0. Those of Unicode count too.
size_t leading_space(Text text);
Text trimmed_left(Text text);
Text trimmed_right(Text text);
inline Text trimmed(Text text) { return trimmed_right(trimmed_left(text)); }
// Removes the first word, or the first line with its end, from the text and returns it.
Text take_word(Text& text);
Text take_line(Text& text);
void split(Text text, Fields& words);
// With a blank between them.
std::string joined(const Fields& fields, size_t first = 0);
Text first_characters(Text text, size_t count);
// What stands in the text before `part`, which is a view into it.
inline Text before(Text text, Text part) { return text.substr(0, part.data() - text.data()); }

// These three change or compare the case of ASCII letters alone, of which all keywords are made.
std::string upper_case(Text text);
std::string lower_case(Text text);
bool is_keyword(Text text, Text keyword);

template <class... Pieces>
std::string concatenated(const Pieces&... pieces) {
    std::string result;
    (result.append(pieces), ...);
    return result;
}

}  // namespace zconvex::formats
