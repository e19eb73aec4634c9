#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "lattice/entries.hpp"

namespace zconvex::lattice {

constexpr int exact_keys = 128;

// A small number that rises with the entry and has its sign: the entry itself below 128, like a float's bits above.
template <class T>
int key_of(const T& entry) {
    constexpr int mantissa_bits = 5;
    if constexpr (is_big<T>) {
        if (entry.bit_length() < 63) return key_of(entry.to_int64());
        const double size = std::min(std::abs(entry.to_double()), 0x1p300);
        const uint64_t past_62_bits = std::bit_cast<uint64_t>(size) - std::bit_cast<uint64_t>(0x1p62);
        return entry.sign() * static_cast<int>(2048 + (past_62_bits >> (52 - mantissa_bits)));
    } else if constexpr (sizeof(T) == 1) {
        return entry;
    } else {
        const auto size = static_cast<uint64_t>(magnitude(entry));
        if (size < exact_keys) return static_cast<int>(entry);
        const int dropped = static_cast<int>(std::bit_width(size)) - mantissa_bits - 1;
        const int key = exact_keys + ((dropped - 3) << mantissa_bits) + static_cast<int>(size >> dropped);
        return entry < 0 ? -key : key;
    }
}

// For each column, key_of(entry) in some of the rows.
using Sample = std::vector<std::vector<int>>;

// Names one mask of a block of bit slices, as its offset in 64-bit words.
using Slot = uint32_t;
constexpr Slot words_per_mask = 8;
constexpr Slot other_sign = words_per_mask;      // Exclusive-or with this gives the slot of the negated entry.
constexpr Slot next_grade = 2 * words_per_mask;  // Adding this gives the slot of the next larger entries.

// Sorts each column's entries by sign and into a few grades of size, with a slot for each. Zero has a grade to itself.
// So have all other values where a column has few; otherwise the grades hold equal shares of a sample.
class Grid {
public:
    // A view to copy into inner loops, where its fields stay in registers.
    struct Lookup {
        const Slot* slots;
        size_t stride;
        int radius;

        template <class T>
        Slot slot(size_t column, const T& entry) const {
            const int key = sizeof(T) == 1 ? key_of(entry) : std::clamp(key_of(entry), -radius, radius);
            return (slots + column * stride)[key];
        }
        // The first slot on one side whose entries are all larger than `size` >= 0. Past the last grade, none covers
        // it.
        template <class T>
        Slot slot_beyond(size_t column, const T& size, bool negative) const {
            return slot(column, size) + next_grade + (negative ? other_sign : 0);
        }
    };

    Grid() = default;
    explicit Grid(Sample sample);

    size_t columns() const { return starts_.size(); }
    // That of zero, which no row covers, so it also serves as the one past the previous column's last grade.
    Slot first_slot(size_t column) const { return first_slots_[column]; }
    const Slot* first_slots() const { return first_slots_.data(); }
    Slot end_slot() const { return first_slots_.back() + next_grade; }
    Lookup lookup() const { return {slots_.data() + radius_, stride_, radius_}; }
    bool operator==(const Grid& other) const { return starts_ == other.starts_; }

private:
    std::vector<std::vector<int>> starts_;  // The least key of each grade but zero's.
    std::vector<Slot> first_slots_{0};
    std::vector<Slot> slots_;
    int radius_ = exact_keys;
    size_t stride_ = 0;
};

}  // namespace zconvex::lattice
