#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace zconvex::lattice {

// Disjoint sets of 0 .. size - 1, each named by its least member.
class Partition {
public:
    explicit Partition(size_t size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

    size_t root(size_t member) {
        while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
        return member;
    }

    // Returns whether they were apart.
    bool join(size_t a, size_t b) {
        a = root(a);
        b = root(b);
        parents_[std::max(a, b)] = std::min(a, b);
        return a != b;
    }

private:
    std::vector<size_t> parents_;
};

}  // namespace zconvex::lattice
