#include "lattice/slices.hpp"

#include <algorithm>

namespace zconvex::lattice {

void Slices::clear() {
    size_ = 0;
    storage_.clear();
    blocks_.clear();
}

void Slices::resize(size_t rows) {
    size_ = rows;
    while (blocks_.size() * kBlockRows < rows) {
        storage_.emplace_back(stride() / kWordsPerMask);
        blocks_.push_back(reinterpret_cast<uint64_t*>(storage_.back().data()));
    }
}

void Slices::accumulate(size_t first, std::vector<uint64_t>& graded) {
    uint64_t* words = blocks_[first / kBlockRows] + first % kBlockRows / 64;
    const uint64_t kept = (uint64_t{1} << (first % 64)) - 1;
    const auto store = [&](size_t mask, uint64_t rows) {
        words[mask * kWordsPerMask] = (words[mask * kWordsPerMask] & kept) | rows;
    };
    for (size_t column = 0; column < grid_->columns(); ++column) {
        const size_t zero = grid_->first_slot(column) / kWordsPerMask;
        const size_t empty = grid_->first_slot(column + 1) / kWordsPerMask - 2;
        if (kind_ == Kind::kWithin) {
            uint64_t positive = 0;
            uint64_t negative = graded[zero];
            for (size_t mask = zero; mask < empty; mask += 2) {
                store(mask, positive |= graded[mask]);
                store(mask + 1, negative |= graded[mask + 1]);
            }
        } else {
            uint64_t positive = 0;
            uint64_t negative = 0;
            for (size_t mask = empty - 2; mask > zero; mask -= 2) {
                store(mask, positive |= graded[mask]);
                store(mask + 1, negative |= graded[mask + 1]);
            }
            store(zero, positive | negative | graded[zero]);
        }
    }
    std::ranges::fill(graded, 0);
}

}  // namespace zconvex::lattice
