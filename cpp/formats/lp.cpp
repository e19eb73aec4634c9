#include "formats/lp.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>

#include "formats/lp_cursor.hpp"
#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

constexpr size_t characters_shown = 30;

struct Sum {
    std::vector<std::pair<int64_t, Fraction>> linear;
    Entries products;
    Fraction constant;
    bool has_bracket = false;
};

// Those that a constraint or a bound sets.
struct Limits {
    std::optional<Fraction> lower;
    std::optional<Fraction> upper;
};

Limits limits_of(const LpLimit& left, const LpLimit& right, const Caller& caller) {
    Limits limits;
    for (const auto& [limit, direction] : {std::pair(left, -1), std::pair(right, 1)}) {
        if (!limit) continue;
        const int side = direction * (int{is_among('<', limit.relation)} - int{is_among('>', limit.relation)});
        if ((side <= 0 && limits.lower) || (side >= 0 && limits.upper)) {
            throw Refusal(concatenated(left.relation, " and ", right.relation, " do not make a range"));
        }
        std::string token(limit.number);
        std::erase_if(token, is_ascii_space);
        const Fraction value = exact_limit(token, side, caller);
        if (side <= 0) limits.lower = value;
        if (side >= 0) limits.upper = value;
    }
    return limits;
}

bool starts_with_lone_number(LpCursor cursor) {
    const Text start = cursor.rest();
    const LpTerm term = cursor.term();
    if (term.number.empty() || term.name.empty()) return !term.number.empty();
    return is_among('\n', before(start, term.name).substr(before(start, term.number).size()));
}

bool is_list(LpSection section) {
    return section == LpSection::integers || section == LpSection::binaries || section == LpSection::semi_continuous ||
           section == LpSection::semi_integer;
}

// A refusal is thrown with the cursor standing before its place.
class LpReader {
public:
    LpReader(Text text, Caller& caller) : text_(text), at_(text), caller_(caller) {}

    Draft read(std::span<const LpSpan> spans) {
        check_outline(spans);
        const LpSpan* list = nullptr;
        for (const LpSpan& span : spans) {
            if (list != nullptr && continues(*list, span, spans)) {
                read_section({list->section, span.keyword, span.keyword, span.end}, false);
                continue;
            }
            read_section(span, &span == spans.data());
            list = is_list(span.section) ? &span : nullptr;
        }
        for (const int64_t variable : binaries_) draft_.make_binary(variable);
        for (int64_t j = 0; j < draft_.variable_count() && draft_.warnings.empty(); ++j) {
            if (draft_.upper[j].sign() >= 0 || is_bounded_below_[j]) continue;
            draft_.warnings.push_back(draft_.names[j] +
                                      " has a negative upper bound, and the default lower bound of 0");
        }
        warn_of_unused_variables();
        return std::move(draft_);
    }

    // Of the next word in the section, or else of the last one.
    int64_t line() const {
        const Text passed = before(text_, trimmed_left(at_.rest()));
        return std::max<int64_t>(1, std::ranges::count(at_.has_more() ? passed : trimmed_right(passed), '\n'));
    }

private:
    Text keyword_of(const LpSpan& span) const { return text_.substr(span.keyword, span.start - span.keyword); }

    // Whether a keyword within a list of variables is one more of them. PuLP does not indent its lists.
    bool continues(const LpSpan& list, const LpSpan& span, std::span<const LpSpan> spans) {
        const Text word = keyword_of(span);
        const auto is_repeated = [&](const LpSpan& other) { return &other > &span && keyword_of(other) == word; };
        if (!variables_.contains(word) || &span == &spans.back()) return false;
        const Text after = text_.substr(span.start, span.end - span.start);
        const Text blanks = before(after, trimmed_left(after));
        const bool is_next_indented =
            blanks.size() < after.size() &&
            blanks.size() - blanks.rfind('\n') > span.keyword - text_.rfind('\n', span.keyword);
        if (is_next_indented) return false;
        const bool is_name = span.section == LpSection::end || std::ranges::none_of(spans, is_repeated);
        if (!is_name && blanks.size() < after.size()) {
            go_to(span.keyword, span.end);
            throw Refusal(
                concatenated(word, " stands twice, once as a keyword and once as a variable; indent the names"));
        }
        const auto is_of_pulp = [](Text x) { return x == "Generals" || x == "Binaries"; };
        if (!is_of_pulp(keyword_of(list)) || is_of_pulp(word)) {
            draft_.warnings.push_back(concatenated(word, " is both a variable and a keyword, and under ",
                                                   keyword_of(list), " it is read as the ",
                                                   is_name ? "variable" : "keyword", "; indent the names to be sure"));
        }
        return is_name;
    }

