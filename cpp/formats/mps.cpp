#include "formats/mps.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <unordered_set>
#include <utility>

#include "formats/mps_content.hpp"
#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

using Split = void (*)(Text, Fields&);

bool is_one_of(Text word, std::initializer_list<Text> keywords) {
    return std::ranges::any_of(keywords, [word](Text keyword) { return is_keyword(word, keyword); });
}

bool is_digits(Text text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

Text without_sign(Text token) { return !token.empty() && is_among(token[0], "+-") ? token.substr(1) : token; }

bool looks_like_number(Text token) {
    token = without_sign(token);
    const size_t end = std::min(token.find_first_not_of("0123456789."), token.size());
    if (end == 0) return is_infinity(token);
    return end == token.size() || (is_among(token[end], "eEdD") && is_digits(without_sign(token.substr(end + 1))));
}

std::string marker_in(Text field) {
    while (!field.empty() && is_among(field.front(), "'\"")) field.remove_prefix(1);
    while (!field.empty() && is_among(field.back(), "'\"")) field.remove_suffix(1);
    return upper_case(field);
}

// A line that does not keep to the fixed columns is split at its blanks.
void split_fixed(Text line, Fields& fields) {
    fields.clear();
    Text rest = line;
    if (leading_space(line) == 0) {
        fields.push_back(take_word(rest));
        if (!trimmed_left(rest).empty()) fields.push_back(trimmed_left(rest));
        return;
    }
    rest = trimmed_right(line);
    const auto take = [&rest](size_t count) {
        const Text taken = first_characters(rest, count);
        rest.remove_prefix(taken.size());
        return taken;
    };
    constexpr std::array<std::pair<size_t, size_t>, 6> gaps_and_widths{
        {{1, 2}, {1, 8}, {2, 8}, {2, 12}, {3, 8}, {2, 12}}};
    for (const auto& [gap, width] : gaps_and_widths) {
        if (take(gap).find_first_not_of(' ') != Text::npos) return split(line, fields);
        if (const Text field = trimmed(take(width)); !field.empty()) fields.push_back(field);
    }
    if (!rest.empty()) split(line, fields);
}

bool has_endata(Text text) {
    for (size_t end = text.size(); end > 0;) {
        const size_t start = text.rfind('\n', end - 1) + 1;  // 0 on the first line.
        if (is_keyword(trimmed(text.substr(start, end - start)), "ENDATA")) return true;
        end = start == 0 ? 0 : start - 1;
    }
    return false;
}

class MpsReader {
public:
    explicit MpsReader(Caller& caller) : caller_(caller) {}

    Draft read(Text text, Split split_line) {
        try {
            read_lines(text, split_line);
            return completed(std::move(content_), caller_);
        } catch (const Refusal& refusal) {
            throw Refusal(refusal.what(), refusal.line == 0 ? line_ : refusal.line);
        }
    }

private:
    using Handler = void (MpsReader::*)();

    static Handler handler_of(Text section) {
        static const std::map<Text, Handler> handlers{
            {"NAME", &MpsReader::refuse_stray},           {"ENDATA", &MpsReader::refuse_stray},
            {"OBJSENSE", &MpsReader::read_sense},         {"OBJSENS", &MpsReader::read_sense},
            {"OBJNAME", &MpsReader::read_objective_name}, {"ROWS", &MpsReader::read_row},
            {"LAZYCONS", &MpsReader::read_row},           {"USERCUTS", &MpsReader::read_row},
            {"COLUMNS", &MpsReader::read_column},         {"RHS", &MpsReader::read_row_values},
            {"RANGES", &MpsReader::read_row_values},      {"BOUNDS", &MpsReader::read_bound},
            {"QUADOBJ", &MpsReader::read_quadratic},      {"QMATRIX", &MpsReader::read_quadratic},
            {"QSECTION", &MpsReader::read_quadratic},     {"QCMATRIX", &MpsReader::read_quadratic}};
        if (const auto found = handlers.find(section); found != handlers.end()) return found->second;
        return unsupported_content(section).empty() ? nullptr : &MpsReader::refuse_unsupported;
    }

    static Text unsupported_content(Text section) {
        if (section == "SOS" || section == "SETS") return "SOS constraints (special ordered sets)";
        if (section == "INDICATORS") return "indicator constraints";
        if (section == "CSECTION") return "conic constraints";
        if (section == "GENCONS") return "general constraints";
        return section == "PWLOBJ" ? "piecewise-linear sections" : "";
    }

    void read_lines(Text text, Split split_line) {
        const bool is_whole = has_endata(text);
        for (int64_t number = 1; !text.empty(); ++number) {
            caller_.count_step();
            const Text line = take_line(text);
            if (trimmed_left(line).empty()) continue;
            line_ = number;
            split_line(line, fields_);
            if (handler_ == &MpsReader::read_row) drop_level(line);
            if (line[0] == '*' || fields_[0] == "*") {
                if (trimmed(line) == "*SENSE:Maximize") content_.draft.maximize = true;  // PuLP says it nowhere else.
                continue;
            }
            const bool may_be_header = fields_.size() == 1 || leading_space(line) == 0 || section_.empty();
            if (may_be_header && starts_section()) continue;
            if (is_whole || section_.empty()) (this->*handler_)();
        }
        if (!is_whole) throw Refusal("the file stops here with no ENDATA, so it may be cut off");
    }

    // Gurobi's level of laziness does not change the program.
    void drop_level(Text line) {
        const Text keyword = take_word(line);
        if (!is_one_of(keyword, {"LAZYCONS", "USERCUTS"})) return;
        const Text level = trimmed(line);
        if (is_digits(level.substr(level.starts_with('-') ? 1 : 0))) fields_ = {keyword};
    }

    bool starts_section() {
        const std::string keyword = upper_case(fields_[0]);
        const Handler handler = handler_of(keyword);
        const bool takes_title =
            is_one_of(keyword, {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"});
        if (handler == nullptr || (fields_.size() > 1 && !takes_title)) return false;
        if (section_ == "ENDATA" || (keyword == "NAME" && !rows_.empty())) return false;
        section_ = keyword;
        handler_ = handler;
        title_ = std::string(trimmed(joined(fields_, 1)));
        if (!title_.empty() && keyword.starts_with("OBJ")) {
            fields_ = {title_};
            (this->*handler_)();
        }
        return true;
    }

    std::string quoted_line(size_t most = 40) const { return caller_.quoted(joined(fields_), most); }

    Refusal malformed(Text wanted) const {
        const std::string found = quoted_line(60);
        if (fields_.size() == 1) {
            return Refusal(concatenated(found, " is neither a known section nor a whole line of ", section_));
        }
        return Refusal(concatenated("a line of ", section_, " holds ", wanted, ", but this one is ", found));
    }

    void refuse_stray() {
        const Text wanted = section_ == "ENDATA" ? "nothing after ENDATA" : "a section of an MPS file, such as ROWS";
        throw Refusal(concatenated("expected ", wanted, ", but found ", quoted_line()));
    }

    void refuse_unsupported() {
        throw Refusal(concatenated(unsupported_content(section_), " are not supported: ", quoted_line()));
    }

    void read_sense() {
        const bool is_maximum = is_one_of(fields_[0], {"MAX", "MAXIMIZE", "MAXIMISE"});
        if (fields_.size() != 1 || !(is_maximum || is_one_of(fields_[0], {"MIN", "MINIMIZE", "MINIMISE"}))) {
            throw Refusal("OBJSENSE must be MIN or MAX, not " + quoted_line());
        }
        content_.draft.maximize = is_maximum;
    }

    void read_objective_name() { content_.objective = joined(fields_); }

    void read_row() {
        const std::string kind = upper_case(fields_[0]);
        if (kind == "N" && fields_.size() == 6) throw Refusal("several objectives are not supported");
        if (fields_.size() > 2 && fields_[2].starts_with('$')) fields_.resize(2);
        if (fields_.size() != 2 || !is_one_of(kind, {"N", "E", "L", "G"})) throw malformed("N, E, L or G and a name");
        const Text name = fields_[1];
        if (!rows_.try_emplace(name, std::ssize(rows_)).second) {
            throw Refusal(concatenated("two rows have the name ", name));
        }
        MpsRow& row = content_.rows.emplace_back();
        row.name = name;
        row.is_free = kind == "N";
        row.side = int{kind == "L"} - int{kind == "G"};
        if (kind == "N" && !content_.objective) content_.objective = std::string(name);
    }

    // Calls take(row, number) for the pairs from a field on. A $ in place of a row's name starts a comment.
    template <class Take>
    void for_each_pair(size_t start, const Take& take) const {
        for (size_t k = start; k < fields_.size() || k == start; k += 2) {
            const Text name = k < fields_.size() ? fields_[k] : "";
            const auto row = rows_.find(name);
            if (name.starts_with('$') && row == rows_.end()) return;
            if (k + 1 >= fields_.size()) throw malformed("a name, then pairs of a row and a number");
            if (row == rows_.end()) throw Refusal(concatenated("the row ", name, " is not declared in ROWS"));
            take(row->second, fields_[k + 1]);
        }
    }

    // Its index, and whether it is new.
    std::pair<int64_t, bool> column_named(Text name) {
        const auto [place, is_new] = columns_.try_emplace(name, std::ssize(columns_));
        if (is_new) {
            content_.draft.add_variable(name);
            content_.columns.emplace_back();
        }
        return {place->second, is_new};
    }

    void read_column() {
        if (fields_.size() == 3 && marker_in(fields_[1]) == "MARKER" && !rows_.contains(fields_[1])) {
            const std::string marker = marker_in(fields_[2]);
            if (marker != "INTORG" && marker != "INTEND") {
                throw Refusal(
                    concatenated("the marker ", marker, " is not supported: only INTORG and INTEND are, and no SOS"));
            }
            is_among_integers_ = marker == "INTORG";
            return;
        }
        const auto named = column_named(fields_[0]);
        const int64_t column = named.first;
        uint8_t& is_integer = content_.draft.is_integer[column];
        if (named.second) is_integer = is_among_integers_ ? 1 : 0;
        if (is_among_integers_ != (is_integer != 0)) {
            throw Refusal(
                concatenated("the column ", fields_[0], " stands both inside and outside the integer markers"));
        }
        content_.columns[column].is_only_in_bounds = false;
        for_each_pair(1, [&](int64_t row, Text number) {
            if (!places_.insert(place_of(column, row)).second) {
                throw Refusal(concatenated("the column ", fields_[0], " has a second entry in the row ",
                                           content_.rows[row].name));
            }
            content_.entries.add(row, column, exact_number(number, caller_));
        });
    }

    void read_row_values() {
        const bool is_rhs = section_ == "RHS";
        const bool has_set_name = fields_.size() % 2 == 1 || !rows_.contains(fields_[0]);
        if (has_set_name && fields_.size() > 1) keep_to_one_set(is_rhs ? rhs_set_ : range_set_, fields_[0]);
        for_each_pair(has_set_name ? 1 : 0, [&](int64_t index, Text number) {
            MpsRow& row = content_.rows[index];
            std::optional<Fraction>& value = is_rhs ? row.rhs : row.range;
            if (value) throw Refusal(concatenated("the row ", row.name, " has a second entry in ", section_));
            value = exact_limit(number, is_rhs ? row.side : int{row.side != 0}, caller_);
        });
    }

    void keep_to_one_set(std::optional<Text>& first, Text name) const {
        if (first && *first != name) {
            throw Refusal(
                concatenated(section_, " holds two sets, ", *first, " and ", name, "; keep the one that is meant"));
        }
        first = name;
    }

    // Whether a column and a number end a bound, where a set's name and a column might.
    bool ends_in_number() const {
        if (fields_.size() == 4) return columns_.contains(fields_[2]) || looks_like_number(fields_[3]);
        if (fields_.size() != 3 || columns_.contains(fields_[2]) || !looks_like_number(fields_[2])) return false;
        return columns_.contains(fields_[1]) || content_.bound_set != fields_[1];
    }

    int64_t bounded_column(Text kind) {
        const bool needs_number = is_one_of(kind, {"UP", "LO", "FX", "UI", "LI", "SC", "SI"});
        // The others need no number, but some writers give one.
        const int64_t names = std::ssize(fields_) - (needs_number || ends_in_number() ? 2 : 1);
        if (names < 1 || names > 2 || !(needs_number || is_one_of(kind, {"FR", "MI", "PL", "BV"}))) {
            throw malformed("a kind such as UP, LO, FX, FR or BV, a set's name, a column and a number");
        }
        if (needs_number && names == 1 && !columns_.contains(fields_[1]) && columns_.contains(fields_[2])) {
            throw Refusal(concatenated("the bound ", kind, " of ", fields_[2], " lacks its number"));
        }
        if (names == 2) keep_to_one_set(content_.bound_set, fields_[1]);
        const auto [j, is_new] = column_named(fields_[names]);  // Writers leave out of COLUMNS what stands in no row.
        if (is_new) content_.columns[j].is_only_in_bounds = true;
        return j;
    }

    void read_bound() {
        const std::string upper_kind = upper_case(fields_[0]);
        const Text kind = upper_kind;
        const int64_t j = bounded_column(kind);
        Draft& draft = content_.draft;
        MpsColumn& column = content_.columns[j];
        if (std::exchange(column.bound_line, line_) == 0) content_.bounded.push_back(j);
        const auto limit = [&](int side) {
            if (kind == "FR" || kind == "MI" || kind == "PL") return no_limit(side);
            return exact_limit(fields_.back(), kind == "FX" ? 0 : side, caller_);
        };
        if (is_one_of(kind, {"LO", "LI", "FX", "FR", "MI"})) {
            draft.lower.set(j, limit(-1));
            column.has_lower = true;
        }
        if (is_one_of(kind, {"UP", "UI", "FX", "FR", "PL", "SC", "SI"})) draft.upper.set(j, limit(1));
        if (kind == "BV") column.is_binary = true;
        if (is_one_of(kind, {"LI", "UI", "SI"})) draft.is_integer[j] = 1;
        if (kind == "SC" || kind == "SI") {
            column.is_only_in_bounds = false;
            draft.semi_continuous.push_back(j);
            if (draft.upper[j].sign() == 0) draft.upper.set(j, no_limit(1));  // So the format spells "no upper bound".
        }
    }

    int64_t column_in_product(Text name) {
        const auto found = columns_.find(name);
        if (found == columns_.end()) throw Refusal(concatenated("the column ", name, " is not declared in COLUMNS"));
        content_.columns[found->second].is_only_in_bounds = false;
        return found->second;
    }

    MpsHessian& current_hessian() {
        int64_t row = -1;
        if (section_ == "QCMATRIX" || (!title_.empty() && content_.objective != title_)) {
            const auto found = rows_.find(title_);
            if (found == rows_.end()) {
                throw Refusal(concatenated(section_, " must name a row that ROWS declares, not '", title_, "'"));
            }
            row = found->second;
        }
        const auto [place, is_new] = hessians_.try_emplace({section_, row}, content_.hessians.size());
        if (is_new) content_.hessians.push_back({.section = section_, .row = row});
        return content_.hessians[place->second];
    }

    void read_quadratic() {
        if (fields_.size() != 3 && fields_.size() != 5) throw malformed("two columns and a number");
        MpsHessian* hessian = &current_hessian();
        for (size_t k = 1; k < fields_.size(); k += 2) {
            const int64_t i = column_in_product(fields_[0]);
            const int64_t j = column_in_product(fields_[k]);
            const Fraction value = exact_number(fields_[k + 1], caller_);
            const auto [place, is_new] = hessian->index.try_emplace(place_of(i, j), hessian->lines.size());
            if (is_new) {
                hessian->entries.add(i, j, value);
                hessian->lines.push_back(line_);
            } else {
                hessian->entries.values.set(place->second, hessian->entries.values[place->second] + value);
                hessian->lines[place->second] = line_;
            }
        }
    }

    Caller& caller_;
    MpsContent content_;
    int64_t line_ = 1;
    Fields fields_;
    std::string section_;
    std::string title_;
    Handler handler_ = &MpsReader::refuse_stray;
    bool is_among_integers_ = false;
    std::unordered_map<Text, int64_t> rows_;
    std::unordered_map<Text, int64_t> columns_;
    std::map<std::pair<std::string, int64_t>, size_t> hessians_;
    std::unordered_set<uint64_t> places_;
    std::optional<Text> rhs_set_;
    std::optional<Text> range_set_;
};

}  // namespace

Draft read_mps(Text text, Caller& caller) {
    try {
        return MpsReader(caller).read(text, split);
    } catch (const Refusal& as_free) {
        try {
            return MpsReader(caller).read(text, split_fixed);  // Only fixed columns allow blanks within names.
        } catch (const Refusal& as_fixed) {
            if (as_fixed.line > as_free.line) throw;
        }
        throw;
    }
}

}  // namespace zconvex::formats
