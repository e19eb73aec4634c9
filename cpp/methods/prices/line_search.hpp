#pragma once

#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// The best step along one edge of the prices.
//
// The bound rises at a rate that equals the violation of one equation. As a coordinate's price passes a slope of its
// cost, the coordinate crosses that segment, and the violation falls. The segment that ends it ends the step.
class LineSearch {
public:
    struct Mover {
        int coordinate;
        double price;  // At the step 0.
        double rate;
        double t;
        double next;  // The far end of the segment ahead.
        double step;  // At which it crosses that.
    };
    struct Result {
        double step = 0;
        double gain = 0;
        const Mover* last = nullptr;  // None if the gain is enough.
    };

    explicit LineSearch(const FloatProgram& program) : program_(program) {}

    void clear() { movers_.clear(); }
    void add(const Mover& mover) { movers_.push_back(mover); }
    // Finds `next` and `step`.
    void look_ahead(Mover& mover, const Box& box) const;

    Result run(const Box& box, double violation, double enough_gain);
    // Where the last run has left them. Those that could not be reached are gone.
    const std::vector<Mover>& movers() const { return movers_; }

private:
    void fill_queue();
    // Takes steps of doubling and then of halving length, across many segments at a time.
    void leap(const Box& box, double enough_gain);

    const FloatProgram& program_;
    std::vector<Mover> movers_;
    std::vector<Entry> queue_;
    std::vector<double> targets_;
    Result result_;
    double violation_ = 0;
};

}  // namespace zconvex::prices
