#include "lattice/small_system.hpp"

#include <algorithm>
#include <numeric>

#include "lattice/engine.hpp"

namespace zconvex::lattice {

namespace {

// The system on (z, slacks, t), whose vectors with t = 1 are the inhomogeneous solutions.
struct Homogenised {
    Matrix rows;
    std::vector<Range> ranges;
    std::vector<size_t> counted;
    bool has_rhs = false;

    explicit Homogenised(const System& system)
        : rows(system.matrix), has_rhs(std::ranges::any_of(system.rhs, [](const Integer& x) { return x != 0; })) {
        for (size_t j = 0; j < system.n; ++j) {
            ranges.push_back({-system.lower[j].value_or(1), system.upper[j].value_or(-1)});
        }
        for (size_t own = 0; own < system.relations.size(); ++own) {
            if (system.relations[own] == 0) continue;
            for (size_t i = 0; i < rows.size(); ++i) rows[i].emplace_back(i == own ? -system.relations[i] : 0);
            ranges.push_back({0, -1});
        }
        if (has_rhs) {
            for (size_t i = 0; i < rows.size(); ++i) rows[i].push_back(-system.rhs[i]);
            ranges.push_back({0, 1});
        }
        for (size_t j = 0; j < ranges.size(); ++j) {
            if (j >= system.n || !system.is_free[j] || !ranges[j].is_free()) counted.push_back(j);
        }
    }

    bool holds(const Vector& vector) const {
        for (size_t j = 0; j < vector.size(); ++j) {
            if (!ranges[j].holds(vector[j])) return false;
        }
        return true;
    }
};

Vector opposite(Vector vector) {
    for (Integer& entry : vector) entry = -entry;
    return vector;
}

bool starts_below_zero(const Vector& vector) {
    const size_t first = leading_column(vector);
    return first < vector.size() && vector[first].sign() < 0;
}

Matrix completed(Matrix rows, bool is_kernel, std::vector<Range> ranges, Resources& resources) {
    Engine engine(std::move(rows), is_kernel, std::move(ranges), {});
    engine.run(resources);
    const AnyRows found = engine.take_vectors(resources.pool);
    Matrix vectors(found.size());
    for (size_t k = 0; k < vectors.size(); ++k) found.read(k, vectors[k]);
    return vectors;
}

// Subtracts multiples of single rows for as long as that shortens the vector. Returns whether any did.
bool shorten(Vector& vector, const Matrix& rows, const Resources& resources) {
    const auto product = [](const Vector& a, const Vector& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), Integer(0));
    };
    bool has_moved = false;
    for (bool is_moving = true; std::exchange(is_moving, false);) {
        resources.check_time();
        for (const Vector& row : rows) {
            const Integer along = product(vector, row);
            const Integer length = product(row, row);
            if (&row == &vector || abs(along) * 2 <= length) continue;
            subtract_multiple(vector, floor_divide(along * 2 + length, length * 2), row);
            has_moved = is_moving = true;
        }
    }
    return has_moved;
}

// With the counted coordinates first, the Hermite basis falls into a basis of the projection and one of the free
// vectors.
Matrix completed_in_projection(const Homogenised& system, bool is_lattice, Matrix& free, Resources& resources) {
    const size_t width = system.ranges.size();
    const size_t count = system.counted.size();
    std::vector<size_t> order = system.counted;
    for (size_t j = 0; j < width; ++j) {
        if (!std::ranges::binary_search(system.counted, j)) order.push_back(j);
    }
    const Matrix rows = select_columns(system.rows, order);
    Matrix basis = is_lattice ? hermite_basis(rows, resources) : kernel_basis(rows, width, resources);
    while (!basis.empty() && leading_column(basis.back()) >= count) {
        free.push_back(std::move(basis.back()));
        basis.pop_back();
    }
    for (bool is_moving = true; std::exchange(is_moving, false);) {
        for (Vector& row : free) is_moving = shorten(row, free, resources) || is_moving;
    }
    Matrix image = basis;
    for (Vector& row : image) row.resize(count);
    std::vector<Range> ranges;
    ranges.reserve(count);
    for (const size_t j : system.counted) ranges.push_back(system.ranges[j]);
    Matrix vectors = image.empty() ? Matrix() : completed(std::move(image), false, std::move(ranges), resources);
    for (Vector& vector : vectors) {
        Vector lifted(width);
        for (const Vector& row : basis) {
            const size_t pivot = leading_column(row);
            subtract_multiple(lifted, (lifted[pivot] - vector[pivot]) / row[pivot], row);
        }
        shorten(lifted, free, resources);
        vector = std::move(lifted);
    }
    std::vector<size_t> places(width);
    for (size_t place = 0; place < width; ++place) places[order[place]] = place;
    free = select_columns(free, places);
    return select_columns(vectors, places);
}

void put_in_fixed_order(Matrix& vectors, size_t n) {
    for (Vector& vector : vectors) {
        vector.resize(n);
        Integer norm = 0;
        for (const Integer& entry : vector) norm += abs(entry);
        vector.insert(vector.begin(), std::move(norm));
    }
    std::ranges::sort(vectors);
    for (Vector& vector : vectors) vector.erase(vector.begin());
}

}  // namespace

Solutions minimal_solutions(const System& system, Resources& resources) {
    const Homogenised whole(system);
    Solutions found;
    Matrix vectors = whole.counted.size() == whole.ranges.size()
                         ? completed(whole.rows, !system.is_lattice, whole.ranges, resources)
                         : completed_in_projection(whole, system.is_lattice, found.free, resources);
    if (!whole.has_rhs) found.inhomogeneous.emplace_back(system.n);
    for (Vector& vector : vectors) {
        if (whole.has_rhs && vector.back() == 1) {
            found.inhomogeneous.push_back(std::move(vector));
            continue;
        }
        Vector other = opposite(vector);
        found.homogeneous.push_back(vector);
        const bool is_reversible = whole.holds(other);
        if (is_reversible) found.homogeneous.push_back(other);
        found.pairs.push_back(is_reversible && starts_below_zero(vector) ? std::move(other) : std::move(vector));
    }
    for (Vector& vector : found.free) {
        if (starts_below_zero(vector)) vector = opposite(std::move(vector));
    }
    for (Matrix* list : {&found.inhomogeneous, &found.pairs, &found.homogeneous, &found.free}) {
        put_in_fixed_order(*list, system.n);
    }
    return found;
}

}  // namespace zconvex::lattice
