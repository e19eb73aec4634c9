#pragma once

#include <cstdint>
#include <iterator>
#include <variant>
#include <vector>

#include "lattice/entries.hpp"
#include "lattice/hermite.hpp"
#include "lattice/pages.hpp"

namespace zconvex::lattice {

// Vectors of one length, stored end to end.
template <class T>
struct Rows {
    using Entry = T;

    size_t width = 1;
    std::vector<T> entries = {};

    // Where it serves, a 32-bit division is several times faster.
    size_t size() const {
        const size_t count = entries.size();
        return count <= UINT32_MAX ? static_cast<uint32_t>(count) / static_cast<uint32_t>(width) : count / width;
    }
    T* operator[](size_t row) { return entries.data() + row * width; }
    const T* operator[](size_t row) const { return entries.data() + row * width; }
    void append(const T* row) { entries.insert(entries.end(), row, row + width); }
    void resize(size_t rows) { entries.resize(rows * width); }

    void make_room(size_t more_rows) {
        const size_t needed = entries.size() + more_rows * width;
        if (needed <= entries.capacity()) return;
        std::vector<T> larger;
        larger.reserve(std::max(needed, 2 * entries.capacity()));
        prefer_huge_pages(larger.data(), larger.capacity() * sizeof(T));
        larger.assign(std::make_move_iterator(entries.begin()), std::make_move_iterator(entries.end()));
        entries = std::move(larger);
    }

    // Judged by the last row, where the entries differ in size.
    size_t bytes_per_row() const {
        if (!is_big<T> || entries.empty()) return width * sizeof(T);
        size_t bytes = 0;
        for (size_t j = entries.size() - width; j < entries.size(); ++j) bytes += footprint(entries[j]);
        return bytes;
    }

    template <class Predicate>
    void keep_if(const Predicate& keep) {
        size_t kept = 0;
        for (size_t i = 0, count = size(); i < count; ++i) {
            if (!keep((*this)[i])) continue;
            if (kept != i) std::move((*this)[i], (*this)[i + 1], (*this)[kept]);
            ++kept;
        }
        resize(kept);
    }
};

// Rows in the narrowest type that has served so far.
class AnyRows {
public:
    explicit AnyRows(size_t width = 1) : rows_(Rows<int8_t>{width}) {}
    template <class T>
    explicit AnyRows(Rows<T> rows) : rows_(std::move(rows)) {}

    template <class Visitor>
    decltype(auto) visit(const Visitor& visitor) {
        return std::visit(visitor, rows_);
    }
    template <class Visitor>
    decltype(auto) visit(const Visitor& visitor) const {
        return std::visit(visitor, rows_);
    }

    template <class T>
    Rows<T>& as() {
        return std::get<Rows<T>>(rows_);
    }

    size_t size() const;
    size_t width() const;
    size_t bytes() const;
    void read(size_t row, Vector& into) const;
    void append(const Vector& row);  // Widens where needed.
    void append(AnyRows more);
    void widen();  // To the next type.
    void swap_columns(size_t a, size_t b);

private:
    std::variant<Rows<int8_t>, Rows<int16_t>, Rows<int32_t>, Rows<int64_t>, Rows<Integer>> rows_;
};

template <class RowsOfT>
using EntryOf = typename std::remove_cvref_t<RowsOfT>::Entry;

}  // namespace zconvex::lattice
