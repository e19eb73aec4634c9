#include "methods/semidefinite/cholesky.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::semidefinite {
namespace {

constexpr int width = SymmetricMatrix::panel_width;

constexpr int band = 128;  // So many rows of so many columns fit the cache twice over.

// Solves R'W = B in place for a few panels of B, given the rows of W above `first`. If B is the matrix's own next
// panels, its last rows are R's too, and `pivots` receives the reciprocals of their diagonal.
struct SolveBand {
    struct Panel {
        double* entries;
        int rows;
    };
    const double* factor;
    const double* reciprocals;
    std::span<const Panel> panels;
    int first;
    double* pivots;
    bool& is_definite;

    const double* column(int index) const { return factor + SymmetricMatrix::start_of(index / width) + index % width; }

    // Takes the rows from `begin` up to `end` out of a tile that fits the registers.
    template <int Bytes, int Height>
    [[gnu::always_inline]] void update_tile(double* strip, int top, int begin, int end) const {
        using Doubles = simd::Vector<double, Bytes>;
        constexpr int lanes = Bytes / 8;
        Doubles sums[Height][2] = {};
        const double* factors = column(top) + SymmetricMatrix::place(begin, 0);
        const double* line = strip + SymmetricMatrix::place(begin, 0);
        for (int k = begin; k < end; ++k, factors += width, line += width) {
            Doubles left, right;
            simd::load(left, line);
            simd::load(right, line + lanes);
#pragma GCC unroll 8
            for (int r = 0; r < Height; ++r) {
                sums[r][0] += factors[r] * left;
                sums[r][1] += factors[r] * right;
            }
        }
#pragma GCC unroll 16
        for (int part = 0; part < 2 * Height; ++part) {
            double* target = strip + SymmetricMatrix::place(top + part / 2, part % 2 * lanes);
            Doubles old;
            simd::load(old, target);
            old -= sums[part / 2][part % 2];
            simd::store(old, target);
        }
    }

    [[gnu::always_inline]] void finish_row(const Panel& panel, int top, int row) const {
        double line[width];
        std::memcpy(line, panel.entries + SymmetricMatrix::place(row, 0), sizeof line);
        for (int k = top; k < row; ++k) {
            const double entry = column(row)[SymmetricMatrix::place(k, 0)];
            for (int j = 0; j < width; ++j) line[j] -= entry * panel.entries[SymmetricMatrix::place(k, 0) + j];
        }
        if (pivots != nullptr && row >= panel.rows - width) {
            is_definite = line[row % width] > 0;
            pivots[row] = 1 / std::sqrt(line[row % width]);
        }
        const double reciprocal = reciprocals[row];
        for (int j = 0; j < width; ++j) panel.entries[SymmetricMatrix::place(row, 0) + j] = line[j] * reciprocal;
    }

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        constexpr int height = Bytes == 64 ? 8 : 4;
        for (int begin = 0; begin <= first; begin += band) {
            for (const Panel& panel : panels) {
                for (int top = first; top < std::min(first + band, panel.rows) && is_definite; top += height) {
                    for (int left = 0; left < width; left += Bytes / 4) {
                        update_tile<Bytes, height>(panel.entries + left, top, begin, std::min(begin + band, top));
                    }
                    for (int row = top; begin == first && row < top + height && is_definite; ++row)
                        finish_row(panel, top, row);
                }
            }
        }
    }
};

}  // namespace

void SymmetricMatrix::clear(int n) {
    n_ = n;
    panels_ = (n + width - 1) / width;
    entries_.assign(start_of(panels_), 0);
    for (int padding = n; padding < panels_ * width; ++padding) at(padding, padding) = 1;
}

bool SymmetricMatrix::factorise(int vector_bytes, Stop& stop) {
    reciprocals_.resize(static_cast<size_t>(panels_) * width);
    trace_ = 0;
    for (int i = 0; i < n_; ++i) trace_ += at(i, i);
    bool is_definite = true;
    for (int left = 0; left < n_ && is_definite; left += band) {
        std::vector<SolveBand::Panel> panels;
        for (int panel = left / width; panel < std::min(panels_, (left + band) / width); ++panel) {
            panels.push_back({&entries_[start_of(panel)], (panel + 1) * width});
        }
        for (int first = 0; first <= left; first += band) {
            stop.check();
            simd::with_vectors(vector_bytes, SolveBand{entries_.data(), reciprocals_.data(), panels, first,
                                                       reciprocals_.data(), is_definite});
        }
    }
    return is_definite;
}

// The computed w solves the system for some R + F with |F| <= g |R| (Higham, theorem 8.5), and |Fx|^2 <= g^2 n
// trace(R'R).
std::vector<double> SymmetricMatrix::greatest_differences(int anchor, std::span<const int8_t> signs, double radius,
                                                          int vector_bytes, Stop& stop) const {
    const double rounding = rounding_share(n_), reach = (radius + rounding * std::sqrt(trace_)) * (1 + rounding);
    const int rows = panels_ * width;
    std::vector<double> differences(rows);
    simd::AlignedVector<double> sides;
    for (int first = 0; first < n_; first += width) {
        stop.check();
        sides.assign(place(rows, 0), 0);
        for (int j = first; j < std::min(first + width, n_); ++j) {
            sides[place(anchor, j)] += 1;
            sides[place(j, j)] -= signs[j];
        }
        bool is_definite = true;
        const SolveBand::Panel panel{sides.data(), rows};
        for (int top = 0; top < rows; top += band) {
            simd::with_vectors(vector_bytes,
                               SolveBand{entries_.data(), reciprocals_.data(), {&panel, 1}, top, nullptr, is_definite});
        }
        for (int row = 0; row < n_; ++row) {
            for (int k = 0; k < width; ++k) differences[first + k] += sides[place(row, k)] * sides[place(row, k)];
        }
    }
    differences.resize(n_);
    for (double& difference : differences) difference = std::sqrt(difference) * reach;
    return differences;
}

}  // namespace zconvex::semidefinite
