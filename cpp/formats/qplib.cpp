#include "formats/qplib.hpp"

#include <algorithm>
#include <limits>
#include <unordered_set>
#include <utility>

#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

// Variables, and constraints. Defaults let a short file declare any number of them.
constexpr int64_t most_declared = 2'000'000;
constexpr int64_t integer_code = 1;
constexpr int64_t binary_code = 2;
constexpr Text comment_marks = "!%#";
constexpr size_t longest_quotation = 40;

// The variables or the constraints, to which a table's indices refer.
struct Items {
    Text noun;
    int64_t count = 0;
};

std::string with_commas(int64_t count) {
    std::string digits = std::to_string(count);
    for (int64_t at = std::ssize(digits) - 3; at > 0; at -= 3) digits.insert(at, ",");
    return digits;
}

bool starts_as_number(Text word) {
    if (word.starts_with('+') || word.starts_with('-')) word.remove_prefix(1);
    if (word.starts_with('.')) word.remove_prefix(1);
    return !word.empty() && is_digit(word[0]);
}

// A remark starts at a #, or at a word that starts with any of the marks.
void drop_marked_remark(Fields& words) {
    for (size_t k = 0; k < words.size(); ++k) {
        const size_t mark = is_among(words[k][0], comment_marks) ? 0 : words[k].find('#');
        if (mark == Text::npos) continue;
        words[k] = words[k].substr(0, mark);
        words.resize(mark == 0 ? k : k + 1);
    }
}

// The lines that are not comments. Each starts with its values, and the rest is a remark.
class Lines {
public:
    Lines(Text text, Caller& caller) : text_(text), caller_(caller) {
        while (!text.empty()) {
            caller.count_step();
            const Text line = trimmed(take_line(text));
            if (!line.empty() && !is_among(line[0], comment_marks)) lines_.push_back(line);
        }
    }

    // Of the line taken last.
    int64_t number() const { return taken_ == 0 ? 1 : 1 + std::ranges::count(before(text_, lines_[taken_ - 1]), '\n'); }
    int64_t left() const { return std::ssize(lines_) - taken_; }
    void skip() { taken_ += left() > 0 ? 1 : 0; }

    bool are_pairs_of_words(int64_t count) {
        return std::all_of(lines_.begin() + taken_, lines_.begin() + taken_ + count, [&](Text line) {
            split(line, fields_);
            return fields_.size() == 2;
        });
    }

    const Fields& fields(size_t count, Text meaning, bool may_have_remark = true) {
        if (left() == 0) {
            throw Refusal(
                concatenated("the file stops here, before ", meaning, ", so it is cut off or a count above is wrong"));
        }
        caller_.count_step();
        const Text line = lines_[taken_++];
        split(line, fields_);
        if (may_have_remark && (fields_.size() > 1 || count > 1)) drop_marked_remark(fields_);
        // A remark needs no mark, but one that starts with a number is a sign that the lines are out of step.
        if (fields_.size() < count || (fields_.size() > count && starts_as_number(fields_[count]))) {
            const std::string values = count == 1 ? "one value" : std::to_string(count) + " values";
            throw Refusal(concatenated("expected ", meaning, " (", values, "), but found ",
                                       caller_.quoted(line, longest_quotation), "; is a count above wrong?"));
        }
        return fields_;
    }

    Text value(Text meaning) { return fields(1, meaning)[0]; }

private:
    Text text_;
    Caller& caller_;
    std::vector<Text> lines_;
    int64_t taken_ = 0;
    Fields fields_;
};

class QplibReader {
public:
    QplibReader(Lines& lines, Caller& caller) : lines_(lines), caller_(caller) {}

