#pragma once

#include "common/stop.hpp"
#include "methods/semidefinite/sign_program.hpp"

namespace zconvex::semidefinite {

// A program after merges that keep some optimum.
struct Reduced {
    SignProgram program;
    Merges merges;
    bool is_infeasible = false;
};

enum class Rules { quick, all };

// Applies `merges`, and then whatever the rules find, until they find no more. May throw Stopped.
Reduced reduced(const SignProgram& program, const Merges& merges, Rules rules, Stop& stop);

}  // namespace zconvex::semidefinite
