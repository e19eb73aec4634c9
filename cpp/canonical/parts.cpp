#include "canonical/parts.hpp"

#include <algorithm>
#include <stdexcept>

#include "common/disjoint_sets.hpp"

namespace zconvex::canonical {

namespace {

// Enough to share the cost of starting a method, and few enough for every method's limits.
constexpr size_t lone_variables_per_part = 64;

std::vector<bool> linked_variables(const Program& program, std::span<const int64_t> first,
                                   std::span<const int64_t> second) {
    std::vector<bool> is_linked(program.n);
    for (const auto variables : {std::span<const int64_t>(program.rows->columns), first, second}) {
        for (const int64_t j : variables) is_linked.at(j) = true;
    }
    for (size_t j = 0; j < program.n; ++j) {
        if (program.intervals->is_fixed(j) && (is_linked[j] || !program.costs->is_zero(j))) {
            throw std::logic_error(
                "a fault in zconvex: presolve has left a fixed variable in a row, a product or a cost");
        }
    }
    return is_linked;
}

std::vector<Indices> groups_of(const Program& program, std::span<const int64_t> first, std::span<const int64_t> second,
                               bool split) {
    const std::vector<bool> is_linked = linked_variables(program, first, second);
    const SparseMatrix& rows = *program.rows;
    DisjointSets sets(program.n);
    for (size_t row = 0; row < rows.height(); ++row) {
        for (int64_t k = rows.starts[row] + 1; k < rows.starts[row + 1]; ++k)
            sets.join(rows.columns[k - 1], rows.columns[k]);
    }
    for (size_t k = 0; k < first.size(); ++k) sets.join(first[k], second[k]);
    std::vector<Indices> batches;
    std::vector<Indices> components;
    Indices component_of(program.n, -1);
    for (int64_t j = 0; j < std::ssize(is_linked); ++j) {
        if (program.intervals->is_fixed(j)) continue;
        if (split && !is_linked[j]) {
            if (batches.empty() || batches.back().size() == lone_variables_per_part) batches.emplace_back();
            batches.back().push_back(j);
            continue;
        }
        int64_t& component = component_of[split ? sets.root(j) : 0];
        if (component < 0) {
            component = std::ssize(components);
            components.emplace_back();
        }
        components[component].push_back(j);
    }
    std::ranges::stable_sort(components, {}, [](const Indices& group) { return group.size(); });
    std::ranges::move(components, std::back_inserter(batches));
    return batches;
}

}  // namespace

std::vector<Part> parts_of(const Program& program, std::span<const int64_t> first, std::span<const int64_t> second,
                           bool split) {
    std::vector<Indices> groups = groups_of(program, first, second, split);
    std::vector<Part> parts;
    if (groups.size() == 1 && groups[0].size() == program.n) {
        parts.push_back({program, std::move(groups[0])});
        return parts;
    }
    Indices group_of(program.n);
    Indices place(program.n);
    for (int64_t group = 0; group < std::ssize(groups); ++group) {
        for (int64_t k = 0; k < std::ssize(groups[group]); ++k) {
            group_of[groups[group][k]] = group;
            place[groups[group][k]] = k;
        }
    }
    std::vector<Indices> rows(groups.size());
    for (size_t row = 0; row < program.rows->height(); ++row) {
        rows[group_of[program.rows->columns[program.rows->starts[row]]]].push_back(static_cast<int64_t>(row));
    }
    for (size_t group = 0; group < groups.size(); ++group) {
        Program part = selection(program, groups[group], rows[group], place);
        parts.push_back({std::move(part), std::move(groups[group])});
    }
    return parts;
}

}  // namespace zconvex::canonical
