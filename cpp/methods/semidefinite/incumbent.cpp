#include "methods/semidefinite/incumbent.hpp"

#include <algorithm>

namespace zconvex::semidefinite {

Incumbent::Incumbent(const SignProgram& program)
    : program_(program),
      unit_(program.unit()),
      some_value_(program.value(Signs(program.n, 1))),
      highest_value_(program.constant + program.total_weight()),
      cutoff_(highest_value_) {}

void Incumbent::offer(const Signs& x) {
    if (!program_.allows(x)) return;
    const Wide value = program_.value(x);
    const std::scoped_lock lock(mutex_);
    if (value > cutoff_) return;
    cutoff_ = value - unit_;
    point_ = x;
}

void Incumbent::demand(Wide most_value) {
    const std::scoped_lock lock(mutex_);
    cutoff_ = std::min(cutoff_, most_value);
}

Signs Incumbent::point() const {
    const std::scoped_lock lock(mutex_);
    return point_;
}

Wide Incumbent::cutoff() const {
    const std::scoped_lock lock(mutex_);
    return cutoff_;
}

bool Incumbent::has_cutoff() const { return cutoff() < highest_value_; }

Wide Incumbent::rounded_up(Wide bound) const {
    const Wide remainder = (some_value_ - bound) % unit_;
    return bound + (remainder < 0 ? remainder + unit_ : remainder);
}

}  // namespace zconvex::semidefinite
