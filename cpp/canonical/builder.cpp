#include "canonical/builder.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace zconvex::canonical {

namespace {

constexpr size_t first_slot_count = 16;

bool are_equal(const SparseMatrix& matrix, size_t one, size_t other) {
    const int64_t length = matrix.starts[one + 1] - matrix.starts[one];
    if (length != matrix.starts[other + 1] - matrix.starts[other]) return false;
    for (int64_t k = 0; k < length; ++k) {
        const int64_t a = matrix.starts[one] + k;
        const int64_t b = matrix.starts[other] + k;
        if (matrix.columns[a] != matrix.columns[b] || matrix.values.tops[a] != matrix.values.tops[b]) return false;
    }
    return true;
}

}  // namespace

Builder::Builder(size_t n, Total constant)
    : n_(n),
      slots_(first_slot_count, -1),
      intervals_{Fractions::filled(n, -1, 0), Fractions::filled(n, 1, 0)},
      constant_(std::move(constant)) {
    costs_.squares = costs_.slopes = Fractions::filled(n, 0);
}

Builder::Place Builder::locate(const SparseMatrix& matrix, size_t row, Fraction offset) {
    const int64_t first = matrix.starts[row];
    const int64_t end = matrix.starts[row + 1];
    if (first == end) return {std::nullopt, {}, std::move(offset)};
    if (std::cmp_greater_equal(matrix.columns[end - 1], n_)) throw std::invalid_argument("a row has too many columns");
    if (first + 1 == end) return {matrix.columns[first], matrix.values[first], std::move(offset)};
    Fraction scale = matrix.content(row);
    const bool is_primitive = scale.numerator == 1 && scale.denominator == 1;
    for (int64_t k = first; k < end; ++k) {
        auto [top, bottom] = matrix.values[k];
        rows_.push_entry(matrix.columns[k],
                         {is_primitive ? std::move(top) : top / scale.numerator * (scale.denominator / bottom)});
    }
    rows_.end_row();
    return {n_ + find_or_keep_last_row(), std::move(scale), std::move(offset)};
}

size_t Builder::find_or_keep_last_row() {
    const size_t last = rows_.height() - 1;
    const auto slot_for = [this](size_t row) -> int64_t& {
        size_t slot = hash_of(row) % slots_.size();
        while (slots_[slot] >= 0 && !are_equal(rows_, slots_[slot], row)) slot = (slot + 1) % slots_.size();
        return slots_[slot];
    };
    if (2 * last >= slots_.size()) {
        slots_.assign(4 * slots_.size(), -1);
        for (size_t row = 0; row < last; ++row) slot_for(row) = static_cast<int64_t>(row);
    }
    int64_t& slot = slot_for(last);
    if (slot >= 0) {
        rows_.starts.pop_back();
        rows_.columns.resize(rows_.starts.back());
        rows_.values.tops.shorten(rows_.starts.back());
        return slot;
    }
    slot = static_cast<int64_t>(last);
    intervals_.lower.push_back({-1, 0});
    intervals_.upper.push_back({1, 0});
    costs_.squares.push_back({});
    costs_.slopes.push_back({});
    return last;
}

size_t Builder::hash_of(size_t row) const {
    uint64_t hash = 0;
    const auto mix = [&hash](uint64_t word) {
        hash = (hash ^ word) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 32;
    };
    for (int64_t k = rows_.starts[row]; k < rows_.starts[row + 1]; ++k) {
        const Integer entry = rows_.values.tops[k];
        mix(rows_.columns[k] + 1);
        mix(entry.fits_int64() ? entry.to_int64() : entry.magnitude().front());
    }
    return hash;
}