    Draft read() {
        lines_.skip();  // The title.
        const std::string type = upper_case(lines_.value("the problem's type"));
        if (!is_qplib_type(type)) {
            throw Refusal(caller_.quoted(type, longest_quotation) + " is not a type of QPLIB, such as QBL");
        }
        read_sense();
        const bool has_rows = !is_among(type[2], "NB");
        variables_.count = count("variables", most_declared);
        if (has_rows) constraints_.count = count("constraints", most_declared);

        read_objective(type[0] != 'L');
        if (is_among(type[2], "DCQ")) read_quadratic_constraints();
        if (has_rows) read_entries("linear terms of the constraints", constraints_, {1}, draft_.matrix);
        read_infinity();
        if (has_rows) {
            draft_.row_lower = limits("left-hand sides", constraints_, -1);
            draft_.row_upper = limits("right-hand sides", constraints_, 1);
        }
        read_variables(type[1]);

        pass_over("starting values", variables_);
        if (has_rows) pass_over("starting duals of the constraints", constraints_);
        pass_over("starting duals of the bounds", variables_);
        read_names();
        if (lines_.left() > 0) {
            lines_.skip();
            throw Refusal("the problem is complete before this line; is a count above wrong?");
        }
        return std::move(draft_);
    }

private:
    void read_sense() {
        const std::string sense = lower_case(lines_.value("minimize or maximize"));
        draft_.maximize = sense == "maximize" || sense == "maximise";
        if (!draft_.maximize && sense != "minimize" && sense != "minimise") {
            throw Refusal("expected minimize or maximize, but found " + caller_.quoted(sense, longest_quotation));
        }
    }

    void read_objective(bool is_quadratic) {
        if (is_quadratic) read_entries("quadratic terms of the objective", variables_, {1, 2}, draft_.products);
        draft_.linear = vector("linear terms of the objective", variables_,
                               [&](Text token) { return exact_number(token, caller_); });
        draft_.constant = exact_number(lines_.value("the objective's constant"), caller_);
    }

    void read_quadratic_constraints() {
        table("quadratic terms of the constraints", 4, [&](const Fields& fields) {
            const int64_t row = index(fields[0], constraints_);
            const int64_t first = index(fields[1], variables_);
            const int64_t second = index(fields[2], variables_);
            draft_.add_row_product(row, first, second, exact_number(fields[3], caller_) * Fraction{1, 2});
        });
    }

    void read_infinity() {
        const Text spelling = lines_.value("the value for infinity");
        if (is_infinity(spelling.substr(std::min(spelling.find_first_not_of('+'), spelling.size())))) return;
        infinity_ = exact_number(spelling, caller_);
        if (infinity_.sign() <= 0) {
            throw Refusal(concatenated("the value for infinity must be positive, not ", spelling));
        }
    }

    void read_variables(char kind) {
        const int64_t n = variables_.count;
        draft_.lower = kind == 'B' ? Fractions::filled(n, 0) : limits("lower bounds", variables_, -1);
        draft_.upper = kind == 'B' ? Fractions::filled(n, 1) : limits("upper bounds", variables_, 1);
        draft_.is_integer.assign(n, kind == 'C' ? 0 : 1);
        if (!is_among(kind, "MG")) return;
        const Fractions codes = vector("variables' types", variables_, [&](Text token) {
            return Fraction{whole(token, 0, binary_code, "a variable's type")};
        });
        for (int64_t j = 0; j < n; ++j) {
            draft_.is_integer[j] = codes.tops[j] == integer_code ? 1 : 0;
            if (codes.tops[j] == binary_code) draft_.make_binary(j);
        }
    }

    void refuse_equal_names() {
        std::unordered_set<Text> seen(draft_.names.size());
        for (const Text name : draft_.names) {
            caller_.count_step();
            if (!seen.insert(name).second) throw Refusal("two variables have the same name");
        }
    }

    void read_names() {
        const int64_t left_before = lines_.left();
        draft_.names = names("variables' names", variables_, "x", "");
        if (lines_.left() < left_before - 1) refuse_equal_names();  // Numbered names differ, and may be millions.
        draft_.row_names = names("constraints' names", constraints_, "constraint ", "constraint ");
    }

    // Those that the table leaves out are numbered from 1.
    std::vector<std::string> names(Text meaning, const Items& items, Text before_number, Text before_name) {
        std::vector<std::string> result;
        result.reserve(items.count);
        for (int64_t k = 1; k <= items.count; ++k) result.push_back(concatenated(before_number, std::to_string(k)));
        const int64_t length = table_length(meaning);
        const std::string line = concatenated("one of the ", meaning);
        // In a table that has nothing but indices and names, a comment's mark is a part of the name.
        const bool may_have_remarks = !lines_.are_pairs_of_words(length);
        for (int64_t k = 0; k < length; ++k) {
            const Fields& fields = lines_.fields(2, line, may_have_remarks);
            result[index(fields[0], items)] = concatenated(before_name, fields[1]);
        }
        return result;
    }

