#pragma once

#include <mutex>

#include "methods/semidefinite/sign_program.hpp"

namespace zconvex::semidefinite {

// The best point of a program so far. Any thread may use it.
class Incumbent {
public:
    explicit Incumbent(const SignProgram& program);

    void offer(const Signs& x);    // Checked exactly.
    void demand(Wide most_value);  // Points of a higher value are known to be of no interest.

    Signs point() const;  // Empty without one.
    // The highest value that is of interest. A bound above it prunes.
    Wide cutoff() const;
    bool has_cutoff() const;  // From a point or a demand.
    Wide unit() const { return unit_; }
    Wide rounded_up(Wide bound) const;  // To a value that points can have.

private:
    const SignProgram& program_;
    const Wide unit_, some_value_, highest_value_;
    mutable std::mutex mutex_;
    Wide cutoff_;
    Signs point_;
};

}  // namespace zconvex::semidefinite
