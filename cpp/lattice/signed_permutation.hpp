#pragma once

#include <cstdint>
#include <vector>

namespace zconvex::lattice {

// The map x -> y with y[j] = signs[j] * x[sources[j]].
struct SignedPermutation {
    std::vector<uint32_t> sources;
    std::vector<int8_t> signs;

    template <class T>
    void apply(const T* __restrict x, T* __restrict y) const {
        const size_t size = sources.size();
        const uint32_t* source = sources.data();
        const int8_t* sign = signs.data();
        for (size_t j = 0; j < size; ++j) y[j] = static_cast<T>(x[source[j]] * sign[j]);
    }

    bool operator==(const SignedPermutation&) const = default;
};

}  // namespace zconvex::lattice
