#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "common/simd.hpp"

namespace zconvex::assignment {

// A square matrix, stored in whichever way makes its product with a vector fastest.
template <class T>
class FlowMatrix {
public:
    // `largest_weight` bounds the size of the entries of all vectors that it will be multiplied with.
    FlowMatrix(const std::vector<double>& entries, int size, bool transposed, double largest_weight);

    const T* row(int k) const { return &dense_[static_cast<size_t>(k) * stride_]; }
    int stride() const { return stride_; }
    int active() const { return active_; }  // Rows and columns from this one on are zero.
    // Adds the rows, each times its weight, to `sums`. Both arrays have stride() entries.
    void add_weighted_rows(const T* weights, T* sums) const;

private:
    int stride_, active_ = 0, vector_bytes_ = simd::vector_bytes();
    simd::AlignedVector<T> dense_;
    std::vector<std::vector<std::pair<int, T>>> sparse_;  // Where nearly all entries are 0.
    simd::AlignedVector<int16_t> paired_;                 // Where they are short: rows 2k and 2k + 1, interleaved.
};

}  // namespace zconvex::assignment
