#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace zconvex {

// SplitMix64. Unlike the distributions of <random>, it draws the same numbers with every standard library.
class Random {
public:
    Random(uint64_t seed, uint64_t stream) : state_(seed) {
        state_ = next() + stream;
        state_ = next();
    }

    uint64_t next() {
        uint64_t bits = state_ += 0x9e3779b97f4a7c15;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }
    // In 0 .. count - 1.
    int64_t below(uint64_t count) { return static_cast<int64_t>((static_cast<__uint128_t>(next()) * count) >> 64); }
    // In [0, 1).
    double fraction() { return static_cast<double>(static_cast<int64_t>(next() >> 11)) * 0x1p-53; }
    bool coin() { return (next() >> 63) != 0; }

    template <class T>
    const T& choice(const std::vector<T>& values) {
        return values[below(values.size())];
    }
    template <class T>
    void shuffle(std::vector<T>& values) {
        for (size_t i = values.size(); i > 1; --i) std::swap(values[i - 1], values[below(i)]);
    }

private:
    uint64_t state_;
};

}  // namespace zconvex
