#include "methods/prices/preview.hpp"

#include "methods/prices/bound.hpp"
#include "methods/prices/descent.hpp"

namespace zconvex::prices {

namespace {

// The simplex method's time grows with the square of the number of rows. From here on a good start pays.
constexpr size_t least_rows = 300;
// With one iteration for so many rows, the root takes a twentieth of its time, and these a tenth.
constexpr size_t rows_for_an_iteration = 12;
constexpr size_t least_iterations = 80;
constexpr size_t most_iterations = 5000;
constexpr int first_iterations = 40;
constexpr double reach = 0x1p20;

}  // namespace

bool Preview::is_worthwhile(const canonical::Program& program) { return program.rows->height() >= least_rows; }

int Preview::iterations_for_a_root(const canonical::Program& program) {
    return static_cast<int>(
        std::min(most_iterations, least_iterations + program.rows->height() / rows_for_an_iteration));
}

Preview::Preview(const canonical::Program& program, const std::vector<Integer>& known, int iterations, Stop& stop)
    : program_(program), coordinates_(program.coordinates()) {
    StopPoller poller(stop);
    const std::vector<Integer> centre = known.empty() ? plain_point(coordinates_, program.n) : known;
    frame_ = frame_around(program_, coordinates_, centre, reach, Fineness::coarse, poller);
    if (frame_.fit != Frame::Fit::good) return;
    incumbent_ = std::make_unique<Incumbent>(program_, coordinates_, frame_, Resolution{});
    first_order_ = std::make_unique<FirstOrder>(frame_.program);
    iterations_left_ = iterations;
}

void Preview::advance(Stop& stop) {
    const int count = std::min(iterations_left_, std::max(first_iterations, iterations_done_));
    first_order_->iterate(count, stop);
    iterations_done_ += count;
    iterations_left_ -= count;
    if (frame_.walls.empty()) {
        Bound bound(frame_.program);
        bound.compute(frame_.program.box, first_order_->row_prices(), first_order_->least_points());
        bound_ = std::max(bound_, bound.value());
    }
    incumbent_->offer(descended(frame_.program, first_order_->point(), stop));
}

std::vector<std::vector<Integer>> Preview::take_points() {
    return incumbent_ ? incumbent_->take_rivals() : std::vector<std::vector<Integer>>();
}

Total Preview::base() const { return program_.cost(frame_.anchors()); }

Guess Preview::guess() const {
    Guess guess;
    if (!first_order_) return guess;
    const FloatProgram& floats = frame_.program;
    for (int j = 0; j < floats.n; ++j) guess.point.push_back(frame_.grids[j].at(std::round(first_order_->point()[j])));
    // A real row's price is for a step of its grid, which differs from frame to frame.
    if (std::ranges::max(floats.blur) == 0) guess.prices = first_order_->row_prices();
    return guess;
}

}  // namespace zconvex::prices
