#pragma once

#include <unordered_map>

#include "canonical/program.hpp"

namespace zconvex::canonical {

// Numbers the distinct costs from 0, in the order in which they are asked for.
class CostClasses {
public:
    // The costs must outlive it.
    explicit CostClasses(const Costs& costs) : numbers_(0, Likeness{&costs}, Likeness{&costs}) {}

    int of(size_t k) { return numbers_.try_emplace(k, static_cast<int>(numbers_.size())).first->second; }

private:
    // The hash of a coordinate's cost, and whether two are equal.
    struct Likeness {
        const Costs* costs;

        size_t operator()(size_t k) const;
        bool operator()(size_t a, size_t b) const;
    };

    std::unordered_map<size_t, int, Likeness, Likeness> numbers_;
};

}  // namespace zconvex::canonical
