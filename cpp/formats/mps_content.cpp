#include "formats/mps_content.hpp"

#include <algorithm>
#include <utility>

#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

constexpr int64_t nowhere = -1;

void add_constraint(Draft& draft, const MpsRow& row, const Fraction& rhs) {
    const Fraction range = row.range.value_or(row.side == 0 ? Fraction{0} : no_limit(1));
    const Fraction width = range.sign() < 0 ? -range : range;
    if (row.side < 0 || (row.side == 0 && range.sign() > 0)) {
        draft.add_row(row.name, rhs, rhs + width);
    } else {
        draft.add_row(row.name, rhs - width, rhs);
    }
}

// Returns each row's number among the constraints.
Indices complete_rows(MpsContent& content, Caller& caller) {
    Draft& draft = content.draft;
    int64_t objective = nowhere;
    Indices numbers;
    for (const MpsRow& row : content.rows) {
        caller.count_step();
        const Fraction rhs = row.rhs.value_or(Fraction{0});
        if (row.is_free && content.objective == row.name) {
            objective = std::ssize(numbers);
            draft.constant = -rhs;
        }
        const bool is_constraint = !row.is_free && is_finite(rhs);
        numbers.push_back(is_constraint ? draft.row_count() : nowhere);
        if (is_constraint) add_constraint(draft, row, rhs);
    }
    if (content.objective && objective == nowhere) {
        throw Refusal(concatenated("OBJNAME names ", *content.objective, ", which is not a row of the kind N"));
    }
    const auto& [rows, columns, values] = content.entries;
    for (size_t k = 0; k < rows.size(); ++k) {
        caller.count_step();
        if (rows[k] == objective) draft.linear.set(columns[k], values[k]);
        if (numbers[rows[k]] != nowhere) draft.matrix.add(numbers[rows[k]], columns[k], values[k]);
    }
    return numbers;
}

// A line of BOUNDS that was plainly meant for another column must not pass for a new one.
void refuse_slips(const MpsContent& content, const Indices& unused, const Caller& caller) {
    const auto& names = content.draft.names;
    std::unordered_map<std::string, Text> without_bounds;
    for (size_t j = 0; j < names.size(); ++j) {
        if (content.columns[j].bound_line == 0) without_bounds[caller.case_folded(names[j])] = names[j];
    }
    for (const int64_t j : unused) {
        const int64_t line = content.columns[j].bound_line;
        if (content.bound_set == names[j]) {
            throw Refusal(concatenated("the bound names the set ", names[j], ", but no column"), line);
        }
        if (const auto meant = without_bounds.find(caller.case_folded(names[j])); meant != without_bounds.end()) {
            throw Refusal(concatenated("the column ", names[j], " is not declared in COLUMNS, and ", meant->second,
                                       " has no bounds"),
                          line);
        }
    }
}

// A continuous column that nothing uses is fixed, at the value nearest to 0 that its bounds allow.
void settle(Draft& draft, int64_t column) {
    const Fraction lower = draft.lower[column];
    const Fraction upper = draft.upper[column];
    if (compare(lower, upper) > 0) {
        draft.is_integer[column] = 1;  // There is no value, and the solver will say so.
    } else if (draft.is_integer[column] == 0) {
        const Fraction value = lower.sign() > 0 ? lower : upper.sign() < 0 ? upper : Fraction{0};
        draft.lower.set(column, value);
        draft.upper.set(column, value);
    }
}

void complete_columns(MpsContent& content, const Caller& caller) {
    Draft& draft = content.draft;
    Indices unused;
    for (int64_t j = 0; j < draft.variable_count(); ++j) {
        if (content.columns[j].is_only_in_bounds) unused.push_back(j);
    }
    if (!unused.empty()) refuse_slips(content, unused, caller);
    for (const int64_t j : content.bounded) {
        if (content.columns[j].has_lower || draft.upper[j].sign() >= 0) continue;
        throw Refusal(draft.names[j] +
                          " has a negative upper bound and no lower one, which some solvers read as 0 "
                          "and some as none; add an LO or MI line",
                      content.columns[j].bound_line);
    }
    for (int64_t j = 0; j < draft.variable_count(); ++j) {
        const bool is_binary_by_default = draft.is_integer[j] != 0 && content.columns[j].bound_line == 0;
        if (is_binary_by_default && draft.warnings.empty()) {
            draft.warnings.push_back(concatenated("integer columns with no bounds, such as ", draft.names[j],
                                                  ", are 0-1 by MPS's convention"));
        }
        if (is_binary_by_default || content.columns[j].is_binary) draft.make_binary(j);
    }
    for (const int64_t j : unused) settle(draft, j);
    if (!unused.empty()) {
        draft.warnings.push_back(concatenated("columns that occur only in BOUNDS, such as ", draft.names[unused[0]],
                                              ", affect nothing else"));
    }
}

