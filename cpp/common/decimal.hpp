#pragma once

#include <cstdint>

namespace zconvex {

// digits * 10^exponent.
struct Decimal {
    int64_t digits = 0;
    int64_t exponent = 0;
};

// The shortest decimal that rounds to a finite `value`, as Python prints it: 0.1 gives {1, -1}.
Decimal shortest_decimal(double value);

}  // namespace zconvex
