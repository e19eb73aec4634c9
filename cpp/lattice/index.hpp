#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "lattice/likeness.hpp"
#include "lattice/resources.hpp"
#include "lattice/rows.hpp"
#include "lattice/slices.hpp"

namespace zconvex::lattice {

// Bit slices of the first columns of a growing list of rows, which come by rising norm.
//
// A row's place in the slices is at first its number. When searches have cost enough to pay for it, a run of whole
// blocks is sorted by likeness, within its own places, and merged with the runs before it.
template <class T>
class Index {
public:
    // Norms are taken over the first `norm_length` of the `columns` that are indexed.
    Index(const Rows<T>& rows, size_t columns, size_t norm_length)
        : rows_(rows), columns_(columns), norm_length_(norm_length) {}

    const Rows<T>& rows() const { return rows_; }
    const Slices& slices() const { return slices_; }
    size_t row_at(size_t place) const { return place < order_.size() ? static_cast<uint32_t>(order_[place]) : place; }
    // No row before this one stands at `place` or after it.
    size_t first_row_from(size_t place) const {
        return place < order_.size() ? run_starts_[place / block_rows] : place;
    }
    // The rows up to that norm are all in so many blocks.
    size_t blocks_up_to(const Wide<T>& norm) const {
        return std::ranges::upper_bound(least_norms_, norm) - least_norms_.begin();
    }
    // The least size of a last entry among 64 places, or in a block. That column's entries shrink as a step goes on,
    // past what the grid was fitted to.
    const T& least_last_in_word(size_t word) const { return least_last_[word / words_per_mask][word % words_per_mask]; }
    const T& least_last_in_block(size_t block) const { return least_last_[block].back(); }
    const Likeness& likeness() const { return likeness_; }

    // Short rows weigh more in the sample, since most witnesses are short.
    Sample sample(size_t begin, size_t end) const {
        Sample keys(columns_);
        for (auto& column : keys) column.reserve(std::min<size_t>(end - begin, 256));
        for (size_t i = begin; i < end; i += 1 + (i - begin + (end - begin) / 8) / 64) add_to_sample(keys, rows_[i]);
        return keys;
    }
    static void add_to_sample(Sample& keys, const T* row) {
        for (size_t j = 0; j < keys.size(); ++j) keys[j].push_back(key_of(row[j]));
    }

    void use_grid(Grid grid) {
        if (!(grid == slices_.grid())) slices_ = Slices(std::move(grid));
    }

    // Counts work done, which pays for sorting.
    void credit(size_t blocks_searched) { credit_ += static_cast<double>(blocks_searched); }

    size_t bytes(size_t rows) const {
        return (rows / block_rows + rows / block_rows / fan_out + 1) * slices_.bytes_per_block() + 16 * order_.size();
    }

    // Takes in the new rows. Only those before `movable` may be sorted. After a stop the index is of no more use.
    void update(size_t movable, const Resources& resources) {
        const size_t count = rows_.size();
        while (least_norms_.size() * block_rows < count) {
            least_norms_.push_back(one_norm(rows_[least_norms_.size() * block_rows], norm_length_));
        }
        const size_t written = slices_.size();
        slices_.resize(count);
        least_last_.resize(slices_.blocks());
        size_t stale = written;
        while (sort_next_run(movable)) stale = std::min<size_t>(stale, run_starts_.back());
        if (stale < order_.size() && order_.size() < written) {
            write(stale, order_.size(), resources);
            stale = written;
        }
        write(stale, count, resources);
    }

private:
    static constexpr double cost_per_row = 12;  // Blocks that must have been searched for each row that is moved.

    bool sort_next_run(size_t movable) {
        if (movable < order_.size() + 2 * block_rows) return false;
        // Runs never cross these fences, so that short rows stay ahead of long ones.
        size_t fence = 0;
        size_t next_fence = block_rows;
        while (next_fence <= order_.size()) fence = std::exchange(next_fence, 4 * next_fence);
        const size_t begin = order_.size();
        const size_t end = std::min(next_fence, movable / block_rows * block_rows);
        if (cost_per_row * static_cast<double>(end - begin) > credit_) return false;

        if (begin == fence) likeness_ = fence == 0 ? Likeness() : Likeness(sample(begin, end));
        for (size_t row = begin; row < end; ++row) order_.push_back(uint64_t{likeness_(rows_[row])} << 32 | row);
        sort_by_upper_half(&order_[begin], end - begin);
        size_t start = begin;
        while (start > fence) {
            const size_t earlier = run_starts_[start / block_rows - 1];
            const bool lopsided = start - earlier > 2 * (end - start) && end < next_fence;
            if (lopsided || cost_per_row * static_cast<double>(end - earlier) > credit_) break;
            std::inplace_merge(order_.data() + earlier, order_.data() + start, order_.data() + end);
            start = earlier;
        }
        credit_ -= cost_per_row * static_cast<double>(end - start);
        run_starts_.resize(end / block_rows);
        for (size_t block = start / block_rows; block < end / block_rows; ++block) {
            run_starts_[block] = start;
            least_norms_[block] = least_norms_[start / block_rows];
        }
        return true;
    }

    void write(size_t begin, size_t end, const Resources& resources) {
        if (begin == end) return;
        const size_t first = begin / block_rows;
        const size_t blocks = (end - 1) / block_rows + 1 - first;
        const auto write_block = [&](size_t i) {
            const size_t start = (first + i) * block_rows;
            const size_t from = std::max(begin, start);
            const size_t to = std::min(end, start + block_rows);
            slices_.write(from, to, [this](size_t place) { return rows_[row_at(place)]; });
            auto& least = least_last_[first + i];
            for (size_t place = from; place < to; ++place) {
                const auto size = static_cast<T>(magnitude(rows_[row_at(place)][columns_ - 1]));
                T& in_word = least[(place - start) / 64];
                in_word = place % 64 == 0 ? size : std::min(in_word, size);
                least.back() = place == start ? size : std::min(least.back(), size);
            }
        };
        if (end - begin < block_rows) {
            for (size_t i = 0; i < blocks; ++i) write_block(i);
        } else {
            resources.pool.for_each(blocks, [&](size_t i) {
                resources.check_time();
                write_block(i);
            });
        }
        slices_.sum_up(begin, end);
    }

    const Rows<T>& rows_;
    size_t columns_;
    size_t norm_length_;
    Slices slices_;
    std::vector<uint64_t> order_;       // For each sorted place, the row's likeness and below it the row.
    std::vector<uint32_t> run_starts_;  // For each sorted block.
    std::vector<Wide<T>> least_norms_;  // For each block, of the rows in it or after it.
    std::vector<std::array<T, words_per_mask + 1>> least_last_;
    Likeness likeness_;
    double credit_ = 0;
};

}  // namespace zconvex::lattice
