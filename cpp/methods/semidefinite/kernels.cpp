#include "methods/semidefinite/kernels.hpp"

#include <algorithm>
#include <cmath>

#include "methods/semidefinite/lanes.hpp"

namespace zconvex::semidefinite {
namespace {

constexpr float inward_damping = 0.5F;       // A vector that is pushed inwards would swing round.
constexpr float share_of_a_row_step = 0.5F;  // With whole steps, rows that share vertices can circle for ever.
constexpr float least_damping = 1e-12F;
constexpr float least_square = 1e-32F;  // Of a length that is divided by.

struct MultiplyAll {
    const Table& vectors;
    const Table& transposed;
    bool upper_only;
    Table& gram;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        for (int top = 0; top < vectors.height(); top += Table::block) {
            const int first = upper_only ? top - top % simd::most_lanes : 0;
            Lanes<Bytes>::multiply({vectors[top], vectors.stride(), 1}, transposed, gram[top], first);
        }
    }
};

struct MultiplyPairs {
    const Table& vectors;
    std::span<const Couplings::Pair> pairs;
    float* products;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        for (const auto [first, second, slot] : pairs) {
            products[slot] = Lanes<Bytes>::dot(vectors[first], vectors[second], vectors.stride());
        }
    }
};

template <int Bytes>
[[gnu::always_inline]] inline void shrink(Ball& ball, const float* aim, int rank) {
    const float length = std::sqrt(Lanes<Bytes>::dot(aim, aim, rank));
    ball.price_length = std::max(0.0F, length - ball.penalty * ball.radius);
    ball.shrinking = ball.price_length > 0 ? ball.price_length / length : 0;
}

struct Sweep {
    const Couplings& couplings;
    Balls& balls;
    const Table& forces;
    const float* damping;
    float over_relaxation;
    Table& vectors;
    float* diagonal;

    // Leaves the change of the vector in `force`.
    template <int Bytes>
    [[gnu::always_inline]] void move(int i, float* force) const {
        using L = Lanes<Bytes>;
        const int rank = vectors.stride();
        const auto& incidences = balls.at_vertex[i];
        L::blend(1, force, 1, forces[i], rank);
        for (const auto [r, coefficient] : incidences)
            L::blend(1, force, coefficient * balls.all[r].shrinking, balls.aims[r], rank);
        const float pull = diagonal[i] = -L::dot(force, vectors[i], rank);
        if (i == 0 && !balls.chosen.empty()) return L::blend(0, force, 0, force, rank);
        const float kept = damping[i] + least_damping - (pull > 0 ? over_relaxation : inward_damping) * pull;
        L::blend(-1, force, kept, vectors[i], rank);
        L::blend(1 / std::sqrt(L::dot(force, force, rank) + least_square), force, -1, vectors[i], rank);
        L::blend(1, vectors[i], 1, force, rank);
        for (const auto [r, coefficient] : incidences) {
            Ball& ball = balls.all[r];
            L::blend(1, balls.aims[r], ball.penalty * coefficient, force, rank);
            if (ball.radius > 0 || ball.shrinking == 0) shrink<Bytes>(ball, balls.aims[r], rank);
        }
    }

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using L = Lanes<Bytes>;
        const Table& weights = couplings.weights;
        const int n = vectors.height(), rank = vectors.stride();
        Table sums(Table::block, rank);
        for (int i = 0; i < n && !couplings.is_dense; ++i) {
            const int start = couplings.starts[i], count = couplings.starts[i + 1] - start;
            L::gather(weights[0] + start, couplings.columns.data() + start, count, vectors, sums[0]);
            move<Bytes>(i, sums[0]);
        }
        for (int top = 0; top < n && couplings.is_dense; top += Table::block) {
            L::multiply({weights[top], weights.stride(), 1}, vectors, sums[0]);
            for (int r = 0; r < std::min(Table::block, n - top); ++r) {
                move<Bytes>(top + r, sums[r]);
                for (int later = r + 1; later < Table::block; ++later) {
                    L::blend(1, sums[later], weights[top + later][top + r], sums[r], rank);
                }
            }
        }
    }
};

