#include "methods/blocks/totals.hpp"

#include <map>
#include <numeric>

namespace zconvex::blocks {

namespace {

constexpr size_t most_totals = 64;
constexpr double least_variables_in_a_total = 3;

using Column = std::vector<std::pair<int, double>>;

// A variable's entries as a multiple of a primitive column.
std::pair<Column, double> direction_of(std::span<const Entry> entries) {
    int64_t divisor = 0;
    for (const Entry& entry : entries) divisor = std::gcd(divisor, static_cast<int64_t>(entry.value));
    const double factor = entries.empty() ? 0 : std::copysign(static_cast<double>(divisor), entries[0].value);
    Column column;
    for (const auto [i, value] : entries) column.emplace_back(i, value / factor);
    return {std::move(column), factor};
}

}  // namespace

size_t add_totals(std::span<Block> blocks, size_t rows) {
    std::map<Column, double> counts;
    for (const Block& block : blocks) {
        for (int j = 0; j < block.own; ++j) counts[direction_of(block.uses[j]).first] += block.count();
    }
    std::vector<int> readers(rows);
    for (const auto& [column, count] : counts) {
        for (const auto& [i, value] : column) ++readers[i];
    }
    std::map<Column, int> totals;
    for (const auto& [column, count] : counts) {
        const bool is_a_row = std::ranges::any_of(column, [&](const auto& entry) { return readers[entry.first] == 1; });
        if (column.empty() || is_a_row || count < least_variables_in_a_total) continue;
        totals.emplace(column, static_cast<int>(rows + totals.size()));
    }
    if (totals.size() > most_totals) return 0;
    for (Block& block : blocks) {
        Lines uses;
        for (int j = 0; j < block.own; ++j) {
            uses.entries.insert(uses.entries.end(), block.uses[j].begin(), block.uses[j].end());
            const auto [column, factor] = direction_of(block.uses[j]);
            if (const auto total = totals.find(column); total != totals.end())
                uses.entries.push_back({total->second, factor});
            uses.end_line();
        }
        block.uses = std::move(uses);
    }
    return totals.size();
}

}  // namespace zconvex::blocks
