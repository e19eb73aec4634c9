#include "canonical/program.hpp"

#include <stdexcept>

namespace zconvex::canonical {

Cost Costs::of(size_t k) const {
    std::vector<Atom> atoms;
    for (int64_t term = term_starts[k]; term < term_starts[k + 1]; ++term) {
        for (const Atom& atom : terms.functions[term]->atoms) {
            atoms.push_back(atom.substituted(terms.weights[term], terms.scales[term], terms.shifts[term]));
        }
    }
    return {squares[k], slopes[k], std::move(atoms)};
}

std::vector<Coordinate> Program::coordinates() const {
    std::vector<Coordinate> result;
    result.reserve(size());
    for (size_t k = 0; k < size(); ++k)
        result.push_back({intervals->lower.end(k), intervals->upper.end(k), costs->of(k)});
    return result;
}

std::pair<Fraction, Fraction> Program::implied_interval(size_t row) const {
    const auto end = [&](int side) -> Fraction {
        Integer sum;
        for (int64_t k = rows->starts[row]; k < rows->starts[row + 1]; ++k) {
            const Integer coefficient = rows->values.tops[k];
            const auto bound = (coefficient.sign() == side ? intervals->upper : intervals->lower).end(rows->columns[k]);
            if (!bound) return {side, 0};
            sum += coefficient * *bound;
        }
        return {sum};
    };
    return {end(-1), end(1)};
}

Fractions Program::values_at(Fractions z) const {
    if (z.size() != n) throw std::invalid_argument("the point and the program differ in their number of variables");
    z.reserve(size());
    for (size_t row = 0; row < rows->height(); ++row) z.push_back(rows->row_times(row, z));
    return z;
}

bool Program::allows(const Fractions& values) const {
    for (size_t k = 0; k < size(); ++k) {
        if (!intervals->allow(k, values[k])) return false;
    }
    return true;
}

Total Program::cost(const Fractions& values) const {
    Total total;
    for (size_t k = 0; k < size(); ++k) {
        const Integer t = values.tops[k];
        total.add((costs->squares[k] * t + costs->slopes[k]) * t);
        for (int64_t term = costs->term_starts[k]; term < costs->term_starts[k + 1]; ++term) {
            costs->terms.add_value(term, {t}, total);
        }
    }
    return total;
}

Change Program::change(const Fractions& from, const Fractions& to, Total& exact) const {
    Change change;
    for (size_t k = 0; k < size(); ++k) {
        const Integer step = to.tops[k] - from.tops[k];
        if (step.sign() == 0) continue;
        costs->of(k).add_change(from.tops[k], step, change);
        exact.add(change.take_exact_part());
    }
    return change;
}

Program selection(const Program& program, std::span<const int64_t> variables, std::span<const int64_t> rows,
                  const Indices& place) {
    SparseMatrix forms;
    Intervals intervals;
    Costs costs;
    const auto take = [&](size_t k) {
        intervals.lower.push_back(program.intervals->lower[k]);
        intervals.upper.push_back(program.intervals->upper[k]);
        const Costs& all = *program.costs;
        costs.squares.push_back(all.squares[k]);
        costs.slopes.push_back(all.slopes[k]);
        for (int64_t term = all.term_starts[k]; term < all.term_starts[k + 1]; ++term)
            costs.terms.push_back(all.terms, term);
        costs.term_starts.push_back(static_cast<int64_t>(costs.terms.size()));
    };
    for (const int64_t variable : variables) take(variable);
    for (const int64_t row : rows) {
        take(program.n + row);
        const SparseMatrix& all = *program.rows;
        for (int64_t k = all.starts[row]; k < all.starts[row + 1]; ++k)
            forms.push_entry(place[all.columns[k]], all.values[k]);
        forms.end_row();
    }
    return {variables.size(), std::make_shared<SparseMatrix>(std::move(forms)),
            std::make_shared<Intervals>(std::move(intervals)), std::make_shared<Costs>(std::move(costs))};
}

}  // namespace zconvex::canonical
