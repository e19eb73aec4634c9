#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/simd.hpp"
#include "common/stop.hpp"

namespace zconvex::semidefinite {

// The upper triangle of a symmetric matrix, in panels of a few columns.
class SymmetricMatrix {
public:
    static constexpr int panel_width = 16;

    void clear(int n);
    double& at(int row, int column) { return entries_[start_of(column / panel_width) + place(row, column)]; }

    // Whether Cholesky's factorisation meets only positive pivots. It overwrites the matrix, and may throw Stopped.
    //
    // If so, x'Ax >= -rounding_share(n) * trace(A) for every x in {-1, 1}^n. For the computed factor has
    // R'R = A + E with |E| <= g |R'||R|, where g is about (n + 5) 2^-53 (Higham, Accuracy and Stability of Numerical
    // Algorithms, theorem 10.3, with reciprocals of the pivots). So |x'Ex| is at most g times the squared sum of the
    // lengths of R's columns, and that is at most g n trace(R'R). The share is twice g n, which covers the higher
    // orders.
    bool factorise(int vector_bytes, Stop& stop);
    static double rounding_share(int n) { return (n + 5.0) * n * 0x1p-52; }

    // After a factorisation that succeeded: for each j, a number that |x[anchor] - signs[j] x[j]| cannot exceed for an
    // x in {-1, 1}^n with |Rx| <= radius. That difference is w'Rx, where R'w = e_anchor - signs[j] e_j. May throw
    // Stopped.
    std::vector<double> greatest_differences(int anchor, std::span<const int8_t> signs, double radius, int vector_bytes,
                                             Stop& stop) const;

    static size_t start_of(int panel) { return size_t{panel_width} * panel_width * panel * (panel + 1) / 2; }
    static size_t place(int row, int column) { return size_t{panel_width} * row + column % panel_width; }

private:
    int n_ = 0, panels_ = 0;
    double trace_ = 0;
    std::vector<double> reciprocals_;  // Of the diagonal of R.
    simd::AlignedVector<double> entries_;
};

}  // namespace zconvex::semidefinite