    // A continuous variable that only Bounds names may be a slip for another.
    void warn_of_unused_variables() {
        std::vector<uint8_t> is_used = draft_.is_integer;
        for (const Indices* named : {&draft_.matrix.columns, &draft_.products.rows, &draft_.products.columns,
                                     &draft_.row_products.rows, &draft_.row_products.columns}) {
            for (const int64_t j : *named) is_used[j] = 1;
        }
        for (int64_t j = in_objective_; j < draft_.variable_count(); ++j) {
            if (is_used[j] != 0 || compare(draft_.lower[j], draft_.upper[j]) == 0) continue;
            return draft_.warnings.push_back(concatenated("variables that occur only in Bounds, such as ",
                                                          draft_.names[j], ", affect nothing else"));
        }
    }

    void check_outline(std::span<const LpSpan> spans) {
        const bool has_end = std::ranges::any_of(spans, [](const LpSpan& x) { return x.section == LpSection::end; });
        if (!has_end && trimmed_right(text_).ends_with(';')) {
            throw Refusal("this looks like lp_solve's LP format, but only CPLEX's LP format is read");
        }
        const auto is_goal = [](LpSection x) {
            return x == LpSection::minimize || x == LpSection::maximize || x == LpSection::objectives;
        };
        if (spans.empty() || !is_goal(spans[0].section) || !trimmed(text_.substr(0, spans[0].keyword)).empty()) {
            throw expected("Minimize or Maximize, with which an LP file starts");
        }
        if (!has_end) {
            go_to(text_.size(), text_.size());
            throw Refusal("the file stops here with no End, so it may be cut off");
        }
    }

    void read_section(const LpSpan& span, bool is_first) {
        go_to(span.start, span.end);
        switch (span.section) {
            case LpSection::minimize:
            case LpSection::maximize:
                if (!is_first) {
                    go_to(span.keyword, span.end);
                    throw Refusal("a second objective starts here, and several objectives are not supported");
                }
                draft_.maximize = span.section == LpSection::maximize;
                return read_objective();
            case LpSection::constraints:
                while (at_.has_more()) read_constraint();
                return;
            case LpSection::bounds:
                while (at_.has_more()) read_bound();
                return;
            case LpSection::integers:
                while (at_.has_more()) {
                    const int64_t variable = listed_variable();
                    draft_.is_integer[variable] = 1;
                }
                return;
            case LpSection::binaries:
                while (at_.has_more()) binaries_.push_back(listed_variable());
                return;
            case LpSection::end:
                go_to(span.start, text_.size());
                if (at_.has_more()) throw expected("nothing after End");
                return;
            case LpSection::objectives:
                return refuse_unless_empty("several objectives");
            case LpSection::general_constraints:
                return refuse_unless_empty("general constraints");
            case LpSection::semi_continuous:
            case LpSection::semi_integer:
                while (at_.has_more()) {
                    const int64_t variable = listed_variable();
                    draft_.semi_continuous.push_back(variable);
                    if (span.section == LpSection::semi_integer) draft_.is_integer[variable] = 1;
                }
                return;
            case LpSection::special_ordered_sets:
                return refuse_unless_empty("SOS constraints (special ordered sets)");
            case LpSection::piecewise_linear:
                return refuse_unless_empty("piecewise-linear sections");
        }
    }

    void refuse_unless_empty(Text content) const {
        if (at_.has_more()) throw Refusal(concatenated(content, " are not supported: ", ahead()));
    }

