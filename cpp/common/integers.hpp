#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/integer.hpp"

namespace zconvex {

using Indices = std::vector<int64_t>;

// A vector of integers of any size, in 8 bytes each while they are small: the twin of zconvex.exact.integers.
class Integers {
public:
    static constexpr int64_t roomy = int64_t{1} << 62;

    Integers() = default;
    explicit Integers(std::vector<int64_t> values) : words_(std::move(values)) {
        for (int64_t& word : words_) {
            if (!is_small(word)) word = link_to(word);
        }
    }

    size_t size() const { return words_.size(); }
    void reserve(size_t count) { words_.reserve(count); }
    void shorten(size_t count) { words_.resize(count); }
    Integer operator[](size_t i) const {
        if (words_[i] < roomy) [[likely]]
            return words_[i];
        return large_[words_[i] - roomy];
    }
    void push_back(Integer value) { words_.push_back(is_small(value) ? value.to_int64() : link_to(std::move(value))); }
    void set(size_t i, Integer value) {
        if (is_small(value)) {
            words_[i] = value.to_int64();
        } else if (words_[i] >= roomy) {
            large_[words_[i] - roomy] = std::move(value);
        } else {
            words_[i] = link_to(std::move(value));
        }
    }

    bool are_small() const {
        return large_.empty() || std::ranges::all_of(words_, [](int64_t word) { return word < roomy; });
    }
    // The values themselves, where are_small().
    std::vector<int64_t> words() && { return std::move(words_); }

private:
    static bool is_small(const Integer& value) {
        return value.fits_int64() && -roomy < value.to_int64() && value.to_int64() < roomy;
    }
    int64_t link_to(Integer value) {
        large_.push_back(std::move(value));
        return roomy + static_cast<int64_t>(large_.size()) - 1;
    }

    std::vector<int64_t> words_;  // A value, or `roomy` plus its place in large_.
    std::vector<Integer> large_;
};

}  // namespace zconvex
