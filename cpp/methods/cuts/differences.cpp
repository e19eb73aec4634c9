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

}  // namespace zconvex::cuts
