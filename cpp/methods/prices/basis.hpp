#pragma once

#include <memory>
#include <utility>

#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// As many coordinates as there are rows, each at a position, which the other coordinates determine. Throughout, a
// coordinate is measured in units of its `scale`.
class Basis {
public:
    virtual ~Basis() = default;
    virtual std::unique_ptr<Basis> copy() const = 0;
    // From a basis of the same program.
    virtual void assign(const Basis& other) = 0;
    virtual size_t bytes() const = 0;

    // Starts afresh, with as many of the wanted coordinates as are independent, and rows for the rest.
    virtual void choose(const std::vector<bool>& is_wanted) = 0;
    // Whether it is time to do that, for accuracy or for speed.
    virtual bool is_worn() const = 0;

    // The coordinate at a position, as a sum of multiples of those outside the basis.
    virtual void row(int position, std::vector<Entry>& multiples) = 0;
    // Adds to the values, which are by position, the effect of moving coordinates outside the basis.
    virtual void follow(std::span<const Entry> moves, std::vector<double>& values) = 0;
    // Moves `entering` so that the value at the position rises by `rise`, and gives it that position. It is the one
    // last asked of `row`. The value there is left to the caller. Returns the move.
    virtual double exchange(int position, int entering, double rise, std::vector<double>& values) = 0;

    // A count of the operations so far, which stands for time and repeats exactly.
    int64_t take_work() { return std::exchange(work_, 0); }

    const std::vector<int>& members() const { return members_; }
    // -1 outside the basis.
    int position_of(int coordinate) const { return positions_[coordinate]; }
    // The squared lengths of the edges along which the prices move, by position.
    const std::vector<double>& weights() const { return weights_; }

protected:
    std::vector<int> members_;
    std::vector<int> positions_;
    std::vector<double> weights_;
    int64_t work_ = 0;
};

// It has no members until `choose` is called. The program must outlive it.
std::unique_ptr<Basis> dense_basis(const FloatProgram& program);
std::unique_ptr<Basis> sparse_basis(const FloatProgram& program);

}  // namespace zconvex::prices
