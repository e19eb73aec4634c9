#pragma once

// The inner loops on lines of floats, for registers of any size. A line's length is a multiple of 16.

#include "methods/semidefinite/table.hpp"

namespace zconvex::semidefinite {

// Folds the halves of a vector into each other, until one lane is left.
template <class T, int Bytes, class Fold>
[[gnu::always_inline]] inline T folded(const simd::Vector<T, Bytes>& vector, const Fold& fold) {
    if constexpr (Bytes == 2 * sizeof(T)) {
        T first = vector[0];
        fold(first, T{vector[1]});
        return first;
    } else {
        simd::Vector<T, Bytes / 2> halves[2];
        std::memcpy(halves, &vector, Bytes);
        fold(halves[0], halves[1]);
        return folded<T, Bytes / 2>(halves[0], fold);
    }
}

struct AddTo {
    template <class V>
    [[gnu::always_inline]] void operator()(V& total, const V& other) const {
        total += other;
    }
};
struct RaiseTo {
    template <class V>
    [[gnu::always_inline]] void operator()(V& most, const V& other) const {
        most = other > most ? other : most;
    }
};

// A few lines of a matrix: entry k of line r is at first[r * down + k * across].
struct Factors {
    const float* first;
    ptrdiff_t down, across;
};

template <int Bytes>
struct Lanes {
    using Part = simd::Vector<float, Bytes>;
    static constexpr int lanes = Bytes / 4;

    [[gnu::always_inline]] static float dot(const float* a, const float* b, int length) {
        Part sum = {}, left, right;
        for (int k = 0; k < length; k += lanes) {
            simd::load(left, a + k);
            simd::load(right, b + k);
            sum += left * right;
        }
        return folded<float, Bytes>(sum, AddTo{});
    }

    // to = kept * to + factor * from.
    [[gnu::always_inline]] static void blend(float kept, float* to, float factor, const float* from, int length) {
        Part old, other;
        for (int k = 0; k < length; k += lanes) {
            simd::load(old, to + k);
            simd::load(other, from + k);
            old = kept * old + factor * other;
            simd::store(old, to + k);
        }
    }

    // Calls job.run<Parts>(column) on strips of the columns from `first` on, as wide as the registers allow.
    template <class Job>
    [[gnu::always_inline]] static void in_strips(int first, int length, const Job& job) {
        for (; Bytes == 64 && (length - first == 3 * lanes || length - first > 4 * lanes); first += 3 * lanes) {
            job.template run<3>(first);
        }
        for (; length - first >= 2 * lanes; first += 2 * lanes) job.template run<2>(first);
        if (Bytes == 64 && first < length) job.template run<1>(first);
    }

    // Writes a block of lines of the product of `factors` and `table`, from the column `first` on.
    [[gnu::always_inline]] static void multiply(Factors factors, const Table& table, float* to, int first = 0) {
        in_strips(first, table.stride(), BlockProduct{factors, table, to});
    }

    // Writes the sum of values[k] * table[lines[k]].
    [[gnu::always_inline]] static void gather(const float* values, const int* lines, int count, const Table& table,
                                              float* to) {
        in_strips(0, table.stride(), SparseProduct{values, lines, count, table, to});
    }

private:
    struct BlockProduct {
        Factors factors;
        const Table& table;
        float* to;

        template <int Parts>
        [[gnu::always_inline]] void run(int column) const {
            Part sums[Table::block][Parts] = {};
            const ptrdiff_t stride = table.stride();
            const float *line = table[0] + column, *factor = factors.first;
            for (int k = table.height(); k > 0; --k, line += stride, factor += factors.across) {
#pragma GCC unroll 3
                for (ptrdiff_t p = 0; p < Parts; ++p) {
                    Part part;
                    simd::load(part, line + p * lanes);
#pragma GCC unroll 4
                    for (int r = 0; r < Table::block; ++r) sums[r][p] += factor[r * factors.down] * part;
                }
            }
#pragma GCC unroll 12
            for (ptrdiff_t k = 0; k < ptrdiff_t{Table::block} * Parts; ++k) {
                const Part sum = sums[k / Parts][k % Parts];
                simd::store(sum, to + k / Parts * stride + column + k % Parts * lanes);
            }
        }
    };

    struct SparseProduct {
        const float* values;
        const int* lines;
        int count;
        const Table& table;
        float* to;

        template <int Parts>
        [[gnu::always_inline]] void run(int column) const {
            Part sums[Parts] = {};
            for (int k = 0; k < count; ++k) {
#pragma GCC unroll 3
                for (ptrdiff_t p = 0; p < Parts; ++p) {
                    Part part;
                    simd::load(part, table[lines[k]] + column + p * lanes);
                    sums[p] += values[k] * part;
                }
            }
#pragma GCC unroll 3
            for (ptrdiff_t p = 0; p < Parts; ++p) {
                const Part sum = sums[p];
                simd::store(sum, to + column + p * lanes);
            }
        }
    };
};

}  // namespace zconvex::semidefinite
