#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "lattice/resources.hpp"
#include "lattice/rows.hpp"
#include "lattice/signed_permutation.hpp"

namespace zconvex::lattice {

// Of g and -g, picks the one whose last nonzero entry among the first `length` is positive.
template <class T>
void orient(T* row, size_t length, size_t width) {
    while (length > 0 && sign_of(row[length - 1]) == 0) --length;
    if (length > 0 && sign_of(row[length - 1]) < 0) negate(row, width);
}

// Appends whole orbits to a list of rows, each vector once. Vectors are told apart by their first `length` entries.
template <class T>
class OrbitCollector {
public:
    OrbitCollector(Rows<T>& rows, size_t length, bool mirrored, const std::vector<SignedPermutation>& generators,
                   size_t expected)
        : rows_(rows),
          width_(rows.width),
          length_(length),
          mirrored_(mirrored),
          size_(rows.size()),
          both_signs_(2 * width_),
          images_(std::max<size_t>(generators.size(), 1) * width_),
          hashes_(generators.size()),
          table_(std::bit_ceil(2 * expected + 2)) {
        for (const auto& [sources, signs] : generators) {
            for (size_t j = 0; j < width_; ++j) picks_.push_back(sources[j] + (signs[j] < 0 ? width_ : 0));
        }
    }

    // Appends the orbit of `seed` unless it is there, and returns how many rows that added. Calls check_limits() now
    // and then, which may throw.
    template <class CheckLimits>
    size_t add(const T* seed, const CheckLimits& check_limits) {
        const size_t before = size_;
        std::copy_n(seed, width_, images_.data());
        insert(images_.data(), oriented_hash(images_.data()));
        for (size_t next = before; next < size_; ++next) {
            form_images(rows_[next]);
            for (size_t i = 0; i < hashes_.size(); ++i) hashes_[i] = oriented_hash(&images_[i * width_]);
            for (size_t i = 0; i < hashes_.size(); ++i) insert(&images_[i * width_], hashes_[i]);
            if (next % 1024 == 0) check_limits();
        }
        return size_ - before;
    }

private:
    struct Cell {
        uint32_t hash = 0;
        uint32_t row_after = 0;  // Zero marks an empty cell.
    };

    void form_images(const T* __restrict row) {
        const size_t width = width_;
        T* __restrict both_signs = both_signs_.data();
        for (size_t j = 0; j < width; ++j) both_signs[j] = row[j], both_signs[width + j] = static_cast<T>(-row[j]);
        const uint32_t* __restrict picks = picks_.data();
        T* __restrict images = images_.data();
#pragma GCC unroll 8
        for (size_t i = 0, count = picks_.size(); i < count; ++i) images[i] = both_signs[picks[i]];
    }

    uint32_t oriented_hash(T* row) const {
        if (mirrored_) orient(row, length_, width_);
        uint64_t hash = 0;
        const auto mix = [&hash](uint64_t word) { hash = std::rotl((hash ^ word) * 0x9E3779B97F4A7C15, 29); };
        // NOLINTNEXTLINE(bugprone-sizeof-expression): the quotient is used only for entries that divide a word.
        constexpr size_t entries_per_word = is_big<T> ? 0 : sizeof(uint64_t) / sizeof(T);
        if (is_big<T> || length_ < entries_per_word) {
            for (size_t j = 0; j < length_; ++j) mix(std::bit_cast<uint64_t>(to_double(row[j])));
        } else {
            for (size_t j = 0; j < length_; j += entries_per_word) {
                uint64_t word = 0;
                std::memcpy(&word, static_cast<const void*>(row + std::min(j, length_ - entries_per_word)),
                            sizeof(word));
                mix(word);
            }
        }
        const auto folded = static_cast<uint32_t>(hash * 0xBF58476D1CE4E5B9 >> 32);
        __builtin_prefetch(&table_[folded & (table_.size() - 1)]);
        return folded;
    }

    void insert(const T* row, uint32_t hash) {
        const size_t mask = table_.size() - 1;
        size_t at = hash & mask;
        for (; table_[at].row_after != 0; at = (at + 1) & mask) {
            if (table_[at].hash == hash && std::equal(row, row + length_, rows_[table_[at].row_after - 1])) return;
        }
        rows_.append(row);
        table_[at] = {hash, static_cast<uint32_t>(++size_)};
        if (2 * ++cells_used_ > table_.size()) grow();
    }

    void grow() {
        std::vector<Cell> larger(2 * table_.size());
        for (const Cell& cell : table_) {
            if (cell.row_after == 0) continue;
            size_t at = cell.hash & (larger.size() - 1);
            while (larger[at].row_after != 0) at = (at + 1) & (larger.size() - 1);
            larger[at] = cell;
        }
        table_ = std::move(larger);
    }

    Rows<T>& rows_;
    size_t width_;
    size_t length_;
    bool mirrored_;
    size_t size_;
    std::vector<uint32_t> picks_;  // For each entry of each generator's image, where in `both_signs_` it comes from.
    std::vector<T> both_signs_;    // A row and its negative.
    std::vector<T> images_;
    std::vector<uint32_t> hashes_;
    std::vector<Cell> table_;
    size_t cells_used_ = 0;
};

// For each of the rows, which stand for pairs g, -g: the size of its orbit if it is the first of it, and otherwise 0.
std::vector<int64_t> orbit_sizes(std::span<const int64_t> entries, size_t width,
                                 const std::vector<SignedPermutation>& generators, const Resources& resources);

}  // namespace zconvex::lattice