    void read_objective() {
        at_.label();
        Sum objective;
        read_sum(objective, false);
        if (at_.has_more()) throw expected("+ or - and a term of the objective, or the next section");
        for (const auto& [j, value] : objective.linear) {
            caller_.count_step();
            draft_.linear.set(j, draft_.linear[j] + value);
        }
        in_objective_ = draft_.variable_count();
        draft_.products = std::move(objective.products);
        draft_.constant = std::move(objective.constant);
    }

    void read_constraint() {
        const LpCursor start = at_;
        const Text given = at_.label();
        const std::string label = given.empty() ? std::to_string(draft_.row_count() + 1) : std::string(given);
        const LpCursor after_label = at_;
        LpLimit left = at_.left_limit();
        // In "0 >= -1", which some writers give for an empty row, the first number is the sum.
        if (left && starts_with_lone_number(at_)) {
            left = {};
            at_ = after_label;
        }
        Sum body;
        read_sum(body, false);
        const LpLimit right = at_.right_limit();
        if (!right && (!left || (body.linear.empty() && !body.has_bracket) || !is_between_constraints())) {
            throw expected("+ or -, or else <=, >= or = and a number, in constraint " + label);
        }
        if (const Text next = trimmed_left(at_.rest()); next.starts_with("->") || next.starts_with("<->")) {
            throw Refusal(
                concatenated("constraint ", label, " is an indicator constraint, and those are not supported"));
        }
        if (!is_between_constraints()) {
            throw expected(concatenated("the end of constraint ", label, ", whose right-hand side must be one number"));
        }
        const LpCursor end = std::exchange(at_, start);
        for (size_t k = 0; k < body.products.size(); ++k) {
            caller_.count_step();
            const Entries& products = body.products;
            draft_.add_row_product(draft_.row_count(), products.rows[k], products.columns[k], products.values[k]);
        }
        const auto [lower, upper] = limits_of(left, right, caller_);
        for (auto& [j, value] : body.linear) {
            caller_.count_step();
            draft_.matrix.add(draft_.row_count(), j, std::move(value));
        }
        draft_.add_row(label, lower.value_or(no_limit(-1)) - body.constant,
                       upper.value_or(no_limit(1)) - body.constant);
        at_ = end;
    }

    bool is_between_constraints() const { return at_.is_at_line_end() || !LpCursor(at_).label().empty(); }

    void read_bound() {
        LpCursor cursor = at_;
        LpLimit left = cursor.left_limit();
        cursor.skip_spaces();
        if (LpCursor(cursor).name().empty()) {  // In "inf <= 3", inf is meant as a name, and is refused as one.
            left = {};
            cursor = LpCursor(trimmed_left(at_.rest()));
        }
        const Text name = cursor.name();
        const LpCursor after_name = cursor;
        const bool is_free = is_keyword(cursor.name_in_line(), "free") && cursor.is_at_word_end();
        LpLimit right;
        if (!is_free) {
            cursor = after_name;
            right = cursor.right_limit();
            if (!cursor.is_at_word_end()) {
                right = {};
                cursor = after_name;
            }
        }
        if (name.empty() || !(left || is_free || right)) {
            throw expected("a bound such as '0 <= x <= 9', 'x >= -inf' or 'x free'");
        }
        if (left && is_free) throw Refusal(concatenated(name, " is both bounded and free"));
        const auto [lower, upper] = is_free ? Limits{no_limit(-1), no_limit(1)} : limits_of(left, right, caller_);
        const int64_t j = variable(name);
        if (lower) {
            draft_.lower.set(j, *lower);
            is_bounded_below_[j] = true;
        }
        if (upper) draft_.upper.set(j, *upper);
        at_ = cursor;
    }

    int64_t listed_variable() {
        LpCursor cursor = at_;
        const Text word = cursor.word();
        const bool is_name = LpCursor(word).name().size() == word.size() && !is_among(word.back(), ",;");
        if (!is_name && !variables_.contains(word)) throw expected("variables' names with blanks between them");
        const int64_t j = variable(word);
        at_ = cursor;
        return j;
    }

