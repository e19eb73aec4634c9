#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <limits>

#include "bindings/arrays.hpp"
#include "bindings/module.hpp"
#include "bindings/vectors.hpp"
#include "formats/edge_list.hpp"
#include "formats/lp.hpp"
#include "formats/mps.hpp"
#include "formats/qplib.hpp"
#include "formats/quick_call.hpp"

namespace zconvex::bindings {
namespace {

using formats::Caller;
using formats::Draft;
using formats::LpSection;
using formats::Text;

Caller::Rewrite string_method(const char* name) {
    return [name](Text text) {
        const nb::gil_scoped_acquire gil;
        return nb::cast<std::string>(nb::cast(text).attr(name)());
    };
}

// Half a file is of no use, so what a signal's handler raises leaves the reader at once.
bool run_signal_handlers() {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
}

nb::tuple entries_to_python(formats::Entries entries) {
    const size_t count = entries.size();
    return nb::make_tuple(to_array(std::move(entries.rows), {count}), to_array(std::move(entries.columns), {count}),
                          to_python(std::move(entries.values)));
}

nb::dict draft_to_python(Draft draft) {
    nb::dict result;
    result["names"] = draft.names;
    result["bounds"] = nb::make_tuple(to_python(std::move(draft.lower)), to_python(std::move(draft.upper)));
    result["is_integer"] = to_array(std::move(draft.is_integer), {draft.names.size()});
    result["row_names"] = draft.row_names;
    result["matrix"] = entries_to_python(std::move(draft.matrix));
    result["limits"] = nb::make_tuple(to_python(std::move(draft.row_lower)), to_python(std::move(draft.row_upper)));
    result["linear"] = to_python(std::move(draft.linear));
    result["products"] = entries_to_python(std::move(draft.products));
    result["row_products"] = entries_to_python(std::move(draft.row_products));
    result["product_owners"] = to_array(draft.product_owners, {draft.product_owners.size()});
    result["semi_continuous"] = to_array(draft.semi_continuous, {draft.semi_continuous.size()});
    result["constant"] = to_python(draft.constant);
    result["maximize"] = draft.maximize;
    result["warnings"] = draft.warnings;
    return result;
}

// Runs read(caller) without the GIL. Gives the draft, or else the line and the cause of its refusal.
template <class Read>
nb::object outcome_of(const Read& read) {
    Stop stop(std::numeric_limits<double>::infinity(), run_signal_handlers);
    Caller caller(string_method("__repr__"), string_method("casefold"), stop);
    try {
        return draft_to_python([&] {
            const nb::gil_scoped_release released;
            return read(caller);
        }());
    } catch (const formats::Refusal& refusal) {
        return nb::make_tuple(refusal.line, refusal.what());
    }
}

void bind(nb::module_& module) {
    nb::enum_<LpSection>(module, "LpSection")
        .value("OBJECTIVES", LpSection::objectives)
        .value("MINIMIZE", LpSection::minimize)
        .value("MAXIMIZE", LpSection::maximize)
        .value("CONSTRAINTS", LpSection::constraints)
        .value("BOUNDS", LpSection::bounds)
        .value("GENERAL_CONSTRAINTS", LpSection::general_constraints)
        .value("INTEGERS", LpSection::integers)
        .value("BINARIES", LpSection::binaries)
        .value("SEMI_CONTINUOUS", LpSection::semi_continuous)
        .value("SEMI_INTEGER", LpSection::semi_integer)
        .value("SPECIAL_ORDERED_SETS", LpSection::special_ordered_sets)
        .value("PIECEWISE_LINEAR", LpSection::piecewise_linear)
        .value("END", LpSection::end);
    module.def("read_lp", [](Text text, const std::vector<std::tuple<LpSection, size_t, size_t, size_t>>& given) {
        std::vector<formats::LpSpan> spans;
        spans.reserve(given.size());
        for (const auto& [section, keyword, start, end] : given) spans.push_back({section, keyword, start, end});
        return outcome_of([&](Caller& caller) { return formats::read_lp(text, spans, caller); });
    });
    module.def("read_mps",
               [](Text text) { return outcome_of([&](Caller& caller) { return formats::read_mps(text, caller); }); });
    module.def("read_qplib",
               [](Text text) { return outcome_of([&](Caller& caller) { return formats::read_qplib(text, caller); }); });
    module.def("read_edge_list", [](Text text, bool is_cut) {
        const auto meaning = is_cut ? formats::EdgeMeaning::maximum_cut : formats::EdgeMeaning::qubo;
        return outcome_of([&](Caller& caller) { return formats::read_edge_list(text, meaning, caller); });
    });
    module.def("answer_quickly", formats::answer_quickly);
    module.def("is_qplib_type", formats::is_qplib_type);
}

const Submodule submodule("formats", bind);

}  // namespace
}  // namespace zconvex::bindings
