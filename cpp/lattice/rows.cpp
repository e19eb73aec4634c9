#include "lattice/rows.hpp"

#include <algorithm>

namespace zconvex::lattice {

namespace {

template <class T>
using Wider = std::conditional_t<
    sizeof(T) == 1, int16_t,
    std::conditional_t<sizeof(T) == 2, int32_t, std::conditional_t<sizeof(T) == 4, int64_t, Integer>>>;

}  // namespace

size_t AnyRows::size() const {
    return visit([](const auto& rows) { return rows.size(); });
}

size_t AnyRows::width() const {
    return visit([](const auto& rows) { return rows.width; });
}

size_t AnyRows::bytes() const {
    return visit([](const auto& rows) { return rows.size() * rows.bytes_per_row(); });
}

void AnyRows::read(size_t row, Vector& into) const {
    visit([&](const auto& rows) { into.assign(rows[row], rows[row + 1]); });
}

void AnyRows::append(const Vector& row) {
    const auto try_append = [&](auto& rows) {
        using T = EntryOf<decltype(rows)>;
        if (!std::ranges::all_of(row, is_safe_in<T>)) return false;
        for (const auto& entry : row) rows.entries.push_back(entry_cast<T>(entry));
        return true;
    };
    while (!visit(try_append)) widen();
}

void AnyRows::append(AnyRows more) {
    if (size() == 0) {
        *this = std::move(more);
        return;
    }
    while (rows_.index() != more.rows_.index()) rows_.index() < more.rows_.index() ? widen() : more.widen();
    visit([&](auto& rows) {
        const auto& entries = more.as<EntryOf<decltype(rows)>>().entries;
        rows.entries.insert(rows.entries.end(), entries.begin(), entries.end());
    });
}

void AnyRows::widen() {
    *this = visit([](const auto& rows) {
        return AnyRows(Rows<Wider<EntryOf<decltype(rows)>>>{rows.width, {rows.entries.begin(), rows.entries.end()}});
    });
}

void AnyRows::swap_columns(size_t a, size_t b) {
    if (a == b) return;
    visit([&](auto& rows) {
        for (size_t i = 0, count = rows.size(); i < count; ++i) std::swap(rows[i][a], rows[i][b]);
    });
}

}  // namespace zconvex::lattice
