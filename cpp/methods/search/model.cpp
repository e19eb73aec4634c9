#include "methods/search/model.hpp"

#include <cmath>
#include <numeric>

namespace zconvex::search {
namespace {

constexpr int64_t widest_narrow_range = 32;
constexpr int bonds_kept = 10;
constexpr double largest_value = 1e150;

Sparse<int64_t> transposed(const Sparse<int64_t>& matrix, int width) {
    Sparse<int64_t> result{std::vector<size_t>(width + 1), std::vector<Entry<int64_t>>(matrix.entries.size())};
    for (const auto& entry : matrix.entries) ++result.starts[entry.index + 1];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    std::vector<size_t> next = result.starts;
    for (int row = 0; row < matrix.size(); ++row) {
        for (const auto& [column, value] : matrix[row]) result.entries[next[column]++] = {row, value};
    }
    return result;
}

Sparse<double> strong_bonds(const Model& model) {
    const auto is_flippable = [&](int j) {
        return model.group_of[j] < 0 && model.lower[j] == 0 && model.upper[j] == 1;
    };
    Sparse<double> bonds;
    int uneven = 0;
    for (int j = 0; j < model.size; ++j) {
        std::vector<Entry<double>> row;
        for (const auto& entry : model.products[j]) {
            if (is_flippable(j) && is_flippable(entry.index)) row.push_back(entry);
        }
        const auto kept = row.begin() + std::min<ptrdiff_t>(bonds_kept, std::ssize(row));
        std::partial_sort(row.begin(), kept, row.end(), [](const auto& a, const auto& b) {
            return std::pair(-std::abs(a.value), a.index) < std::pair(-std::abs(b.value), b.index);
        });
        double sum = 0;
        for (const auto& entry : row) sum += std::abs(entry.value);
        uneven += row.size() > 1 &&
                  std::abs(row[0].value) > (row.size() > bonds_kept ? 8 : 1.5) * sum / static_cast<double>(row.size());
        bonds.entries.insert(bonds.entries.end(), row.begin(), kept);
        bonds.starts.push_back(bonds.entries.size());
    }
    return 4 * uneven > model.size ? bonds : Sparse<double>();
}

bool costs_the_same_mirrored(const Model& model) {
    if (model.rows.size() > 0 || !model.groups.empty()) return false;
    for (int j = 0; j < model.size; ++j) {
        double sum = 2 * (model.slope[j] + model.square[j]), size = 0;
        for (const auto& entry : model.products[j]) {
            sum += entry.value;
            size += std::abs(entry.value);
        }
        if (model.lower[j] != 0 || model.upper[j] != 1 || std::abs(sum) > 1e-12 * size) return false;
    }
    return true;
}

}  // namespace

double Curve::value(int64_t activity) const {
    const auto within_domain = [this](const Integer& t) {
        if (coordinate.lower && t < *coordinate.lower) return *coordinate.lower;
        return coordinate.upper && t > *coordinate.upper ? *coordinate.upper : t;
    };
    const Integer from = within_domain(origin), to = within_domain(origin + stride * activity);
    if (from == to) return 0;
    const double change = coordinate.cost.estimate(from, to - from).value;
    return std::isnan(change) ? largest_value : std::clamp(change, -largest_value, largest_value);
}

void Model::complete() {
    size = static_cast<int>(lower.size());
    columns = transposed(rows, size);
    if (const size_t cells = static_cast<size_t>(size) * size; cells <= 4 * products.entries.size()) {
        dense_products.resize(cells);
        for (int i = 0; i < size; ++i) {
            for (const auto& [j, value] : products[i]) dense_products[static_cast<size_t>(i) * size + j] = value;
        }
    }
    group_of.assign(size, -1);
    for (size_t group = 0; group < groups.size(); ++group) {
        for (const int j : groups[group]) group_of[j] = static_cast<int>(group);
    }
    for (int j = 0; j < size; ++j) {
        if (group_of[j] < 0) loose.push_back(j);
        is_narrow = is_narrow && upper[j] - lower[j] <= widest_narrow_range;
    }
    curve_of_row.assign(rows.size(), -1);
    for (size_t curve = 0; curve < curves.size(); ++curve) curve_of_row[curves[curve].row] = static_cast<int>(curve);
    for (int row = 0; row < rows.size(); ++row) {
        double sum = 0;
        int64_t largest = 0;
        for (const auto& entry : rows[row]) {
            sum += std::abs(static_cast<double>(entry.value));
            largest = std::max(largest, std::abs(entry.value));
        }
        row_scale.push_back(sum > 0 ? static_cast<double>(rows[row].size()) / sum : 1);
        row_reach.push_back(largest);
    }
    bonds = strong_bonds(*this);
    is_mirrored = costs_the_same_mirrored(*this);
}

double Model::product(int i, int j) const {
    if (!dense_products.empty()) return dense_products[static_cast<size_t>(i) * size + j];
    const auto row = products[i];
    const auto found = std::partition_point(row.begin(), row.end(), [j](const auto& entry) { return entry.index < j; });
    return found != row.end() && found->index == j ? found->value : 0;
}

}  // namespace zconvex::search