struct Spread {
    const Table& vectors;
    float weight, floor;
    Table& forces;
    float& unused;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using L = Lanes<Bytes>;
        const int rank = vectors.stride();
        Table matrix(rank, rank);
        for (int top = 0; top < rank; top += Table::block)
            L::multiply({vectors[0] + top, 1, rank}, vectors, matrix[top]);
        for (int k = 0; k < rank; ++k) matrix[k][k] += floor;
        // The inverse by Gauss and Jordan, in place. In exact arithmetic no pivot is below the floor.
        std::vector<float> column(rank);
        for (int k = 0; k < rank; ++k) {
            for (int r = 0; r < rank; ++r) column[r] = std::exchange(matrix[r][k], r == k ? 1 : 0);
            L::blend(0, matrix[k], 1 / std::max(column[k], floor), matrix[k], rank);
            for (int r = 0; r < rank; ++r) {
                if (r != k) L::blend(1, matrix[r], -column[r], matrix[k], rank);
            }
        }
        for (int k = 0; k < rank; ++k) {
            unused += floor * matrix[k][k];
            L::blend(0, matrix[k], -weight, matrix[k], rank);
        }
        for (int top = 0; top < vectors.height(); top += Table::block)
            L::multiply({vectors[top], rank, 1}, matrix, forces[top]);
    }
};

struct Aim {
    const Table& vectors;
    const Table& prices;
    Balls& balls;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using L = Lanes<Bytes>;
        const int rank = vectors.stride();
        for (const int r : balls.chosen) {
            Ball& ball = balls.all[r];
            float* aim = balls.aims[r];
            L::gather(ball.coefficients.data(), ball.vertices.data(), static_cast<int>(ball.vertices.size()), vectors,
                      aim);
            ball.excess = std::sqrt(L::dot(aim, aim, rank)) - ball.radius;
            L::blend(ball.penalty, aim, 1, prices[r], rank);
            shrink<Bytes>(ball, aim, rank);
        }
    }
};

struct TakePrices {
    const Balls& balls;
    Table& prices;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        for (const int r : balls.chosen) {
            const float shrinking = balls.all[r].shrinking, share = shrinking > 0 ? share_of_a_row_step : 1;
            Lanes<Bytes>::blend(1 - share, prices[r], share * shrinking, balls.aims[r], prices.stride());
        }
    }
};

}  // namespace

void Kernels::multiply_all(const Table& vectors, bool upper_only, Table& gram) const {
    Table transposed(vectors.stride(), vectors.height());
    for (int k = 0; k < vectors.stride(); ++k) {
        float* line = transposed[k];
        for (int i = 0; i < vectors.height(); ++i) line[i] = vectors[i][k];
    }
    simd::with_vectors(vector_bytes, MultiplyAll{vectors, transposed, upper_only, gram});
}

void Kernels::multiply_pairs(const Table& vectors, std::span<const Couplings::Pair> pairs, float* products) const {
    simd::with_vectors(vector_bytes, MultiplyPairs{vectors, pairs, products});
}

void Kernels::sweep(const Couplings& couplings, Balls& balls, const Table& forces, const float* damping,
                    float over_relaxation, Table& vectors, float* diagonal) const {
    simd::with_vectors(vector_bytes, Sweep{couplings, balls, forces, damping, over_relaxation, vectors, diagonal});
}

float Kernels::spread(const Table& vectors, float weight, float floor, Table& forces) const {
    float unused = 0;
    simd::with_vectors(vector_bytes, Spread{vectors, weight, floor, forces, unused});
    return unused;
}

void Kernels::aim(const Table& vectors, const Table& prices, Balls& balls) const {
    simd::with_vectors(vector_bytes, Aim{vectors, prices, balls});
}

void Kernels::take_prices(const Balls& balls, Table& prices) const {
    simd::with_vectors(vector_bytes, TakePrices{balls, prices});
}

}  // namespace zconvex::semidefinite
