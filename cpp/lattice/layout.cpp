#include "lattice/layout.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <functional>
#include <span>

namespace zconvex::lattice {

namespace {

// Turns `row` into the member of its pair that is shown, and returns whether it is to be kept.
template <class T>
bool choose_sign(T* row, size_t width, bool mirrored, const std::vector<Range>& ranges,
                 const std::vector<size_t>& bounded) {
    const auto within = [&](int sign) {
        return std::ranges::all_of(bounded, [&](size_t j) { return ranges[j].holds(static_cast<T>(row[j] * sign)); });
    };
    const int sign = sign_of(*std::find_if(row, row + width, [](const T& entry) { return sign_of(entry) != 0; }));
    const int shown = within(sign) ? sign : within(-sign) ? -sign : 0;
    if (shown < 0 && mirrored) negate(row, width);
    return shown > 0 || (shown < 0 && mirrored);
}

struct SortItem {
    uint64_t key;  // The norm and the first entries, packed so that most comparisons end here.
    uint32_t row;
};

void sort_items(std::vector<SortItem>& items, const std::function<bool(size_t, size_t)>& breaks_tie, ThreadPool& pool) {
    const auto precedes = [&](const SortItem& a, const SortItem& b) {
        return a.key != b.key ? a.key < b.key : breaks_tie(a.row, b.row);
    };
    std::vector<std::span<SortItem>> pieces{items};
    while (pieces.size() < static_cast<size_t>(pool.size()) && pieces[0].size() > 8192) {
        std::vector<std::span<SortItem>> halves(2 * pieces.size());
        pool.for_each(pieces.size(), [&](size_t i) {
            const size_t half = pieces[i].size() / 2;
            std::nth_element(pieces[i].data(), pieces[i].data() + half, pieces[i].data() + pieces[i].size(), precedes);
            halves[2 * i] = pieces[i].first(half);
            halves[2 * i + 1] = pieces[i].subspan(half);
        });
        pieces = std::move(halves);
    }
    pool.for_each(pieces.size(), [&](size_t i) { std::sort(pieces[i].begin(), pieces[i].end(), precedes); });
}

// Calls work(begin, end) on ranges that cover 0 .. count - 1.
void for_ranges(size_t count, ThreadPool& pool, const std::function<void(size_t, size_t)>& work) {
    constexpr size_t range_size = 4096;
    pool.for_each((count + range_size - 1) / range_size,
                  [&](size_t i) { work(i * range_size, std::min(count, (i + 1) * range_size)); });
}

template <class T>
void sort_rows(Rows<T>& rows, ThreadPool& pool) {
    const size_t count = rows.size();
    const size_t width = rows.width;
    std::vector<SortItem> items(count);
    std::vector<Integer> big_norms(is_big<T> ? count : 0);
    size_t packed = 0;
    if constexpr (is_big<T>) {
        for (size_t i = 0; i < count; ++i)
            items[i] = {0, static_cast<uint32_t>(i)}, big_norms[i] = one_norm(rows[i], width);
    } else {
        T low = 0, high = 0;
        for (const T entry : rows.entries) low = std::min(low, entry), high = std::max(high, entry);
        const int64_t largest = std::max(magnitude(low), magnitude(high));
        const int entry_bits = std::bit_width(static_cast<uint64_t>(2 * largest + 1));
        packed = std::min<size_t>(width, (64 - std::bit_width(static_cast<uint64_t>(largest) * width)) / entry_bits);
        for_ranges(count, pool, [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; ++i) {
                uint64_t key = one_norm(rows[i], width);
                for (size_t j = 0; j < packed; ++j) key = key << entry_bits | (rows[i][j] + largest);
                items[i] = {key, static_cast<uint32_t>(i)};
            }
        });
    }
    const auto breaks_tie = [&](size_t a, size_t b) {
        if (is_big<T> && big_norms[a] != big_norms[b]) return big_norms[a] < big_norms[b];
        return std::lexicographical_compare(rows[a] + packed, rows[a + 1], rows[b] + packed, rows[b + 1]);
    };
    sort_items(items, breaks_tie, pool);
    Rows<T> sorted{width};
    sorted.make_room(count);
    sorted.resize(count);
    for_ranges(count, pool, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; ++i) {
            __builtin_prefetch(rows[items[std::min(i + 8, end - 1)].row]);
            std::move(rows[items[i].row], rows[items[i].row + 1], sorted[i]);
        }
    });
    rows = std::move(sorted);
}

// The part's rows on all columns.
template <class T>
Rows<T> spread(const Rows<T>& rows, const Part& part, const std::vector<Range>& ranges, size_t most) {
    std::vector<size_t> bounded;
    for (const size_t column : part.columns) {
        if (!ranges[column].is_free()) bounded.push_back(column);
    }
    Rows<T> result{ranges.size()};
    result.make_room(std::min(rows.size(), most));
    result.resize(std::min(rows.size(), most));
    size_t kept = 0;
    for (size_t i = 0, count = rows.size(); i < count && kept < most; ++i) {
        T* row = result[kept];
        const T* __restrict source = rows[i];
        const size_t* __restrict columns = part.columns.data();
#pragma GCC unroll 4
        for (size_t j = 0, width = rows.width; j < width; ++j) row[columns[j]] = source[j];
        if (choose_sign(row, result.width, part.mirrored, ranges, bounded)) ++kept;
    }
    result.resize(kept);
    return result;
}

}  // namespace

AnyRows lay_out(std::vector<Part> parts, const std::vector<Range>& ranges, size_t most, ThreadPool& pool) {
    AnyRows all(std::max<size_t>(ranges.size(), 1));
    for (; !parts.empty(); parts.pop_back()) {
        const Part& part = parts.back();
        all.append(
            part.rows.visit([&](const auto& rows) { return AnyRows(spread(rows, part, ranges, most - all.size())); }));
    }
    all.visit([&](auto& rows) { sort_rows(rows, pool); });
    return all;
}

// The narrow rows are moved to the front of the result and widened there from the back, so that both never take up
// memory at once.
Pages take_as_int64(AnyRows& any_rows) {
    return any_rows.visit([](auto& rows) -> Pages {
        using T = EntryOf<decltype(rows)>;
        const size_t count = rows.entries.size();
        if constexpr (is_big<T>) {
            if (!std::ranges::all_of(rows.entries, [](const T& entry) { return entry.bit_length() < 64; })) return {};
        }
        Pages pages = allocate_pages(count * sizeof(int64_t));
        auto* result = static_cast<int64_t*>(pages.get());
        constexpr size_t piece_size = 4096;
        if (is_big<T> || count < 64 * piece_size) {
            std::ranges::transform(rows.entries, result, entry_cast<int64_t, T>);
            rows.entries = std::vector<T>();
        } else if constexpr (!is_big<T>) {
            std::memcpy(result, rows.entries.data(), count * sizeof(T));
            rows.entries = std::vector<T>();
            release_free_memory();
            std::vector<T> piece(piece_size);
            for (size_t end = count; end > 0;) {
                const size_t size = std::min(end, piece_size);
                end -= size;
                std::memcpy(piece.data(), reinterpret_cast<char*>(result) + end * sizeof(T), size * sizeof(T));
                std::copy_n(piece.data(), size, result + end);
            }
        }
        return pages;
    });
}

}  // namespace zconvex::lattice
