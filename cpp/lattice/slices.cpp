#include "lattice/slices.hpp"

namespace zconvex::lattice {

Mask* Slices::new_block() {
    if (spare_.size() < masks()) {
        size_t bytes = bytes_per_block();
        if (blocks() * bytes >= huge_page / 8) bytes = (4 * bytes / huge_page + 1) * huge_page;
        spare_ = {static_cast<Mask*>(storage_.emplace_back(allocate_pages(bytes)).get()), bytes / sizeof(Mask)};
    }
    return std::exchange(spare_, spare_.subspan(masks())).data();
}

void Slices::resize(size_t rows) {
    size_ = rows;
    size_t count = (rows + block_rows - 1) / block_rows;
    for (size_t tier = 0; tier < tier_count; ++tier) {
        while (tiers_[tier].size() < count) {
            tiers_[tier].push_back(new_block());
            if (tier > 0) std::fill_n(tiers_[tier].back(), masks(), Mask{});
        }
        count = count > 1 ? (count + fan_out - 1) / fan_out : 0;
    }
}

uint64_t* Slices::start_writing(size_t row) {
    thread_local std::vector<uint64_t> graded;  // All zero between calls.
    if (graded.size() < masks()) graded.resize(masks());
    if (row % block_rows == 0) std::fill_n(tiers_[0][row / block_rows], masks(), Mask{});
    return graded.data();
}

void Slices::accumulate(size_t row, uint64_t* graded) {
    Mask* block = tiers_[0][row / block_rows];
    const size_t word = row % block_rows / 64;
    const size_t columns = grid_.columns();
    block[masks() - 1].words[word] |= graded[grid_.first_slot(columns - 1) / words_per_mask];
    for (size_t column = 0; column < columns; ++column) {
        const size_t zero = grid_.first_slot(column) / words_per_mask;
        size_t mask = grid_.first_slot(column + 1) / words_per_mask - 2;
        while (mask > zero && (graded[mask] | graded[mask + 1]) == 0) mask -= 2;
        for (uint64_t positive = 0, negative = 0; mask > zero; mask -= 2) {
            block[mask].words[word] |= positive |= graded[mask];
            block[mask + 1].words[word] |= negative |= graded[mask + 1];
        }
    }
    std::fill_n(graded, masks(), 0);
}

void Slices::sum_up(size_t begin, size_t end) {
    size_t first = std::max<size_t>(begin / block_rows, 1);  // Every search looks at the first block anyway.
    size_t last = end / block_rows;
    for (size_t tier = 0; tier + 1 < tier_count && first < last && !tiers_[tier + 1].empty(); ++tier) {
        for (size_t index = first; index < last; ++index) sum_up_block(tier, index);
        first = std::max<size_t>(first / fan_out, 1);
        last = std::min((last + fan_out - 1) / fan_out, size_ / block_rows / fan_out);
    }
}

void Slices::sum_up_block(size_t tier, size_t index) {
    const Mask* block = tiers_[tier][index];
    Mask* above = tiers_[tier + 1][index / fan_out];
    const size_t word = index % fan_out / 8;
    const size_t shift = index % 8 * 8;
    const auto full_words = [&](size_t mask) {
        uint64_t full = 0;
        for (size_t i = 0; i < words_per_mask; ++i) full |= uint64_t{block[mask].words[i] == UINT64_MAX} << i;
        return full;
    };
    const auto store = [&](size_t mask, uint64_t full) {
        above[mask].words[word] = (above[mask].words[word] & ~(uint64_t{0xFF} << shift)) | full << shift;
    };
    for (size_t column = 0; column < grid_.columns(); ++column) {
        const size_t end = grid_.first_slot(column + 1) / words_per_mask;
        for (size_t side = 0; side < 2; ++side) {
            for (size_t mask = grid_.first_slot(column) / words_per_mask + 2 + side; mask < end; mask += 2) {
                const uint64_t full = full_words(mask);
                if (full == 0 && above[mask].byte(index % fan_out) == 0) break;  // So are the higher grades.
                store(mask, full);
            }
        }
    }
    store(masks() - 1, full_words(masks() - 1));
}

}  // namespace zconvex::lattice
