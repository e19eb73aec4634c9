#pragma once

#include "methods/tangents/incumbent.hpp"

namespace zconvex::tangents {

// Looks for points by rounding one integer after another. Each call leaves the relaxation where it was.
class Diver {
public:
    Diver(Relaxation& relaxation, Incumbent& incumbent, const std::vector<int>& integers);

    // By the next rule in turn.
    void dive(const Relaxation::Fit& fit);
    // Fixes every integer at its nearest whole value, and solves for the rest.
    void round_all();
    int64_t work() const { return work_; }

private:
    enum class Rule { upwards, nearest, guided, count };

    void descend(Rule rule, const Relaxation::Fit& fit);
    void settle_rounded(double slack);

    Relaxation& relaxation_;
    Incumbent& incumbent_;
    const std::vector<int>& integers_;
    Vertex::Saved top_;
    Vertex::Saved step_;
    int dives_ = 0;
    int64_t work_ = 0;
};

}  // namespace zconvex::tangents
