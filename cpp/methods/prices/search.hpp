#pragma once

#include "methods/prices/neighbourhood.hpp"
#include "methods/prices/preview.hpp"
#include "methods/prices/rounds.hpp"
#include "methods/prices/team.hpp"

namespace zconvex::prices {

// The course of a solve: the root, a dive, and then rounds, with searches near the best point between the long ones.
//
// A round looks only for points within some radius of the root's bound. That narrows most intervals to one value, so
// its program is small, and when it ends the bound has risen. The optimum mostly lies far nearer to the bound than the
// first point does, so this beats searching down from that point.
class Search {
public:
    Search(canonical::Program program, const Resolution& resolution, uint64_t seed)
        : program_(std::move(program)), root_(program_, resolution), seed_(seed) {}

    // Does the next piece of work, or some of it before the stop. `known` is the best feasible point, or empty.
    State advance(const std::vector<Integer>& known, int threads, Stop& stop);

    // Feasible points, since the last call. "The best point" is the best of all that it ever gave.
    std::vector<std::vector<Integer>> take_points();
    // What ties of irrational costs may have lost, as a share of the least change of a term.
    double loss() { return root_.has_incumbent() ? root_.incumbent().loss() : 0; }
    // No point costs less than base() + bound(). The bound may be -infinity, and then there is no base.
    double bound() const { return preview_ ? preview_->bound() : root_.was_confined() ? course_.bound : -HUGE_VAL; }
    Total base() const { return preview_ ? preview_->base() : root_.base(); }
    // The work still to come as a multiple of the work done, by the growth from round to round; 0 if unknown.
    double outlook();
    const Effort& effort() const { return effort_; }

private:
    // All that belongs to one frame.
    struct Course {
        bool has_root = false;
        double bound = -HUGE_VAL;
        int dives = 0;
        int64_t polished = 0;  // The incumbent's improvements when it was last at a local minimum.
        int64_t diving_work = 0;
        int64_t improving_work = 0;  // Of the searches that gained nothing.
        Rounds rounds;
        Pseudocosts pseudocosts{0};
        Pseudocosts nearby_pseudocosts{0};  // Splits gain far more where most variables are fixed.
        std::unique_ptr<Neighbourhoods> neighbourhoods;
    };

    State begin(const std::vector<Integer>& known, Stop& stop);
    State go_on(int threads, Stop& stop);
    Tree::Ending search_in(const Box& box, const Goal& goal, Pseudocosts& pseudocosts, int threads, Stop& stop);
    void dive(Stop& stop);
    void improve(int64_t work, Stop& stop);
    State run_round(int threads, Stop& stop);

    canonical::Program program_;
    std::unique_ptr<Preview> preview_;  // Until the root is solved.
    Root root_;
    uint64_t seed_;
    Fineness fineness_ = Fineness::coarse;
    Course course_;
    Effort effort_;
};

}  // namespace zconvex::prices
