#pragma once

#include "methods/prices/first_order.hpp"
#include "methods/prices/root.hpp"

namespace zconvex::prices {

// Points and bounds for a program whose root would keep the user waiting, and a start for that root.
class Preview {
public:
    static bool is_worthwhile(const canonical::Program& program);
    static int iterations_for_a_root(const canonical::Program& program);

    Preview(const canonical::Program& program, const std::vector<Integer>& known, int iterations, Stop& stop);
    Preview(const Preview&) = delete;
    Preview& operator=(const Preview&) = delete;

    bool is_over() const { return iterations_left_ <= 0; }
    // Does as many iterations again as it has done.
    void advance(Stop& stop);

    std::vector<std::vector<Integer>> take_points();
    // As in Search.
    double bound() const { return bound_; }
    Total base() const;
    Guess guess() const;

private:
    canonical::Program program_;
    std::vector<Coordinate> coordinates_;
    Frame frame_;
    std::unique_ptr<Incumbent> incumbent_;
    std::unique_ptr<FirstOrder> first_order_;
    int iterations_done_ = 0;
    int iterations_left_ = 0;
    double bound_ = -HUGE_VAL;
};

}  // namespace zconvex::prices
