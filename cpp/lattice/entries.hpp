#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <utility>

#include "common/integer.hpp"

// What the engine asks of an entry type: int8_t, int16_t, int32_t, int64_t or Integer.
namespace zconvex::lattice {

template <class T>
constexpr bool is_big = std::is_same_v<T, Integer>;

// Holds 1-norms, bounds and differences of entries.
template <class T>
using Wide = std::conditional_t<is_big<T>, Integer, int64_t>;

constexpr size_t most_columns = size_t{1} << 16;

// Two entries up to this size add without overflow, and so do the 1-norms of their rows.
template <class T>
constexpr int64_t safe_magnitude = std::min<int64_t>(std::numeric_limits<T>::max() / 2, int64_t{1} << 44);

template <class T>
Wide<T> magnitude(const T& entry) {
    if constexpr (is_big<T>) {
        return abs(entry);
    } else {
        return entry < 0 ? -int64_t{entry} : int64_t{entry};
    }
}

template <class T>
int sign_of(const T& entry) {
    if constexpr (is_big<T>) {
        return entry.sign();
    } else {
        return (entry > 0) - (entry < 0);
    }
}

template <class T>
double to_double(const T& entry) {
    if constexpr (is_big<T>) {
        return entry.to_double();
    } else {
        return static_cast<double>(entry);
    }
}

template <class T>
bool is_safe_in(const Integer& value) {
    if constexpr (is_big<T>) {
        return true;
    } else {
        return value.fits_int64() && value.to_int64() <= safe_magnitude<T> && value.to_int64() >= -safe_magnitude<T>;
    }
}

// The value must fit.
template <class To, class From>
To entry_cast(const From& value) {
    if constexpr (is_big<From> && !is_big<To>) {
        return static_cast<To>(value.to_int64());
    } else {
        return static_cast<To>(value);
    }
}

template <class T>
size_t footprint(const T& entry) {
    if constexpr (is_big<T>) {
        constexpr size_t heap_overhead = 56;
        if (!entry.fits_int64()) return sizeof(T) + heap_overhead + entry.bit_length() / 8;
    }
    return sizeof(T);
}

template <class T>
Wide<T> one_norm(const T* row, size_t length) {
    if constexpr (sizeof(T) <= 2) {  // Narrow sums vectorise better.
        int32_t sum = 0;
        for (size_t j = 0; j < length; ++j) sum += row[j] < 0 ? -row[j] : row[j];
        return sum;
    } else {
        Wide<T> sum = 0;
        for (size_t j = 0; j < length; ++j) sum += magnitude(row[j]);
        return sum;
    }
}

template <class T>
void negate(T* row, size_t length) {
    for (size_t j = 0; j < length; ++j) row[j] = static_cast<T>(-row[j]);
}

// How far one coordinate may go below and above zero. A negative limit means without end.
struct Range {
    Integer below = -1;
    Integer above = -1;

    bool is_symmetric() const { return below == above; }
    bool is_free() const { return below.sign() < 0 && above.sign() < 0; }
    bool operator==(const Range&) const = default;

    template <class T>
    bool holds(const T& entry) const {
        const Integer& limit = sign_of(entry) < 0 ? below : above;
        if constexpr (is_big<T>) {
            return limit.sign() < 0 || abs(entry) <= limit;
        } else {
            return !limit.fits_int64() ||
                   static_cast<uint64_t>(magnitude(entry)) <= static_cast<uint64_t>(limit.to_int64());
        }
    }
};

}  // namespace zconvex::lattice
