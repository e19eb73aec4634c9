#include "methods/assignment/flow_matrix.hpp"

#include <algorithm>
#include <type_traits>

namespace zconvex::assignment {
namespace {

using simd::load;
using simd::store;
using simd::Vector;

constexpr int sparse_share = 40;  // A matrix with fewer non-zeros than one in so many is kept as lists.

// sums += the rows of `matrix` weighted by `values`.
template <class T>
struct WeightedRows {
    const T *matrix, *values;
    T* sums;
    int size, stride;

    template <int Bytes, int Count>
    [[gnu::always_inline]] void columns_from(int& column) const {
        constexpr int lanes = Bytes / sizeof(T);
        for (; column + (Count - 1) * lanes < size; column += Count * lanes) {
            Vector<T, Bytes> totals[Count], entries;
            for (int v = 0; v < Count; ++v) load(totals[v], sums + column + v * lanes);
            const T* row = matrix + column;
            for (int k = 0; k < size; ++k, row += stride) {
                for (int v = 0; v < Count; ++v) {
                    load(entries, row + v * lanes);
                    totals[v] += entries * values[k];
                }
            }
            for (int v = 0; v < Count; ++v) store(totals[v], sums + column + v * lanes);
        }
    }
    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        int column = 0;
        columns_from<Bytes, 4>(column);
        columns_from<Bytes, 2>(column);
        columns_from<Bytes, 1>(column);
    }
};

#if defined(__x86_64__)
// The same on paired rows of 16-bit entries, for which AVX2 has one instruction that multiplies and adds.
template <int Count>
[[gnu::target("avx2")]] void add_paired_columns(const int16_t* matrix, const int32_t* weights, int32_t* sums, int size,
                                                int stride, int& column) {
    using Sums = Vector<int32_t, 32>;
    using Pairs = Vector<int16_t, 32>;
    for (; column + (Count - 1) * 8 < size; column += Count * 8) {
        Sums totals[Count];
        for (int v = 0; v < Count; ++v) load(totals[v], sums + column + v * 8);
        const int16_t* row = matrix + 2 * column;
        for (int k = 0; k < size; k += 2, row += 2 * stride) {
            const auto pair =
                static_cast<int32_t>((weights[k] & 0xffff) | (static_cast<uint32_t>(weights[k + 1]) << 16));
            const auto both = reinterpret_cast<Pairs>(Sums{} + pair);
            for (int v = 0; v < Count; ++v) {
                Pairs entries;
                load(entries, row + v * 16);
                totals[v] += __builtin_ia32_pmaddwd256(entries, both);
            }
        }
        for (int v = 0; v < Count; ++v) store(totals[v], sums + column + v * 8);
    }
}
#endif

}  // namespace

template <class T>
FlowMatrix<T>::FlowMatrix(const std::vector<double>& entries, int size, bool transposed, double largest_weight)
    : stride_((size + simd::most_lanes - 1) / simd::most_lanes * simd::most_lanes), dense_(size * stride_) {
    const auto non_zeros = std::count_if(entries.begin(), entries.end(), [](double x) { return x != 0; });
    const double largest = std::max(largest_weight, *std::max_element(entries.begin(), entries.end()));
    if (non_zeros * sparse_share < size * size) {
        sparse_.resize(size);
    } else if (std::is_integral_v<T> && vector_bytes_ >= 32 && largest < 0x1p15) {
        paired_.resize((size + 1) * stride_);
    }
    for (int k = 0; k < size; ++k) {
        for (int i = 0; i < size; ++i) {
            const T entry = static_cast<T>(entries[transposed ? i * size + k : k * size + i]);
            if (entry == 0) continue;
            dense_[k * stride_ + i] = entry;
            active_ = std::max({active_, k + 1, i + 1});
            if (!sparse_.empty()) sparse_[k].emplace_back(i, entry);
            if (!paired_.empty()) paired_[(k - k % 2) * stride_ + 2 * i + k % 2] = static_cast<int16_t>(entry);
        }
    }
}

template <class T>
void FlowMatrix<T>::add_weighted_rows(const T* weights, T* sums) const {
#if defined(__x86_64__)
    if constexpr (std::is_integral_v<T>) {
        if (!paired_.empty()) {
            int column = 0;
            add_paired_columns<8>(paired_.data(), weights, sums, active_, stride_, column);
            add_paired_columns<4>(paired_.data(), weights, sums, active_, stride_, column);
            add_paired_columns<2>(paired_.data(), weights, sums, active_, stride_, column);
            add_paired_columns<1>(paired_.data(), weights, sums, active_, stride_, column);
            return;
        }
    }
#endif
    if (sparse_.empty()) {
        simd::with_vectors(vector_bytes_, WeightedRows<T>{dense_.data(), weights, sums, active_, stride_});
        return;
    }
    for (int k = 0; k < active_; ++k) {
        for (const auto& [i, entry] : sparse_[k]) sums[i] += entry * weights[k];
    }
}

template class FlowMatrix<int32_t>;
template class FlowMatrix<double>;

}  // namespace zconvex::assignment
