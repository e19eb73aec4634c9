#pragma once

#include "methods/prices/bound.hpp"
#include "methods/prices/simplex.hpp"

namespace zconvex::prices {

// The relaxation within one box: the simplex method finds prices, and the bound says what they prove.
class Node {
public:
    enum class State {
        pruned,
        solved,
        doubtful,  // The simplex method has not ended, or its word could not be confirmed.
    };

    Node(const FloatProgram& program, const Start& start, double unit, Stop& stop)
        : program_(program), simplex_(program, start, unit, stop), bound_(program), unit_(unit) {}

    // How much a bound is likely to lose, as each solve that ends tells the next.
    void expect(double doubt) { margin_ = 2 * doubt; }
    // It is pruned only if no real point of the box costs `limit` or less.
    State solve(double limit);
    // The same for a look ahead, which takes few steps and leaves bound() as it is, unless it tries to prune.
    bool is_pruned_within(int64_t steps, double limit);
    // Takes from the box what the last solve shows to cost more than `limit`.
    void narrow(double limit);

    Simplex& simplex() { return simplex_; }
    const Simplex& simplex() const { return simplex_; }
    const Bound& bound() const { return bound_; }
    int64_t work() const { return simplex_.work() + work_; }

private:
    double cutoff(double limit) const;
    bool proves_above(double limit);

    const FloatProgram& program_;
    Simplex simplex_;
    Bound bound_;
    double unit_;
    double margin_ = 0;
    int64_t work_ = 0;
};

}  // namespace zconvex::prices