Fraction mirror_of(const MpsHessian& hessian, size_t k) {
    const auto mirror = hessian.index.find(place_of(hessian.entries.columns[k], hessian.entries.rows[k]));
    return mirror == hessian.index.end() ? Fraction{0} : hessian.entries.values[mirror->second];
}

// QUADOBJ should list one triangle, but some versions of Pyomo write the whole symmetric matrix there.
bool lists_both_triangles(const MpsHessian& hessian, Draft& draft, Caller& caller) {
    const auto& [rows, columns, values] = hessian.entries;
    std::optional<size_t> doubled;
    bool is_symmetric = true;
    for (size_t k = 0; k < rows.size(); ++k) {
        caller.count_step();
        if (rows[k] == columns[k] || values[k].sign() == 0) continue;
        const Fraction mirrored = mirror_of(hessian, k);
        if (!doubled && mirrored.sign() != 0) doubled = k;
        is_symmetric = is_symmetric && compare(mirrored, values[k]) == 0;
    }
    if (!doubled) return false;
    const Text reading = is_symmetric ? "as the whole symmetric matrix, like QMATRIX, while some solvers add the two"
                                      : "with the two added up, while some solvers take it for the whole matrix";
    draft.warnings.push_back(concatenated("QUADOBJ lists both triangles, as for ", draft.names[rows[*doubled]], " and ",
                                          draft.names[columns[*doubled]], ", which is ambiguous. It is read ",
                                          reading));
    return is_symmetric;
}

// A section stands for z'Qz / 2, but QCMATRIX for z'Qz. It and QMATRIX list all of Q, and the others one triangle.
void add_hessian(Draft& draft, const MpsHessian& hessian, const Indices& row_numbers, Caller& caller) {
    const bool is_halved = hessian.section != "QCMATRIX";
    const bool is_whole = hessian.section == "QMATRIX" || !is_halved ||
                          (hessian.section == "QUADOBJ" && lists_both_triangles(hessian, draft, caller));
    const bool must_be_triangle = hessian.section == "QSECTION";
    const auto& [rows, columns, values] = hessian.entries;
    for (size_t k = 0; k < rows.size(); ++k) {
        caller.count_step();
        const int64_t i = rows[k];
        const int64_t j = columns[k];
        if (i != j && (is_whole || must_be_triangle)) {
            const Fraction mirrored = mirror_of(hessian, k);
            if (is_whole ? compare(mirrored, values[k]) != 0 : mirrored.sign() != 0) {
                const Text rule = is_whole ? "both triangles of a symmetric matrix" : "only one triangle";
                const Text first = draft.names[i];
                const Text second = draft.names[j];
                throw Refusal(concatenated(hessian.section, " must list ", rule, ", but has ", fraction_text(values[k]),
                                           " at (", first, ", ", second, ") and ", fraction_text(mirrored), " at (",
                                           second, ", ", first, ")"),
                              hessian.lines[k]);
            }
        }
        const Fraction value = is_halved && (is_whole || i == j) ? values[k] * Fraction{1, 2} : values[k];
        if (hessian.row == nowhere) {
            draft.products.add(i, j, value);
        } else if (row_numbers[hessian.row] != nowhere) {
            draft.add_row_product(row_numbers[hessian.row], i, j, value);
        }
    }
}

}  // namespace

Draft completed(MpsContent content, Caller& caller) {
    const Indices row_numbers = complete_rows(content, caller);
    complete_columns(content, caller);
    for (const MpsHessian& hessian : content.hessians) add_hessian(content.draft, hessian, row_numbers, caller);
    return std::move(content.draft);
}

}  // namespace zconvex::formats
