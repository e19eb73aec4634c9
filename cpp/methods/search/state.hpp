#pragma once

#include <unordered_map>

#include "methods/search/model.hpp"

namespace zconvex::search {

struct Step {
    int variable;
    int64_t length;
};

// A point with its cost, gradient and row activities, all kept up to date, and the best point since the last reset.
//
// A step has two halves, so that a move can be tried out on the rows before the gradient, which costs more, follows.
class State {
public:
    explicit State(const Model& model);

    void reset(const Point& point);
    // Returns the change in the curves' cost, which must be handed to `settle`.
    double shift_rows(Step step);
    void settle(Step step, double curve_change);
    void take(Step step) { settle(step, shift_rows(step)); }

    // The change in the cost, curves aside.
    double change(Step step) const {
        const auto length = static_cast<double>(step.length);
        return length * (gradient_[step.variable] + length * model.square[step.variable]);
    }
    // The change in the rows' scaled violation.
    double violation_change(Step step);
    double violation() const;
    // How far a variable can go up, or down, as a positive number.
    int64_t room(int variable, bool up) const {
        return up ? model.upper[variable] - x_[variable] : x_[variable] - model.lower[variable];
    }

    const Point& x() const { return x_; }
    double cost() const { return cost_; }
    const std::vector<double>& gradient() const { return gradient_; }
    int64_t activity(int row) const { return activity_[row]; }
    const std::vector<int>& violated_rows() const { return violated_; }
    bool is_feasible() const { return violated_.empty(); }
    int chosen(int group) const { return chosen_[group]; }

    // Takes note of the point if it is the best so far. This costs only as much as has changed since the last note.
    void note_if_best();
    const Candidate& best() const { return best_; }

    const Model& model;
    int64_t work = 0;  // Operations, roughly, by whoever works on this state.

private:
    double curve_value(int curve, int64_t activity);
    void relist(int row, bool violated);

    Point x_;
    double cost_ = 0;
    std::vector<double> gradient_;
    std::vector<int64_t> activity_;
    std::vector<int> violated_, place_in_violated_, chosen_;
    std::vector<std::unordered_map<int64_t, double>> curve_values_;
    size_t curve_values_kept_ = 0;
    Candidate best_;
    std::vector<int> changed_;
    std::vector<char> is_changed_;
    int vector_bytes_;
};

}  // namespace zconvex::search
