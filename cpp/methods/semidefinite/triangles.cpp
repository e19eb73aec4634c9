#include "methods/semidefinite/triangles.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "methods/semidefinite/lanes.hpp"

namespace zconvex::semidefinite {
namespace {

constexpr float least_violation = 0.015F;
constexpr int most_vertices_searched_whole = 1000;
constexpr size_t most_triples = 200'000'000;  // About as many as those have.

struct Violated {
    float violation;
    Triangle triangle;
};

void keep_most_violated(std::vector<Violated>& found, size_t most) {
    if (found.size() <= most) return;
    std::ranges::nth_element(found, found.begin() + static_cast<ptrdiff_t>(most), std::greater{}, &Violated::violation);
    found.resize(most);
}

// For i and each of its partners j, the worst triangle. With the products p of i and j, a of i and a third vertex k,
// and b of j and k, the four inequalities say that neither |a + b| - p nor |a - b| + p exceeds 1.
struct TrianglesAt {
    const Table& gram;
    int i;
    std::span<const int> partners;
    bool has_all_pairs;  // Then k need not come before j.
    float threshold;
    std::vector<Violated>& found;

    // Positive floats are ordered as their bits, so k can ride in the lowest of these.
    static constexpr int32_t place_bits = 0x1fff, size_bits = 0x7fffffff;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using Part = simd::Vector<float, Bytes>;
        using Bits = simd::Vector<int32_t, Bytes>;
        const int n = gram.height();
        Bits lanes = {};
        for (int lane = 0; lane < Bytes / 4; ++lane) lanes[lane] = lane;
        for (const int j : partners) {
            const float product = gram[i][j];
            Bits worst = {};
            for (int k = has_all_pairs ? (j + 1) & -simd::most_lanes : 0; k < n; k += Bytes / 4) {
                Part a, b;
                simd::load(a, gram[i] + k);
                simd::load(b, gram[j] + k);
                Part size = reinterpret_cast<Part>(reinterpret_cast<Bits>(a + b) & size_bits) - product;
                RaiseTo{}(size, reinterpret_cast<Part>(reinterpret_cast<Bits>(a - b) & size_bits) + product);
                RaiseTo{}(worst, (reinterpret_cast<Bits>(size) & ~place_bits) | (lanes + k));
            }
            const auto bits = folded<int32_t, Bytes>(worst, RaiseTo{});
            const float violation = std::bit_cast<float>(bits & ~place_bits) - 1;
            if (violation > threshold && (bits & place_bits) < n) add(violation, j, bits & place_bits);
        }
    }

    void add(float violation, int j, int k) const {
        const float product = gram[i][j], a = gram[i][k], b = gram[j][k];
        const bool is_sum = std::abs(a + b) - product > std::abs(a - b) + product;
        found.push_back({violation, {{{i, 1}, {j, is_sum ? 1 : -1}, {k, (is_sum ? a + b : a - b) > 0 ? -1 : 1}}}});
    }
};

}  // namespace

void add_triangles(const SignProgram& program, const Table& gram, size_t most, int vector_bytes,
                   Inequalities& inequalities, Random& random, Stop& stop) {
    const bool has_all_pairs = program.n <= most_vertices_searched_whole;
    const size_t stride = 1 + program.edges.size() * program.n / most_triples;
    std::vector<Violated> found;
    std::vector<int> partners;
    float threshold = least_violation;
    StopPoller poller(stop);
    size_t edge = random.below(stride);
    for (int i = 0; i < program.n; ++i) {
        partners.resize(has_all_pairs ? program.n - i - 1 : 0);
        std::iota(partners.begin(), partners.end(), i + 1);
        for (; !has_all_pairs && edge < program.edges.size() && program.edges[edge].first == i; edge += stride) {
            partners.push_back(program.edges[edge].second);
        }
        simd::with_vectors(vector_bytes, TrianglesAt{gram, i, partners, has_all_pairs, threshold, found});
        if (found.size() > 3 * most) {
            keep_most_violated(found, most);
            threshold = std::ranges::min(found, {}, &Violated::violation).violation;
        }
        poller.spend(gram.height() / simd::most_lanes);
    }
    keep_most_violated(found, most);
    for (const Violated& own : found) inequalities.add_triangle(own.triangle);
}

}  // namespace zconvex::semidefinite
