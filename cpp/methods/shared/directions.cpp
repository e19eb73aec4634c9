#include "methods/shared/directions.hpp"

#include <algorithm>
#include <utility>

namespace zconvex {

template <class Entry>
Directions::Directions(std::span<const Entry> entries, size_t count, size_t width) {
    std::vector<std::vector<Integer>> sizes(width);  // Per coordinate, the distinct absolute values in order.
    const auto place = [&sizes](size_t j, const Integer& size) {
        return std::lower_bound(sizes[j].begin(), sizes[j].end(), size);
    };
    std::vector<size_t> sorted(width);  // How many of them are in order so far.
    const auto settle = [&](size_t j) {
        std::sort(sizes[j].begin(), sizes[j].end());
        sizes[j].erase(std::unique(sizes[j].begin(), sizes[j].end()), sizes[j].end());
        sorted[j] = sizes[j].size();
    };
    for (size_t i = 0; i < count; ++i) {
        for (size_t j = 0; j < width; ++j) {
            if (entries[i * width + j] == 0) continue;
            Integer size = abs(Integer(entries[i * width + j]));
            if (std::binary_search(sizes[j].begin(), sizes[j].begin() + sorted[j], size)) continue;
            sizes[j].push_back(std::move(size));
            if (sizes[j].size() > 2 * sorted[j]) settle(j);
        }
    }
    for (uint32_t j = 0; j < width; ++j) {
        settle(j);
        for (const Integer& size : sizes[j]) {
            moves_.push_back({j, size});
            moves_.push_back({j, -size});
        }
        first_move_.push_back(moves_.size());
    }
    for (size_t i = 0; i < count; ++i) {
        for (size_t j = 0; j < width; ++j) {
            const Entry& entry = entries[i * width + j];
            if (entry == 0) continue;
            const auto rank = place(j, abs(Integer(entry))) - sizes[j].begin();
            vector_moves_.push_back(first_move_[j] + 2 * rank + (entry < 0 ? 1 : 0));
        }
        longest_support_ = std::max(longest_support_, vector_moves_.size() - starts_.back());
        starts_.push_back(vector_moves_.size());
    }
}

template Directions::Directions(std::span<const int64_t>, size_t, size_t);
template Directions::Directions(std::span<const Integer>, size_t, size_t);

}  // namespace zconvex