    // Reads terms for as long as there are any.
    void read_sum(Sum& sum, bool in_brackets) {
        for (bool is_first = true;; is_first = false) {
            caller_.count_step();
            LpCursor cursor = at_;
            LpTerm term = cursor.term();
            const bool is_empty = term.number.empty() && term.name.empty() && !term.opens_bracket;
            if (term.signs.empty() && (!is_first || is_empty)) return;
            Fraction value = term.number.empty() ? Fraction{1} : exact_number(term.number, caller_);
            if (std::ranges::count(term.signs, '-') % 2 == 1) value = -value;
            if (in_brackets && !term.name.empty() && term.other.empty() && term.exponent.empty()) {
                term.other = cursor.name_in_line();  // Early versions of SCIP left out the *.
            }
            if (!term.other.empty() || !term.exponent.empty()) {
                add_product(sum, term, std::move(value));
            } else if (in_brackets) {
                throw expected("a square or a product of two variables, as brackets hold nothing else");
            } else if (!term.name.empty()) {
                sum.linear.emplace_back(variable(term.name), std::move(value));
            } else if (term.opens_bracket) {
                at_ = cursor;
                read_bracket(sum, value);
                continue;
            } else if (!term.number.empty()) {
                sum.constant = in_lowest_terms(sum.constant + value);
            } else {
                at_ = cursor;
                throw expected("a number or a variable after the sign");
            }
            at_ = cursor;
        }
    }

    void add_product(Sum& sum, const LpTerm& term, Fraction value) {
        if (!term.exponent.empty() && compare(exact_number(term.exponent, caller_), {2}) != 0) {
            throw Refusal(
                concatenated(term.name, " has the exponent ", term.exponent, ", but an LP file can hold only squares"));
        }
        const int64_t first = variable(term.name);
        sum.products.add(first, term.other.empty() ? first : variable(term.other), std::move(value));
    }

    void read_bracket(Sum& sum, const Fraction& factor) {
        const size_t first = sum.products.size();
        sum.has_bracket = true;
        read_sum(sum, true);
        const LpCursor close = at_;
        if (!at_.closing_bracket()) throw expected("+, - or ]");
        const Text written = at_.divisor();
        const Fraction divisor = written.empty() ? Fraction{1} : exact_number(written, caller_);
        if (divisor.sign() == 0) {
            at_ = close;
            throw Refusal("the bracket is divided by 0");
        }
        Fractions& values = sum.products.values;
        for (size_t k = first; k < values.size(); ++k) {
            caller_.count_step();
            values.set(k, values[k] * factor / divisor);
        }
    }

    int64_t variable(Text name) {
        caller_.count_step();
        const auto [place, is_new] = variables_.try_emplace(name, draft_.variable_count());
        if (!is_new) return place->second;
        if (is_infinity(name) || is_keyword(name, "nan")) {
            throw Refusal(caller_.quoted(name, name.size()) +
                          " is neither a finite number nor a name that a variable may have");
        }
        is_bounded_below_.push_back(false);
        return draft_.add_variable(name);
    }

    void go_to(size_t start, size_t end) { at_ = LpCursor(text_.substr(start, end - start)); }

    std::string ahead() const {
        Text shown = first_characters(trimmed_left(at_.rest()), characters_shown);
        return shown.empty() ? "nothing more" : caller_.quoted(trimmed_right(take_line(shown)), characters_shown);
    }

    Refusal expected(Text wanted) const {
        const std::string found = ahead();
        const bool has_decimal_comma = found.starts_with("',") && is_digit(found[2]);
        const Text hint = has_decimal_comma ? " (decimals are written with a point)" : "";
        return Refusal(concatenated("expected ", wanted, ", but found ", found, hint));
    }

    Text text_;
    LpCursor at_;
    Caller& caller_;
    Draft draft_;
    std::unordered_map<Text, int64_t> variables_;
    std::vector<bool> is_bounded_below_;
    Indices binaries_;
    int64_t in_objective_ = 0;  // The objective comes first, so it holds the first so many variables.
};

}  // namespace

Draft read_lp(Text text, std::span<const LpSpan> spans, Caller& caller) {
    LpReader reader(text, caller);
    try {
        return reader.read(spans);
    } catch (const Refusal& refusal) {
        throw Refusal(refusal.what(), reader.line());
    }
}

}  // namespace zconvex::formats
