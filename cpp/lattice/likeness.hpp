#pragma once

#include <cstdint>
#include <vector>

#include "lattice/grid.hpp"

namespace zconvex::lattice {

// A sort key that brings together rows with the same signs and then with like sizes, so that whole blocks of them
// can be excluded at once. Each of its bits tells whether one entry passes one threshold.
class Likeness {
public:
    Likeness() = default;
    explicit Likeness(const Sample& sample);

    template <class T>
    uint32_t operator()(const T* row) const {
        uint32_t key = 0;
        for (const Test& test : tests_) key = 2 * key + (key_of(row[test.column]) > test.threshold ? 1 : 0);
        return key;
    }

private:
    struct Test {
        uint32_t column;
        int threshold;
    };

    std::vector<Test> tests_;
};

// Sorts by the upper 32 bits.
void sort_by_upper_half(uint64_t* items, size_t count);

}  // namespace zconvex::lattice
