#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "formats/draft.hpp"

namespace zconvex::formats {

// One key for a row and a column. A text that fits in memory names fewer than 2^32 of each.
inline uint64_t place_of(int64_t row, int64_t column) { return static_cast<uint64_t>(row) << 32 | column; }

struct MpsRow {
    Text name;
    bool is_free = false;  // Of the kind N.
    int side = 0;          // -1 for G, 1 for L.
    std::optional<Fraction> rhs;
    std::optional<Fraction> range;
};

struct MpsColumn {
    int64_t bound_line = 0;  // The last one, if it has any.
    bool has_lower = false;
    bool is_binary = false;
    bool is_only_in_bounds = false;
};

// The entries of one quadratic section, each place once.
struct MpsHessian {
    std::string section;
    int64_t row = -1;  // For the objective.
    Entries entries = {};
    Indices lines = {};
    std::unordered_map<uint64_t, size_t> index = {};
};

// What the lines of an MPS file say, in whichever order its sections come.
struct MpsContent {
    Draft draft;  // The variables with the bounds that were given, and the sense.
    std::vector<MpsRow> rows;
    std::vector<MpsColumn> columns;
    Entries entries;
    std::optional<std::string> objective;
    std::optional<Text> bound_set;
    Indices bounded;  // By their first line in BOUNDS.
    std::vector<MpsHessian> hessians;
};

// Applies the conventions that need the whole file. A refusal has a line only if one line is to blame.
Draft completed(MpsContent content, Caller& caller);

}  // namespace zconvex::formats