void Builder::restrict(const Place& place, const Fraction& lower, const Fraction& upper) {
    if (!place.coordinate) {
        is_contradictory_ |= compare(lower, place.offset) > 0 || compare(place.offset, upper) > 0;
        return;
    }
    const size_t k = *place.coordinate;
    const bool is_rising = place.scale.sign() > 0;
    if (const Fraction& end = is_rising ? lower : upper; end.denominator.sign() != 0) {
        Fraction least{ceil((end - place.offset) / place.scale)};
        if (compare(least, intervals_.lower[k]) > 0) intervals_.lower.set(k, std::move(least));
    }
    if (const Fraction& end = is_rising ? upper : lower; end.denominator.sign() != 0) {
        Fraction most{floor((end - place.offset) / place.scale)};
        if (compare(most, intervals_.upper[k]) < 0) intervals_.upper.set(k, std::move(most));
    }
    is_contradictory_ |= compare(intervals_.lower[k], intervals_.upper[k]) > 0;
}

void Builder::add_polynomial(const Place& place, const Fraction& square, const Fraction& slope) {
    if (square.sign() == 0 && slope.sign() == 0) return;
    Fraction slope_at_offset = slope;
    if (place.offset.sign() != 0) {
        const Fraction bend = square * place.offset;
        constant_.add((bend + slope) * place.offset);
        slope_at_offset = bend * Integer(2) + slope;
    }
    if (!place.coordinate) return;
    const size_t k = *place.coordinate;
    if (square.sign() != 0) costs_.squares.set(k, costs_.squares[k] + square * place.scale * place.scale);
    if (slope_at_offset.sign() != 0) costs_.slopes.set(k, costs_.slopes[k] + slope_at_offset * place.scale);
}

void Builder::add_term(const Place& place, const std::shared_ptr<const Function>& function, const Fraction& weight,
                       const Fraction& scale, const Fraction& shift) {
    if (weight.sign() == 0 || function->atoms.empty()) return;
    Place argument{place.coordinate, scale * place.scale, scale * place.offset + shift};
    if (std::ranges::all_of(function->atoms, &Atom::is_square)) {
        for (const Atom& atom : function->atoms) {
            add_polynomial({place.coordinate, atom.scale * argument.scale, atom.scale * argument.offset + atom.shift},
                           weight * atom.weight, {});
        }
        return;
    }
    if (place.coordinate) owners_.push_back(static_cast<int64_t>(*place.coordinate));
    (place.coordinate ? costs_.terms : constant_terms_)
        .push_back(function, weight, std::move(argument.scale), std::move(argument.offset));
}

void Builder::add_coordinate(const Place& place, const Program& program, size_t k) {
    restrict(place, program.intervals->lower[k], program.intervals->upper[k]);
    add_cost(place, *program.costs, k);
}

void Builder::add_cost(const Place& place, const Costs& costs, size_t k) {
    add_polynomial(place, costs.squares[k], costs.slopes[k]);
    const Terms& terms = costs.terms;
    for (int64_t term = costs.term_starts[k]; term < costs.term_starts[k + 1]; ++term) {
        add_term(place, terms.functions[term], terms.weights[term], terms.scales[term], terms.shifts[term]);
    }
}

void Builder::add_program(const Program& program) {
    if (program.n != n_) throw std::invalid_argument("the programs differ in their number of variables");
    for (size_t k = 0; k < program.size(); ++k) {
        add_coordinate(k < n_ ? variable(k) : locate(*program.rows, k - n_), program, k);
    }
}

Built Builder::build() && {
    for (size_t k = 0; k < constant_terms_.size() && !is_contradictory_; ++k)
        constant_terms_.add_value(k, {}, constant_);
    Indices& starts = costs_.term_starts;
    starts.assign(costs_.squares.size() + 1, 0);
    for (const int64_t owner : owners_) ++starts[owner + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    if (!std::ranges::is_sorted(owners_)) {
        Indices order(owners_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [this](int64_t term) { return owners_[term]; });
        Terms sorted;
        for (const int64_t term : order) sorted.push_back(costs_.terms, term);
        costs_.terms = std::move(sorted);
    }
    Program program{n_, std::make_shared<SparseMatrix>(std::move(rows_)),
                    std::make_shared<Intervals>(std::move(intervals_)), std::make_shared<Costs>(std::move(costs_))};
    return {std::move(program), std::move(constant_), is_contradictory_};
}

}  // namespace zconvex::canonical
