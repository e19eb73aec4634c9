#pragma once

#include "methods/prices/incumbent.hpp"
#include "methods/prices/node.hpp"

namespace zconvex::prices {

enum class State {
    going,
    finished,           // The best point is optimal. If there is none, the program is infeasible.
    imprecise,          // There are too many nodes that doubles cannot decide.
    beyond_doubles,     // Coefficients or values are too large.
    unconfined,         // Points beyond the walls could not be ruled out.
    unrewarding,        // Of blocks: they are too hard by themselves, or leave too much to choose from.
    long_coefficients,  // Of blocks: there are real rows.
};

using Prices = std::vector<double>;  // By row.

// Near the optimum of the relaxation. Either may be empty.
struct Guess {
    std::vector<Integer> point;
    Prices prices;
};

// The relaxation of a whole program, in a frame around its optimum.
class Root {
public:
    Root(canonical::Program program, const Resolution& resolution);
    Root(const Root&) = delete;
    Root& operator=(const Root&) = delete;

    // `known` is a feasible point, or empty. All that follows is valid once this has returned State::going.
    State solve(const std::vector<Integer>& known, Fineness fineness, Stop& stop, const Guess& guess = {});
    // In place of that, takes the guess for the optimum. It does so only if the frame needs no walls, and then there is
    // no bound.
    bool settles_for(const Guess& guess, const std::vector<Integer>& known, Stop& stop);
    void offer(const std::vector<Integer>& point);

    // Whether all better points than the best lie within the walls. They do if every real point at a wall costs more,
    // since the objective is convex. The prices that show it, besides the root's, go to `evidence`.
    bool is_confined(Stop& stop, std::vector<Prices>* evidence = nullptr);
    bool was_confined() const { return is_confined_; }

    // The cost from which the frame's are measured.
    Total base() const { return program_.cost(frame_.anchors()); }
    // The box of the points that cost at most `limit`.
    Box box_within(double limit) const { return bound_->narrowed(frame_.program.box, limit); }

    const std::vector<Coordinate>& coordinates() const { return coordinates_; }
    const Frame& frame() const { return frame_; }
    const FloatProgram& program() const { return frame_.program; }
    bool has_incumbent() const { return incumbent_ != nullptr; }
    Incumbent& incumbent() { return *incumbent_; }
    const Start& start() const { return start_; }
    const Bound& bound() const { return *bound_; }
    const std::vector<double>& relaxed() const { return relaxed_; }
    double unit() const { return resolution_.unit; }
    int64_t work() const { return work_; }

private:
    Node::State relax(Stop& stop);
    bool is_near_a_wall() const;

    canonical::Program program_;
    std::vector<Coordinate> coordinates_;
    Resolution resolution_;
    Frame frame_;
    std::unique_ptr<Incumbent> incumbent_;
    Start start_;
    std::unique_ptr<Bound> bound_;
    std::vector<double> relaxed_;  // The real point, by coordinate.
    bool is_confined_ = false;
    int64_t work_ = 0;
};

}  // namespace zconvex::prices
