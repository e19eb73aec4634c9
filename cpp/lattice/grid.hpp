#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "lattice/entries.hpp"

namespace zconvex::lattice {

constexpr int kExactKeys = 128;

// A small number that rises with the entry and has its sign: the entry itself below 128, like a float's bits above.
template <class T>
int key_of(const T& entry) {
    constexpr int kMantissaBits = 5;
    if constexpr (kIsBig<T>) {
        if (entry.bit_length() < 63) return key_of(entry.to_int64());
        return entry.sign() * static_cast<int>(2048 + std::min<int64_t>(entry.bit_length(), 2048));
    } else if constexpr (sizeof(T) == 1) {
        return entry;
    } else {
        const auto size = static_cast<uint64_t>(magnitude(entry));
        if (size < kExactKeys) return static_cast<int>(entry);
        const int dropped = static_cast<int>(std::bit_width(size)) - kMantissaBits - 1;
        const int key = kExactKeys + ((dropped - 3) << kMantissaBits) + static_cast<int>(size >> dropped);
        return entry < 0 ? -key : key;
    }
}

// Names one mask of a block of bit slices, as its offset in 64-bit words.
using Slot = uint32_t;
constexpr Slot kWordsPerMask = 8;
constexpr Slot kOtherSign = kWordsPerMask;      // Exclusive-or with this gives the slot of the negated entry.
constexpr Slot kNextGrade = 2 * kWordsPerMask;  // Adding this gives the slot of the next larger entries.

// Sorts each column's entries by sign and into a few grades of size, with a slot for each. Zero has a grade to itself.
// So have all other values where a column has few; otherwise the grades hold equal shares of a sample.
class Grid {
public:
    Grid() = default;
    // keys[j] is a sample of key_of(|entry|) in column j.
    explicit Grid(std::vector<std::vector<int>> keys);

    size_t columns() const { return starts_.size(); }
    Slot first_slot(size_t column) const { return first_slots_[column]; }  // Of zero; for columns(), the end.
    bool operator==(const Grid& other) const { return starts_ == other.starts_; }
    size_t bytes() const { return slots_.size() * sizeof(Slot); }

    template <class T>
    Slot slot(size_t column, const T& entry) const {
        const int key = sizeof(T) == 1 ? key_of(entry) : std::clamp(key_of(entry), -radius_, radius_);
        return slots_[column * stride_ + radius_ + key];
    }

    // The first slot on one side whose entries are all larger than `size` >= 0. Past the last grade it is an empty one.
    template <class T>
    Slot slot_beyond(size_t column, const T& size, bool negative) const {
        return slot(column, size) + kNextGrade + (negative ? kOtherSign : 0);
    }

private:
    std::vector<std::vector<int>> starts_;  // The least key of each grade but zero's.
    std::vector<Slot> first_slots_;
    std::vector<Slot> slots_;
    int radius_ = 0;
    size_t stride_ = 0;
};

}  // namespace zconvex::lattice