    int64_t whole(Text token, int64_t least, int64_t most, Text meaning, Text noun = "") const {
        const auto [value, denominator] = exact_number(token, caller_);
        if (denominator == 1 && least <= value && value <= most) return value.to_int64();
        throw Refusal(concatenated(meaning, noun, " must be a whole number from ", std::to_string(least), " to ",
                                   with_commas(most), ", not ", first_characters(token, longest_quotation)));
    }

    int64_t index(Text token, const Items& items) const {
        return whole(token, 1, items.count, "the index of a ", items.noun) - 1;
    }

    int64_t count(Text noun, int64_t most) {
        const std::string meaning = concatenated("the number of ", noun);
        return whole(lines_.value(meaning), 0, most, meaning);
    }

    int64_t table_length(Text meaning) {
        const int64_t length = count(meaning, std::numeric_limits<int64_t>::max());
        if (length <= lines_.left()) return length;
        throw Refusal(concatenated(with_commas(length), " ", meaning, " are promised, but ", with_commas(lines_.left()),
                                   " lines follow, so the file may be cut off"));
    }

    // A count, then as many lines.
    template <class Take>
    void table(Text meaning, size_t width, const Take& take) {
        const std::string line = concatenated("one of the ", meaning);
        for (int64_t left = table_length(meaning); left > 0; --left) take(lines_.fields(width, line));
    }

    void read_entries(Text meaning, const Items& rows, const Fraction& factor, Entries& entries) {
        table(meaning, 3, [&](const Fields& fields) {
            const int64_t row = index(fields[0], rows);
            const int64_t column = index(fields[1], variables_);
            entries.add(row, column, exact_number(fields[2], caller_) * factor);
        });
    }

    // A default, then a table of the exceptions.
    template <class Convert>
    Fractions vector(Text meaning, const Items& items, const Convert& convert) {
        const Fraction usual = convert(lines_.value(concatenated("the default of the ", meaning)));
        Fractions values;
        for (int64_t k = 0; k < items.count; ++k) {  // It is in lowest terms, which push_back would check each time.
            caller_.count_step();
            values.tops.push_back(usual.numerator);
            if (usual.denominator != 1) values.bottoms.push_back(usual.denominator);
        }
        std::vector<bool> is_listed(items.count);
        bool has_repeat = false;
        table(meaning, 2, [&](const Fields& fields) {
            const int64_t k = index(fields[0], items);
            values.set(k, convert(fields[1]));
            has_repeat = has_repeat || is_listed[k];
            is_listed[k] = true;
        });
        if (has_repeat) throw Refusal(concatenated("the ", meaning, " that end here list a ", items.noun, " twice"));
        return values;
    }

    // Checks a vector of numbers without keeping them.
    void pass_over(Text meaning, const Items& items) {
        vector(meaning, items, [&](Text token) {
            exact_number(token, caller_);
            return Fraction{};
        });
    }

    Fractions limits(Text meaning, const Items& items, int side) {
        return vector(meaning, items, [&](Text token) {
            const bool has_sign = token.starts_with(side < 0 ? '-' : '+');
            if ((has_sign || side > 0) && is_infinity(token.substr(has_sign ? 1 : 0))) return no_limit(side);
            const Fraction value = exact_number(token, caller_);
            return compare(value * Integer(side), infinity_) >= 0 ? no_limit(side) : value;
        });
    }

    Lines& lines_;
    Caller& caller_;
    Draft draft_;
    Items variables_{"variable"};
    Items constraints_{"constraint"};
    Fraction infinity_ = no_limit(1);
};

}  // namespace

bool is_qplib_type(Text word) {
    const std::string type = upper_case(word);
    return type.size() == 3 && is_among(type[0], "LDCQ") && is_among(type[1], "CBMIG") && is_among(type[2], "NBLDCQ");
}

Draft read_qplib(Text text, Caller& caller) {
    Lines lines(text, caller);
    try {
        return QplibReader(lines, caller).read();
    } catch (const Refusal& refusal) {
        throw Refusal(refusal.what(), lines.number());
    }
}

}  // namespace zconvex::formats
