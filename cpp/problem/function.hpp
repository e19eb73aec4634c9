#pragma once

#include <memory>
#include <vector>

#include "common/fractions.hpp"
#include "common/total.hpp"
#include "problem/atom.hpp"

namespace zconvex {

// A sum of atoms. `source` is whatever its maker wants back, and keeps the callables alive.
struct Function {
    std::vector<Atom> atoms;
    std::shared_ptr<void> source;
};

// Term k is weights[k] * functions[k](scales[k] * t + shifts[k]), for the value t of some form.
struct Terms {
    std::vector<std::shared_ptr<const Function>> functions;
    Fractions weights;
    Fractions scales;
    Fractions shifts;

    size_t size() const { return functions.size(); }
    void push_back(std::shared_ptr<const Function> function, Fraction weight, Fraction scale, Fraction shift) {
        functions.push_back(std::move(function));
        weights.push_back(std::move(weight));
        scales.push_back(std::move(scale));
        shifts.push_back(std::move(shift));
    }
    void push_back(const Terms& other, size_t k) {
        push_back(other.functions[k], other.weights[k], other.scales[k], other.shifts[k]);
    }
    void add_value(size_t k, const Fraction& t, Total& total) const {
        if (weights[k].sign() == 0) return;
        const Fraction argument = scales[k] * t + shifts[k];
        for (const Atom& atom : functions[k]->atoms) atom.add_value(weights[k], argument, total);
    }
};

}  // namespace zconvex
