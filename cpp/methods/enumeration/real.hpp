#pragma once

#include <cmath>
#include <exception>
#include <type_traits>
#include <vector>

#include "common/integer.hpp"
#include "common/stop.hpp"
#include "methods/enumeration/wide_float.hpp"

namespace zconvex::enumeration {

// The algorithms of this folder are written once, over `Real`: double or WideFloat.
template <class Real>
constexpr bool is_double = std::is_same_v<Real, double>;

template <class Real>
constexpr double unit_roundoff = is_double<Real> ? 0x1p-53 : 0x1p-500;

// Integers up to this size are exact, with room to count on from them.
template <class Real>
constexpr double largest_coordinate = is_double<Real> ? 0x1p48 : 0x1p480;

// Thrown where the number type is too narrow for the program.
struct Imprecise : std::exception {};
using std::abs;
using std::sqrt;

inline double nearest(double x) {
    constexpr double no_fraction = 0x1.8p52;  // Rounding by addition spares a call into libm.
    return abs(x) < 0x1p51 ? (x + no_fraction) - no_fraction : x;
}

template <class Real>
Real to_real(const Integer& x) {
    if constexpr (is_double<Real>) {
        constexpr int64_t most_bits = 320;  // Products of three still fit.
        if (!x.fits_int64() && x.bit_length() > most_bits) throw Imprecise{};
        return x.to_double();
    } else {
        return WideFloat(x);
    }
}

// Towards zero.
inline Integer to_integer(const WideFloat& x) { return x.truncated(); }
inline Integer to_integer(double x) {
    if (!std::isfinite(x)) throw Imprecise{};
    return abs(x) < 0x1p62 ? Integer(static_cast<int64_t>(x)) : WideFloat(x).truncated();
}

template <class T>
using Vector = std::vector<T>;
template <class T>
using Matrix = std::vector<std::vector<T>>;

template <class T>
T dot(const T* a, const T* b, int count) {
    T even = 0;
    T odd = 0;
    for (int i = 0; i + 1 < count; i += 2) {
        even += a[i] * b[i];
        odd += a[i + 1] * b[i + 1];
    }
    return count % 2 == 0 ? even + odd : even + odd + a[count - 1] * b[count - 1];
}

template <class T>
void add_multiple(T* target, const T& factor, const T* source, int count) {
    const T copy = factor;  // NOLINT(performance-unnecessary-copy-initialization): it could alias the target.
    for (int i = 0; i < count; ++i) target[i] += copy * source[i];
}

template <class Real>
Vector<Real> to_reals(const Vector<Integer>& exact) {
    Vector<Real> result;
    result.reserve(exact.size());
    for (const Integer& entry : exact) result.push_back(to_real<Real>(entry));
    return result;
}

// An upper triangular R, by columns: column j holds the entries 0 .. j.
template <class Real>
struct Triangle {
    Matrix<Real> columns;

    // Sets R to the Cholesky factor of a matrix, of which rows[j][0 .. j] is read. False unless that seems definite.
    bool factor(Matrix<Real> rows, Stop& stop) {
        columns.clear();
        for (Vector<Real>& row : rows) {
            stop.check();
            const int j = size();
            row.resize(j + 1);
            solve_transposed(row);
            const Real pivot = row[j] - dot(row.data(), row.data(), j);
            if (!(pivot > 0)) return false;
            row[j] = sqrt(pivot);
            columns.push_back(std::move(row));
        }
        return true;
    }

    int size() const { return static_cast<int>(columns.size()); }

    void solve_transposed(Vector<Real>& x) const {
        for (int j = 0; j < size(); ++j) x[j] = (x[j] - dot(columns[j].data(), x.data(), j)) / columns[j][j];
    }

    void solve(Vector<Real>& x) const {
        for (int j = size() - 1; j >= 0; --j) {
            x[j] = x[j] / columns[j][j];
            add_multiple(x.data(), -x[j], columns[j].data(), j);
        }
    }
};

// The plane rotation that turns (a, b) into (length, 0).
template <class Real>
struct Rotation {
    Real cosine = 1;
    Real sine = 0;

    Rotation(const Real& a, const Real& b) {
        if (const Real length = sqrt(a * a + b * b); length > 0) {
            const Real inverse = 1 / length;
            cosine = a * inverse;
            sine = b * inverse;
        }
    }

    void operator()(Real& a, Real& b) const {
        const Real first = cosine * a + sine * b;
        b = cosine * b - sine * a;
        a = first;
    }
};

}  // namespace zconvex::enumeration
