#pragma once

#include <numeric>
#include <utility>
#include <vector>

namespace zconvex {

// Union-find on 0 .. count - 1. Each member also has one of two colours, known relative to the others of its set.
class DisjointSets {
public:
    explicit DisjointSets(size_t count) : parents_(count), differs_(count), sizes_(count, 1) {
        std::iota(parents_.begin(), parents_.end(), 0);
    }

    int root(int member) const { return locate(member).first; }
    int size_of(int member) const { return sizes_[root(member)]; }
    bool colour(int member) const { return locate(member).second; }

    // Unites two sets, in which the colours of `a` and `b` differ or not. False if they are known to be otherwise.
    bool join(int a, int b, bool differ = false) {
        auto [large, large_colour] = locate(a);
        auto [small, small_colour] = locate(b);
        const bool flips = (large_colour != small_colour) != differ;
        if (large == small) return !flips;
        if (sizes_[large] < sizes_[small]) std::swap(large, small);
        parents_[small] = large;
        differs_[small] = flips ? 1 : 0;
        sizes_[large] += sizes_[small];
        return true;
    }

private:
    std::pair<int, bool> locate(int member) const {
        bool colour = false;
        for (; parents_[member] != member; member = parents_[member]) colour = colour != (differs_[member] != 0);
        return {member, colour};
    }

    std::vector<int> parents_;
    std::vector<char> differs_;
    std::vector<int> sizes_;
};

}  // namespace zconvex
