#include "methods/cuts/differences.hpp"

#include "common/disjoint_sets.hpp"

namespace zconvex::cuts {

std::optional<Network> differences_of(const canonical::Program& program) {
    const SparseMatrix& rows = *program.rows;
    if (rows.columns.size() != 2 * rows.height()) return std::nullopt;
    const auto ends = [&](size_t row) {
        return Arc{static_cast<int>(rows.columns[2 * row + 1]), static_cast<int>(rows.columns[2 * row])};
    };
    DisjointSets negated(program.n);
    for (size_t row = 0; row < rows.height(); ++row) {
        const Integer second = rows.values.tops[2 * row + 1];
        if (rows.values.tops[2 * row] != 1 || abs(second) != 1) return std::nullopt;
        if (!negated.join(ends(row).head, ends(row).tail, second == 1)) return std::nullopt;
    }
    const auto ground = static_cast<int>(program.n);
    Network network{ground + 1, {}};
    network.arcs.reserve(program.size());
    const auto add = [&](Arc arc) { network.arcs.push_back(negated.colour(arc.head) ? Arc{arc.head, arc.tail} : arc); };
    for (int j = 0; j < ground; ++j) add({ground, j});
    for (size_t row = 0; row < rows.height(); ++row) add(ends(row));
    return network;
}

bool can_be_differences(size_t n, std::span<const int64_t> first, std::span<const int64_t> second,
                        std::span<const int64_t> is_sum) {
    DisjointSets negated(n);
    for (size_t k = 0; k < is_sum.size(); ++k) {
        const bool is_a_pair = first[k] != second[k];
        if (is_a_pair && !negated.join(static_cast<int>(first[k]), static_cast<int>(second[k]), is_sum[k] != 0))
            return false;
    }
    return true;
}

}  // namespace zconvex::cuts
