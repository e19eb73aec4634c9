#include "methods/semidefinite/inequalities.hpp"

#include <algorithm>
#include <bit>

namespace zconvex::semidefinite {

bool is_triangle(const Row& row) {
    const auto is_unit = [&](const Row::Entry& entry) { return size_of(entry.coefficient) == row.radius; };
    return row.entries.size() == 3 && std::ranges::all_of(row.entries, is_unit);
}

void Inequalities::open(int least, float price) {
    list.push_back({static_cast<int>(terms.size()), 0, least, false, price, 0});
}

void Inequalities::add_term(Literal a, Literal b) {
    Inequality& last = list.back();
    const int sign = a.sign * b.sign;
    if (a.vertex == b.vertex) {
        last.least -= sign;
        return;
    }
    const auto [first, second] = std::minmax(a.vertex, b.vertex);
    terms.push_back({static_cast<uint16_t>(first), static_cast<uint16_t>(second), static_cast<int16_t>(sign)});
    ++last.length;
    const uint64_t mixed = (static_cast<uint64_t>(first) << 16 | static_cast<uint64_t>(second)) * 0x9e3779b97f4a7c15;
    last.key += static_cast<uint32_t>((mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> 32) * static_cast<uint32_t>(sign);
}

void Inequalities::add_triangle(const Triangle& triangle) {
    open(-1, 0);
    for (int k = 0; k < 3; ++k) add_term(triangle[k], triangle[(k + 1) % 3]);
}

void Inequalities::add_cycle(std::span<const Literal> steps) {
    const int count = static_cast<int>(steps.size());
    const bool is_odd = std::ranges::count(steps, 1, &Literal::sign) % 2 == 1;
    open(is_odd ? 2 - count : -count, 0);
    for (int k = 0; k < count; ++k) add_term(steps[k], {steps[(k + 1) % count].vertex, 1});
}

void Inequalities::keep_if(const auto& is_kept) {
    size_t count = 0;
    int end = 0;
    for (Inequality inequality : list) {
        if (!is_kept(inequality, count)) continue;
        for (int k = 0; k < inequality.length; ++k) terms[end + k] = terms[inequality.start + k];
        inequality.start = std::exchange(end, end + inequality.length);
        list[count++] = inequality;
    }
    list.resize(count);
    terms.resize(end);
}

void Inequalities::drop_unpriced() {
    keep_if(
        [](const Inequality& inequality, size_t /*place*/) { return inequality.price > 0 || inequality.is_equation; });
}

void Inequalities::drop_repeats() {
    std::vector<int> table(std::bit_ceil(4 * list.size()), -1);
    keep_if([&](const Inequality& inequality, size_t place) {
        size_t slot = inequality.key & (table.size() - 1);
        while (table[slot] >= 0 && list[table[slot]].key != inequality.key) slot = (slot + 1) & (table.size() - 1);
        if (table[slot] >= 0) {
            list[table[slot]].price += inequality.price;
            return false;
        }
        table[slot] = static_cast<int>(place);
        return true;
    });
}

void Inequalities::add_equation(const Row& row) {
    Triangle triangle;
    for (int k = 0; k < 3; ++k) triangle[k] = {row.entries[k].vertex, row.entries[k].coefficient < 0 ? -1 : 1};
    add_triangle(triangle);
    list.back().is_equation = true;
}

void Inequalities::add_merged(const Inequalities& parent, const Merges& merges, float price_factor) {
    list.reserve(list.size() + parent.list.size());
    terms.reserve(terms.size() + parent.terms.size());
    for (const Inequality& old : parent.list) {
        open(old.least, old.price * price_factor);
        for (const Term& term : parent.terms_of(old)) {
            const Literal first = merges.images[term.first];
            add_term({first.vertex, first.sign * term.sign}, merges.images[term.second]);
        }
        Inequality& last = list.back();
        last.is_equation = old.is_equation;
        if (last.length >= 3 && last.least > -last.length) continue;
        terms.resize(last.start);  // It says little or nothing now.
        list.pop_back();
    }
}

}  // namespace zconvex::semidefinite
