#pragma once

#include <nanobind/nanobind.h>

#include <exception>
#include <functional>

#include "common/stop.hpp"

namespace zconvex::bindings {

namespace nb = nanobind;

// Runs job(stop) without the GIL, under a zconvex.runtime.budget.Budget. About every 50 ms it takes the GIL to run
// signal handlers and `report`. Ctrl-C marks the budget as interrupted and lets the job return what it has; any other
// Python exception stops the job and is raised afterwards.
template <class Job>
auto long_call(nb::handle budget, const Job& job, const std::function<void()>& report = {}) {
    std::exception_ptr failure;
    Stop stop(nb::cast<double>(budget.attr("remaining")()), [&] {
        const nb::gil_scoped_acquire gil;
        try {
            if (PyErr_CheckSignals() != 0) throw nb::python_error();
            if (report) report();
            return nb::cast<bool>(budget.attr("is_spent")());
        } catch (const nb::python_error& error) {
            if (error.matches(PyExc_KeyboardInterrupt)) {
                budget.attr("interrupt")();
            } else {
                failure = std::current_exception();
            }
            return true;
        }
    });
    auto result = [&] {
        const nb::gil_scoped_release released;
        return job(stop);
    }();
    if (failure) std::rethrow_exception(failure);
    return result;
}

// For a job(poller) that leaves its results outside, and catches Stopped. Ctrl-C may be raised inside a callable.
template <class Job>
void call_with_callables(nb::handle budget, const Job& job) {
    try {
        long_call(budget, [&](Stop& stop) {
            StopPoller poller(stop);
            job(poller);
            return true;
        });
    } catch (const nb::python_error& error) {
        if (!error.matches(PyExc_KeyboardInterrupt)) throw;
        budget.attr("interrupt")();
    }
}

}  // namespace zconvex::bindings
