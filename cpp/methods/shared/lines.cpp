#include "methods/shared/lines.hpp"

#include <numeric>

namespace zconvex {

Lines Lines::transposed(int width) const {
    Lines result{std::vector<int>(width + 2), std::vector<Entry>(entries.size())};
    for (const Entry& entry : entries) ++result.starts[entry.index + 2];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    for (int i = 0; i < size(); ++i) {
        for (const Entry& entry : (*this)[i]) result.entries[result.starts[entry.index + 1]++] = {i, entry.value};
    }
    result.starts.pop_back();
    return result;
}

}  // namespace zconvex
