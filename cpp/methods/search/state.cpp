#include "methods/search/state.hpp"

#include "common/simd.hpp"

namespace zconvex::search {
namespace {

constexpr size_t most_curve_values_kept = 1 << 18;
constexpr int64_t work_per_curve_value = 300;

struct AddMultiple {
    double* sums;
    const double* values;
    double factor;
    int size;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        const auto [to, from, times, count] = *this;
        for (int k = 0; k < count; ++k) to[k] += times * from[k];
    }
};

}  // namespace

State::State(const Model& problem)
    : model(problem),
      chosen_(model.groups.size()),
      curve_values_(model.curves.size()),
      vector_bytes_(simd::vector_bytes()) {}

void State::reset(const Point& point) {
    x_.assign(model.size, 0);
    cost_ = 0;
    gradient_ = model.slope;
    activity_.assign(model.rows.size(), 0);
    is_changed_.assign(model.size, 1);
    for (int j = 0; j < model.size; ++j) {
        if (point[j] == 0) continue;
        settle({j, point[j]}, 0);
        for (const auto& [row, coefficient] : model.columns[j]) activity_[row] += coefficient * point[j];
    }
    for (size_t curve = 0; curve < model.curves.size(); ++curve) {
        cost_ += curve_value(static_cast<int>(curve), activity_[model.curves[curve].row]);
    }
    violated_.clear();
    place_in_violated_.assign(model.rows.size(), -1);
    for (int row = 0; row < model.rows.size(); ++row) {
        if (model.excess(row, activity_[row]) > 0) relist(row, true);
    }
    best_ = {x_, violation(), cost_};
    changed_.clear();
    is_changed_.assign(model.size, 0);
}

double State::shift_rows(Step step) {
    const auto column = model.columns[step.variable];
    work += 2 * static_cast<int64_t>(column.size());
    for (const auto& [row, coefficient] : column) {
        const int64_t activity = activity_[row] += coefficient * step.length;
        const bool is_above = activity > model.row_upper[row], is_below = activity < model.row_lower[row];
        const bool violated = is_above | is_below;  // Without a branch, which could not be predicted.
        if (violated != (place_in_violated_[row] >= 0)) relist(row, violated);
    }
    double change = 0;
    if (model.curves.empty()) return change;
    for (const auto& [row, coefficient] : column) {
        const int curve = model.curve_of_row[row];
        if (curve < 0) continue;
        change += curve_value(curve, activity_[row]) - curve_value(curve, activity_[row] - coefficient * step.length);
    }
    return change;
}

void State::settle(Step step, double curve_change) {
    const int j = step.variable;
    const auto length = static_cast<double>(step.length);
    cost_ += change(step) + curve_change;
    x_[j] += step.length;
    gradient_[j] += 2 * length * model.square[j];
    if (model.dense_products.empty()) {
        for (const auto& [k, value] : model.products[j]) gradient_[k] += length * value;
        work += 8 + static_cast<int64_t>(model.products[j].size());
    } else {
        const double* row = &model.dense_products[static_cast<size_t>(j) * model.size];
        simd::with_vectors(vector_bytes_, AddMultiple{gradient_.data(), row, length, model.size});
        work += 8 + model.size / 4;
    }
    if (step.length > 0 && model.group_of[j] >= 0) chosen_[model.group_of[j]] = j;
    if (!std::exchange(is_changed_[j], 1)) changed_.push_back(j);
}

double State::violation_change(Step step) {
    double change = 0;
    const auto column = model.columns[step.variable];
    for (const auto& [row, coefficient] : column) {
        const int64_t before = activity_[row];
        const int64_t gain = model.excess(row, before + coefficient * step.length) - model.excess(row, before);
        change += model.row_scale[row] * static_cast<double>(gain);
    }
    work += 4 + 2 * static_cast<int64_t>(column.size());
    return change;
}

double State::violation() const {
    double sum = 0;
    for (const int row : violated_)
        sum += model.row_scale[row] * static_cast<double>(model.excess(row, activity_[row]));
    return sum;
}

void State::note_if_best() {
    if (best_.is_feasible() && (!is_feasible() || cost_ >= best_.cost)) return;
    const Candidate current{{}, violation(), cost_};
    work += static_cast<int64_t>(violated_.size());
    if (!current.beats(best_)) return;
    best_.violation = current.violation;
    best_.cost = cost_;
    for (const int j : changed_) {
        best_.point[j] = x_[j];
        is_changed_[j] = 0;
    }
    changed_.clear();
}

double State::curve_value(int curve, int64_t activity) {
    work += 10;
    if (const auto known = curve_values_[curve].find(activity); known != curve_values_[curve].end())
        return known->second;
    if (++curve_values_kept_ > most_curve_values_kept) {
        for (auto& values : curve_values_) values.clear();
        curve_values_kept_ = 0;
    }
    work += work_per_curve_value;
    return curve_values_[curve][activity] = model.curve_scale * model.curves[curve].value(activity);
}

void State::relist(int row, bool violated) {
    if (violated) {
        place_in_violated_[row] = static_cast<int>(violated_.size());
        violated_.push_back(row);
        return;
    }
    const int place = place_in_violated_[row];
    violated_[place] = violated_.back();
    place_in_violated_[violated_[place]] = place;
    violated_.pop_back();
    place_in_violated_[row] = -1;
}

}  // namespace zconvex::search
