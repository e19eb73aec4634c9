#include "methods/blocks/structure.hpp"

#include <algorithm>

#include "common/disjoint_sets.hpp"
#include "methods/prices/float_program.hpp"

namespace zconvex::blocks {

namespace {

// The work of finding the prices, or of searching the shared variables, grows quickly with their number.
constexpr size_t most_shared = 64;

// Of the lines that come first in an order, those to take out so that the rest joins only small sets of members.
std::vector<int> border_of(const Lines& lines, int members, const std::vector<int>& order) {
    DisjointSets sets(members);
    int largest = 1;
    const auto join = [&](DisjointSets& joined, int line) {
        for (const Entry& entry : lines[line]) {
            joined.join(lines[line].front().index, entry.index);
            largest = std::max(largest, joined.size_of(entry.index));
        }
    };
    const size_t most = std::min(most_shared, order.size() - 1);
    for (size_t i = most; i < order.size(); ++i) join(sets, order[i]);
    DisjointSets best = sets;
    size_t best_count = 0;
    size_t least = SIZE_MAX;
    for (size_t count = most; count > 0 && 3 * largest <= 2 * members; --count) {
        if (largest + 2 * count <= least) {
            least = largest + 2 * count;
            best_count = count;
        }
        join(sets, order[count - 1]);
    }
    for (size_t i = best_count; i < most && best_count > 0; ++i) join(best, order[i]);
    std::vector<int> border;
    for (const int line : std::span(order).first(best_count)) {
        const auto is_apart = [&](const Entry& a) { return best.root(a.index) != best.root(lines[line][0].index); };
        if (std::ranges::any_of(lines[line], is_apart)) border.push_back(line);
    }
    std::ranges::sort(border);
    return border;
}

template <class Key>
std::vector<int> ordered_by(int count, const Key& key) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    const auto first = static_cast<ptrdiff_t>(std::min(most_shared, order.size()));
    std::partial_sort(order.begin(), order.begin() + first, order.end(),
                      [&](int a, int b) { return std::pair(key(a), a) < std::pair(key(b), b); });
    return order;
}

Structure split_by(const Lines& rows, int n, std::vector<int> shared, bool shares_rows) {
    Structure structure;
    structure.shares_rows = shares_rows;
    std::vector<bool> is_shared(n + rows.size());
    for (int& k : shared) is_shared[k += shares_rows ? n : 0] = true;
    structure.shared = std::move(shared);
    DisjointSets sets(is_shared.size());
    for (int i = 0; i < rows.size(); ++i) {
        for (const Entry& entry : rows[i]) {
            if (!is_shared[n + i] && !is_shared[entry.index]) sets.join(entry.index, n + i);
        }
    }
    std::vector<int> numbers(is_shared.size(), -1);
    for (int k = 0; k < n + rows.size(); ++k) {
        if (is_shared[k]) continue;
        int& number = numbers[sets.root(k)];
        if (k >= n) {
            (number < 0 ? structure.shared_rows : structure.groups[number].rows).push_back(k);
            continue;
        }
        if (number < 0) {
            number = static_cast<int>(structure.groups.size());
            structure.groups.emplace_back();
        }
        structure.groups[number].variables.push_back(k);
    }
    for (const Structure::Group& group : structure.groups) {
        if (group.rows.empty()) continue;
        const auto size = static_cast<int>(group.variables.size());
        ++structure.blocks;
        structure.covered += size;
        structure.largest = std::max(structure.largest, size);
    }
    return structure;
}

bool is_useful(const Structure& structure, const Lines& rows, int n) {
    const auto is_plain = [&](const Structure::Group& group) {
        const auto is_a_sign = [](const Entry& entry) { return std::abs(entry.value) == 1; };
        return group.rows.empty() ||
               (group.rows.size() == 1 && std::ranges::all_of(rows[group.rows[0] - n], is_a_sign));
    };
    return structure.groups.size() >= 2 && !std::ranges::all_of(structure.groups, is_plain);
}

}  // namespace

std::optional<Structure> structure_of(const canonical::Program& program) {
    const SparseMatrix& matrix = *program.rows;
    const auto n = static_cast<int>(program.n);
    if (matrix.height() < 2) return std::nullopt;
    Lines rows;
    for (size_t i = 0; i < matrix.height(); ++i) {
        for (int64_t k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k) {
            rows.entries.push_back({static_cast<int>(matrix.columns[k]), matrix.values.tops[k].to_double()});
        }
        rows.end_line();
    }
    const Lines columns = rows.transposed(n);
    std::optional<Structure> best;
    const auto effort = [](const Structure& structure) { return structure.largest + 2 * structure.shared.size(); };
    const auto consider = [&](bool shares_rows, const auto& key) {
        const Lines& lines = shares_rows ? rows : columns;
        std::vector<int> border = border_of(lines, shares_rows ? n : rows.size(), ordered_by(lines.size(), key));
        if (border.empty()) return;
        Structure structure = split_by(rows, n, std::move(border), shares_rows);
        if (is_useful(structure, rows, n) && (!best || effort(structure) < effort(*best))) best = std::move(structure);
    };
    // Shared rows are mostly the longest. Under a few large blocks they are the shortest, or the only equations.
    const auto length = [&](int i) { return std::ssize(rows[i]); };
    consider(true, [&](int i) { return -length(i); });
    consider(true, [&](int i) { return program.intervals->is_fixed(n + i) ? -length(i) : length(i); });
    consider(false, [&](int j) { return -std::ssize(columns[j]); });
    return best;
}

}  // namespace zconvex::blocks
