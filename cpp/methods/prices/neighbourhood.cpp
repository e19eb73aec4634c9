#include "methods/prices/neighbourhood.hpp"

namespace zconvex::prices {

namespace {

constexpr size_t longest_short_row = 8;

}  // namespace

Neighbourhoods::Neighbourhoods(const FloatProgram& program, uint64_t seed) : program_(program), random_(seed, 1) {
    for (int i = 0; i < program.height(); ++i) {
        if (program.rows[i].size() <= longest_short_row) short_share_ += 1.0 / program.height();
    }
}

Box Neighbourhoods::next(const Box& box, const std::vector<double>& best, const std::vector<double>& relaxed) {
    size_ = std::min(size_, static_cast<double>(program_.n));
    std::vector<int> seeds;
    for (int j = 0; j < program_.n; ++j) {
        if (std::abs(best[j] - relaxed[j]) > 0.1) seeds.push_back(j);
    }
    random_.shuffle(seeds);
    std::vector<bool> is_free(program_.n);
    if (random_.below(3) == 0) {
        for (const int j : std::span(seeds).first(std::min(seeds.size(), static_cast<size_t>(2 * size_))))
            is_free[j] = true;
    } else {
        is_free = linked_variables(std::move(seeds));
    }
    Box near = box;
    for (int j = 0; j < program_.n; ++j) {
        if (!is_free[j]) near.lower[j] = near.upper[j] = best[j];
    }
    return near;
}

std::vector<bool> Neighbourhoods::linked_variables(std::vector<int> seeds) {
    std::vector<bool> is_taken(program_.n);
    std::vector<bool> is_followed(program_.height());
    std::vector<int> rows;
    double count = 0;
    // Short rows join what belongs together, such as neighbouring periods. Long ones would scatter that.
    const bool skips_long_rows = short_share_ > 0.25 && random_.below(4) > 0;
    const auto take = [&](int j) {
        if (is_taken[j]) return;
        is_taken[j] = true;
        ++count;
        for (const Entry& entry : program_.columns[j]) {
            const bool is_long = program_.rows[entry.index].size() > longest_short_row;
            if (!is_followed[entry.index] && !(is_long && skips_long_rows)) rows.push_back(entry.index);
            is_followed[entry.index] = true;
        }
    };
    for (size_t done = 0; count < size_ && (done < rows.size() || !seeds.empty()); ++done) {
        if (done >= rows.size()) {
            take(seeds.back());
            seeds.pop_back();
            --done;
            continue;
        }
        // Mostly the nearest rows first. A long row gives only a sample, or it would use up the whole size.
        std::swap(rows[done], rows[done + random_.below((rows.size() - done + 3) / 4)]);
        const auto row = program_.rows[rows[done]];
        if (static_cast<double>(row.size()) <= size_ / 3) {
            for (const Entry& entry : row) take(entry.index);
        } else {
            for (int drawn = 0; drawn < size_ / 3; ++drawn) take(row[random_.below(row.size())].index);
        }
    }
    return is_taken;
}

}  // namespace zconvex::prices
