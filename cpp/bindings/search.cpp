#include "bindings/arrays.hpp"
#include "bindings/costs.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/module.hpp"
#include "bindings/starts.hpp"
#include "methods/search/program_landscape.hpp"

namespace zconvex::bindings {
namespace {

template <class T>
std::vector<T> read_vector(nb::handle source, const char* name) {
    return to_vector(nb::cast<InputArray<T>>(source.attr(name)));
}

template <class T>
search::Sparse<T> read_sparse(nb::handle source) {
    const auto starts = read_vector<int64_t>(source, "starts"), indices = read_vector<int64_t>(source, "indices");
    const auto values = read_vector<T>(source, "values");
    search::Sparse<T> matrix{{starts.begin(), starts.end()}, {}};
    matrix.entries.reserve(values.size());
    for (size_t k = 0; k < values.size(); ++k) matrix.entries.push_back({static_cast<int>(indices[k]), values[k]});
    return matrix;
}

// From a zconvex.methods.search.model.SearchModel.
search::Model read_model(nb::handle source) {
    search::Model model;
    model.lower = read_vector<int64_t>(source, "lower");
    model.upper = read_vector<int64_t>(source, "upper");
    model.start = read_vector<int64_t>(source, "start");
    model.slope = read_vector<double>(source, "slope");
    model.square = read_vector<double>(source, "square");
    model.products = read_sparse<double>(source.attr("products"));
    model.rows = read_sparse<int64_t>(source.attr("rows"));
    model.row_lower = read_vector<int64_t>(source, "row_lower");
    model.row_upper = read_vector<int64_t>(source, "row_upper");
    model.groups = nb::cast<std::vector<std::vector<int>>>(source.attr("groups"));
    model.directions = read_sparse<int64_t>(source.attr("directions"));
    model.curve_scale = nb::cast<double>(source.attr("curve_scale"));
    for (const nb::handle curve : nb::object(source.attr("curves"))) {
        model.curves.push_back({nb::cast<int>(curve[0]), to_coordinates(nb::make_tuple(curve[1]))[0],
                                nb::cast<Integer>(curve[2]), nb::cast<Integer>(curve[3])});
    }
    return model;
}

void bind(nb::module_& module) {
    module.def("run", [](nb::handle source, nb::handle batch, nb::handle budget, nb::handle report) {
        search::Model model = read_model(source);
        const auto prepare = [&] {
            model.complete();
            return search::program_landscapes(model);
        };
        return run_batch(prepare, batch, budget, report);
    });
}

const Submodule submodule("search", bind);

}  // namespace
}  // namespace zconvex::bindings
