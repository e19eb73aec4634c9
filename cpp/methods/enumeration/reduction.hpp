#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "methods/enumeration/real.hpp"

namespace zconvex::enumeration {

// LLL with the deep insertions that lower the potential most (PotLLL of Fontein, Schneider and Wagner), on the
// Cholesky factor of a Gram matrix. Rounding can only make the basis worse: the change of basis is exact.
template <class Real>
class Reduction {
public:
    explicit Reduction(Triangle<Real> factor) : columns_(std::move(factor.columns)) {
        for (int j = 0; j < rank(); ++j) {
            vectors_.emplace_back(rank());
            vectors_[j][j] = 1;
        }
    }

    // The reduced vectors in terms of the given ones, or nothing if those were reduced.
    std::optional<Matrix<Integer>> run(Stop& stop) && {
        for (int j = 1; j < rank();) {
            stop.check();
            shorten(j);
            const int place = best_place(j);
            for (int i = j; i > place; --i) swap_with_previous(i);
            j = place + 1;
        }
        if (!changed_) return std::nullopt;
        return std::move(vectors_);
    }

private:
    static constexpr double least_gain = 0.99;
    static constexpr double largest_coefficient = 0.51;

    int rank() const { return static_cast<int>(columns_.size()); }

    void shorten(int j) {
        for (int i = j - 1; i >= 0; --i) {
            if (!(abs(columns_[j][i]) > largest_coefficient * columns_[i][i])) continue;
            const Real multiple = -nearest(columns_[j][i] / columns_[i][i]);
            add_multiple(columns_[j].data(), multiple, columns_[i].data(), i + 1);
            add_multiple(vectors_[j].data(), to_integer(multiple), vectors_[i].data(), rank());
            changed_ = true;
        }
    }

    int best_place(int j) const {
        int place = j;
        Real projected = columns_[j][j] * columns_[j][j];
        Real potential = 1;
        Real least = least_gain;
        for (int i = j - 1; i >= 0; --i) {
            projected += columns_[j][i] * columns_[j][i];
            potential *= projected / (columns_[i][i] * columns_[i][i]);
            if (potential < least) {
                least = potential;
                place = i;
            }
        }
        return place;
    }

    void swap_with_previous(int i) {
        std::swap(columns_[i - 1], columns_[i]);
        std::swap(vectors_[i - 1], vectors_[i]);
        columns_[i].push_back(0);
        const Rotation<Real> rotate(columns_[i - 1][i - 1], columns_[i - 1][i]);
        for (int j = i - 1; j < rank(); ++j) {
            rotate(columns_[j][i - 1], columns_[j][i]);
            if (j >= i) columns_[j][i] = -columns_[j][i];  // Keeps the diagonal positive.
        }
        columns_[i - 1].pop_back();
        changed_ = true;
    }

    Matrix<Real> columns_;
    Matrix<Integer> vectors_;
    bool changed_ = false;
};

}  // namespace zconvex::enumeration
