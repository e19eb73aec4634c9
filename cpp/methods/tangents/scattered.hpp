#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "methods/shared/lines.hpp"

namespace zconvex::tangents {

using Sparse = std::vector<Entry>;

// Collects the entries that are not tiny, with no branch to mispredict. They reach the target when it ends.
class Gatherer {
public:
    Gatherer(Sparse& target, int most, Sparse& buffer) : target_(target) {
        if (std::ssize(buffer) <= most) buffer.resize(most + 1);
        first_ = next_ = buffer.data();
    }
    Gatherer(const Gatherer&) = delete;
    Gatherer& operator=(const Gatherer&) = delete;
    ~Gatherer() { target_.assign(first_, next_); }

    void take(int index, double value, double tiny) {
        *next_ = {index, value};
        next_ += std::abs(value) > tiny ? 1 : 0;
    }
    size_t size() const { return next_ - first_; }

private:
    Sparse& target_;
    Entry* first_;
    Entry* next_;
};

// Two ways to work on a vector that starts as all 0. `rising` and `falling` visit at least the entries that are not 0,
// including those that the visits add ahead of themselves. `drain` calls take(index, value) for them, and leaves all 0.

// With a bit for each entry that may not be 0, so that a pass costs little where few are.
struct Marked {
    double* values;
    uint64_t* bits;
    int words;

    double& operator[](int i) const { return values[i]; }
    void add(int i, double value) const {
        values[i] += value;
        bits[i >> 6] |= uint64_t{1} << (i & 63);
    }
    void rising(const auto& visit) const {
        for (int word = 0; word < words; ++word) {
            for (uint64_t left = bits[word]; left != 0;) {
                const int bit = std::countr_zero(left);
                visit(word * 64 + bit);
                left = bits[word] & (~uint64_t{1} << bit);
            }
        }
    }
    void falling(const auto& visit) const {
        for (int word = words; word-- > 0;) {
            for (uint64_t left = bits[word]; left != 0;) {
                const int bit = 63 - std::countl_zero(left);
                visit(word * 64 + bit);
                left = bits[word] & ((uint64_t{1} << bit) - 1);
            }
        }
    }
    void drain(const auto& take) const {
        for (int word = 0; word < words; ++word) {
            for (uint64_t left = bits[word]; left != 0; left &= left - 1) {
                const int i = word * 64 + std::countr_zero(left);
                take(i, values[i]);
                values[i] = 0;
            }
            bits[word] = 0;
        }
    }
};

struct Plain {
    double* values;
    int size;

    double& operator[](int i) const { return values[i]; }
    void add(int i, double value) const { values[i] += value; }
    void rising(const auto& visit) const {
        for (int i = 0; i < size; ++i) {
            if (values[i] != 0) visit(i);
        }
    }
    void falling(const auto& visit) const {
        for (int i = size; i-- > 0;) {
            if (values[i] != 0) visit(i);
        }
    }
    void drain(const auto& take) const {
        for (int i = 0; i < size; ++i) take(i, values[i]);
        std::fill_n(values, size, 0);
    }
};

// The room for such a vector. Each kind of job has its own memory of how full its results have been.
class Scattered {
public:
    // job(vector) returns how many entries of its result are not 0.
    void run(int size, double& fullness, const auto& job) {
        if (std::ssize(values_) < size) {
            values_.resize(size);
            bits_.resize((size + 63) / 64);
        }
        const size_t count = fullness > plain_from ? job(Plain{values_.data(), size})
                                                   : job(Marked{values_.data(), bits_.data(), (size + 63) / 64});
        fullness += (static_cast<double>(count) / std::max(size, 1) - fullness) / 8;
    }

private:
    static constexpr double plain_from = 0.15;

    std::vector<double> values_;
    std::vector<uint64_t> bits_;
};

}  // namespace zconvex::tangents
