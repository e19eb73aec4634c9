#include "methods/semidefinite/points.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace zconvex::semidefinite {

// In the order of a Gray code, with the last vertex at 1.
std::optional<Signs> exhausted(const SignProgram& program) {
    const int n = program.n;
    Wide weights[most_vertices_exhausted][most_vertices_exhausted] = {};
    for (const Edge& edge : program.edges)
        weights[edge.first][edge.second] = weights[edge.second][edge.first] = edge.weight;
    Signs x(n, 1);
    std::optional<Signs> best;
    Wide value = 0, least = 0;
    for (unsigned code = 1;; ++code) {
        if ((!best || value < least) && program.allows(x)) {
            best = x;
            least = value;
        }
        const int flipped = std::countr_zero(code);
        if (flipped >= n - 1) return best;
        x[flipped] = static_cast<int8_t>(-x[flipped]);
        for (int j = 0; j < n; ++j) value += weights[flipped][j] * (2 * x[flipped] * x[j]);
    }
}

Rounding::Rounding(const SignProgram& program) : neighbours(program), program_(program), incidences_(program.n) {
    for (const auto& arc : neighbours.arcs) weights_.push_back(to_double(program.edges[arc.edge].weight));
    for (const Row& row : program.rows) {
        double reach = 0;
        for (const Row::Entry& entry : row.entries) reach += std::abs(to_double(entry.coefficient));
        for (const auto& [vertex, coefficient] : row.entries) {
            incidences_[vertex].push_back({static_cast<int>(radii_.size()), to_double(coefficient) / reach});
        }
        radii_.push_back(to_double(row.radius) / reach);
    }
}

Signs Rounding::point(const Table& vectors, Random& random) const {
    const auto noise = static_cast<float>(0.6 * random.fraction());
    std::vector<float> normal(vectors[0], vectors[0] + vectors.stride());
    for (float& entry : normal) entry += noise * static_cast<float>(random.fraction() - random.fraction());
    Signs x(program_.n);
    for (int i = 0; i < program_.n; ++i) {
        x[i] = std::transform_reduce(normal.begin(), normal.end(), vectors[i], 0.0F) < 0 ? -1 : 1;
    }
    descend(x);
    return x;
}

void Rounding::descend(Signs& x) const {
    constexpr double negligible = 1e-12;
    constexpr int most_repairs = 50;
    const int n = program_.n;
    std::vector<double> fields(n), activities(radii_.size());
    const auto spread = [&](int i, double change) {
        for (int k = neighbours.starts[i]; k < neighbours.starts[i + 1]; ++k) {
            fields[neighbours.arcs[k].vertex] += change * weights_[k];
        }
        for (const auto [row, coefficient] : incidences_[i]) activities[row] += change * coefficient;
    };
    const auto mended_by = [&](int i) {
        double mended = 0;
        for (const auto [row, coefficient] : incidences_[i]) {
            mended += std::max(std::abs(activities[row]), radii_[row]) -
                      std::max(std::abs(activities[row] - 2 * x[i] * coefficient), radii_[row]);
        }
        return mended;
    };
    const auto flip = [&](int i) {
        x[i] = static_cast<int8_t>(-x[i]);
        spread(i, 2 * x[i]);
    };
    for (int i = 0; i < n; ++i) spread(i, x[i]);
    for (int repairs = 0; repairs < most_repairs && !radii_.empty(); ++repairs) {
        int cheapest = -1;
        for (int i = 0; i < n; ++i) {
            const bool is_cheaper = cheapest < 0 || x[i] * fields[i] > x[cheapest] * fields[cheapest];
            if (is_cheaper && mended_by(i) > negligible) cheapest = i;
        }
        if (cheapest < 0) break;
        flip(cheapest);
    }
    // Rounding could make flips go round in a circle.
    for (int pass = 0, flips = 1; flips > 0 && pass < 20; ++pass) {
        flips = 0;
        for (int i = 0; i < n; ++i) {
            if (x[i] * fields[i] <= 0 || mended_by(i) < -negligible) continue;
            flip(i);
            ++flips;
        }
    }
}

}  // namespace zconvex::semidefinite
