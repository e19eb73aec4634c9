#include "lattice/grid.hpp"

#include <utility>

namespace zconvex::lattice {

namespace {

std::vector<int> grade_starts(std::vector<int> keys, size_t most) {
    for (int& key : keys) key = std::abs(key);
    std::vector<int> starts{1};
    const int largest = keys.empty() ? 0 : std::ranges::max(keys);
    if (static_cast<size_t>(largest) <= most) {
        while (starts.back() < largest) starts.push_back(starts.back() + 1);
        return starts;
    }
    std::erase(keys, 0);
    std::ranges::sort(keys);
    for (auto next = keys.begin(); starts.size() < most;) {
        const auto share = (keys.end() - next) / static_cast<int>(most + 1 - starts.size());
        next = std::upper_bound(next, keys.end(), next[share > 0 ? share - 1 : 0]);
        if (next == keys.end()) break;
        starts.push_back(next[-1] + 1);
    }
    return starts;
}

}  // namespace

Grid::Grid(Sample sample) {
    // Finer grades spare tests of single rows, but make the blocks larger.
    const size_t most_grades = sample[0].size() < 100 ? 16 : std::clamp<size_t>(400 / sample.size(), 24, 64);
    for (auto& keys : sample) {
        starts_.push_back(grade_starts(std::move(keys), most_grades));
        first_slots_.push_back(first_slots_.back() + (starts_.back().size() + 1) * next_grade);
        radius_ = std::max(radius_, starts_.back().back());
    }
    stride_ = 2 * radius_ + 17;  // Not a power of two, or the columns would share their cache sets.
    slots_.resize(columns() * stride_);
    for (size_t column = 0; column < columns(); ++column) {
        Slot* zero = &slots_[column * stride_ + radius_];
        Slot slot = *zero = first_slots_[column];
        const auto& starts = starts_[column];
        for (size_t grade = 0; grade < starts.size(); ++grade) {
            const int end = grade + 1 < starts.size() ? starts[grade + 1] : radius_ + 1;
            slot += next_grade;
            std::fill(zero + starts[grade], zero + end, slot);
            std::fill(zero - end + 1, zero - starts[grade] + 1, slot + other_sign);
        }
    }
}

}  // namespace zconvex::lattice
