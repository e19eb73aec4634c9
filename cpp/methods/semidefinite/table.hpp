#pragma once

#include "common/simd.hpp"

namespace zconvex::semidefinite {

// Lines of floats. Each begins at a cache line and is padded with zeros, and the last block is filled up with lines.
class Table {
public:
    static constexpr int block = 4;  // The kernels work on so many lines at a time.

    Table() = default;
    Table(int height, int width)
        : height_(height),
          stride_(rounded_up(width, simd::most_lanes)),
          values_(static_cast<size_t>(rounded_up(height, block)) * stride_) {}

    int height() const { return height_; }
    int stride() const { return stride_; }
    size_t size() const { return values_.size(); }
    float* operator[](int line) { return values_.data() + static_cast<size_t>(line) * stride_; }
    const float* operator[](int line) const { return values_.data() + static_cast<size_t>(line) * stride_; }

private:
    static int rounded_up(int count, int unit) { return (count + unit - 1) / unit * unit; }

    int height_ = 0, stride_ = 0;
    simd::AlignedVector<float> values_;
};

}  // namespace zconvex::semidefinite
