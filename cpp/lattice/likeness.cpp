#include "lattice/likeness.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace zconvex::lattice {

Likeness::Likeness(const Sample& sample) {
    constexpr size_t key_bits = 32;
    std::vector<std::pair<double, Test>> tests;  // With a guess at the share of rows that each lets a search skip.
    for (uint32_t column = 0; column < sample.size(); ++column) {
        std::vector<int> keys = sample[column];
        std::ranges::sort(keys);
        const auto [zeros_begin, zeros_end] = std::ranges::equal_range(keys, 0);
        const auto count = static_cast<double>(keys.size());
        const double negative = static_cast<double>(zeros_begin - keys.begin()) / count;
        const double positive = static_cast<double>(keys.end() - zeros_end) / count;
        const double worth = column + 1 == sample.size() ? 2 : positive * (1 - positive) + negative * (1 - negative);
        if (positive > 0 && positive < 1) tests.push_back({worth, {column, 0}});
        if (negative > 0 && negative < 1) tests.push_back({worth, {column, -1}});
        // Sizes come after signs: a sum is larger than its witnesses, so they tell less.
        for (const auto& [share, weight] : {std::pair{0.5, 0.2}, {0.25, 0.05}, {0.75, 0.05}}) {
            const double worth_of_size = weight * (positive + negative);
            if (positive > 0) {
                const int threshold = zeros_end[static_cast<std::ptrdiff_t>(share * positive * count)];
                if (threshold < keys.back()) tests.push_back({worth_of_size, {column, threshold}});
            }
            if (negative > 0) {
                const int threshold = zeros_begin[-1 - static_cast<std::ptrdiff_t>(share * negative * count)];
                if (threshold > keys.front()) tests.push_back({worth_of_size, {column, threshold - 1}});
            }
        }
    }
    std::ranges::stable_sort(tests, std::greater(), [](const auto& test) { return test.first; });
    for (const auto& [worth, test] : tests) {
        const auto same = [&test = test](const Test& other) {
            return other.column == test.column && other.threshold == test.threshold;
        };
        if (tests_.size() < key_bits && std::ranges::none_of(tests_, same)) tests_.push_back(test);
    }
}

void sort_by_upper_half(uint64_t* items, size_t count) {
    if (count < 128) return std::sort(items, items + count);
    std::vector<uint64_t> spare(count);
    uint64_t* other = spare.data();
    for (int shift = 32; shift < 64; shift += 8) {
        std::array<size_t, 257> starts{};
        for (size_t i = 0; i < count; ++i) ++starts[(items[i] >> shift & 0xFF) + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (size_t i = 0; i < count; ++i) other[starts[items[i] >> shift & 0xFF]++] = items[i];
        std::swap(items, other);
    }
}

}  // namespace zconvex::lattice
