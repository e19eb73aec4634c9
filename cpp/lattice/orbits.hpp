#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "lattice/effort.hpp"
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
          length_(length),
          mirrored_(mirrored),
          generators_(generators),
          image_(rows.width),
          table_(std::bit_ceil(2 * expected + 2)) {}

    // Appends the orbit of `seed` unless it is there. Calls heed() now and then, which may throw.
    template <class Heed>
    void add(const T* seed, const Heed& heed) {
        size_t next = rows_.size();
        std::copy_n(seed, rows_.width, image_.begin());
        insert_image();
        for (; next * rows_.width < rows_.entries.size(); ++next) {
            for (const auto& generator : generators_) {
                generator.apply(rows_[next], image_.data());
                insert_image();
            }
            if (next % 1024 == 0) heed();
        }
    }

private:
    struct Cell {
        uint32_t hash = 0;
        uint32_t row_after = 0;  // Zero marks an empty cell.
    };

    uint32_t hash_image() const {
        uint64_t hash = 0;
        const auto mix = [&hash](uint64_t word) {
            hash = (hash ^ word) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 29;
        };
        size_t j = 0;
        if constexpr (!kIsBig<T>) {
            for (uint64_t word = 0; (length_ - j) * sizeof(T) >= sizeof(word); j += sizeof(word) / sizeof(T)) {
                std::memcpy(&word, &image_[j], sizeof(word));
                mix(word);
            }
        }
        for (; j < length_; ++j) mix(std::bit_cast<uint64_t>(to_double(image_[j])));
        mix(0);
        return static_cast<uint32_t>(hash >> 32);
    }

    void insert_image() {
        if (mirrored_) orient(image_.data(), length_, rows_.width);
        const uint32_t hash = hash_image();
        size_t at = hash & (table_.size() - 1);
        for (; table_[at].row_after != 0; at = (at + 1) & (table_.size() - 1)) {
            const T* row = rows_[table_[at].row_after - 1];
            if (table_[at].hash == hash && std::equal(row, row + length_, image_.data())) return;
        }
        rows_.append(image_.data());
        table_[at] = {hash, static_cast<uint32_t>(rows_.size())};
        if (2 * ++count_ > table_.size()) grow();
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
    size_t length_;
    bool mirrored_;
    const std::vector<SignedPermutation>& generators_;
    std::vector<T> image_;
    std::vector<Cell> table_;
    size_t count_ = 0;
};

// For each of the rows, which stand for pairs g, -g: the size of its orbit if it is the first of it, and otherwise 0.
std::vector<int64_t> orbit_sizes(std::span<const int64_t> entries, size_t width,
                                 const std::vector<SignedPermutation>& generators, const Effort& effort);

}  // namespace zconvex::lattice
