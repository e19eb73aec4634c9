#pragma once

#include <span>
#include <vector>

namespace zconvex {

struct Entry {
    int index;
    double value;
};

// The rows of a sparse matrix, or its columns.
struct Lines {
    std::vector<int> starts{0};
    std::vector<Entry> entries;

    int size() const { return static_cast<int>(starts.size()) - 1; }
    std::span<const Entry> operator[](int i) const {
        return {entries.data() + starts[i], entries.data() + starts[i + 1]};
    }
    void end_line() { starts.push_back(static_cast<int>(entries.size())); }
    void clear() {
        starts.resize(1);
        entries.clear();
    }
    Lines transposed(int width) const;
};

}  // namespace zconvex
