#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/integer_caster.hpp"
#include "bindings/long_call.hpp"
#include "bindings/module.hpp"
#include "bindings/vectors.hpp"
#include "methods/semidefinite/encoding.hpp"
#include "methods/semidefinite/pieces.hpp"
#include "methods/semidefinite/tree.hpp"

namespace zconvex::bindings {
namespace {

using semidefinite::Encoding;
using semidefinite::from_wide;
using semidefinite::Merges;
using semidefinite::Pieces;
using semidefinite::SignProgram;
using semidefinite::Signs;
using semidefinite::to_wide;
using semidefinite::Tree;
using semidefinite::Wide;

// From a zconvex.methods.semidefinite.subtrees.SignProgram.
SignProgram to_sign_program(nb::handle source) {
    SignProgram program{nb::cast<int>(source.attr("n")), 0, {}, {}};
    const Indices firsts = to_indices(source.attr("firsts")), seconds = to_indices(source.attr("seconds"));
    const Integers weights = to_integers(source.attr("weights"));
    for (size_t e = 0; e < firsts.size(); ++e) {
        program.edges.push_back({static_cast<int>(firsts[e]), static_cast<int>(seconds[e]), to_wide(weights[e])});
    }
    const Indices starts = to_indices(source.attr("starts")), vertices = to_indices(source.attr("vertices"));
    const Integers coefficients = to_integers(source.attr("coefficients")), radii = to_integers(source.attr("radii"));
    for (size_t r = 0; r < radii.size(); ++r) {
        auto& row = program.rows.emplace_back(semidefinite::Row{static_cast<int>(r), to_wide(radii[r]), {}});
        for (auto k = starts[r]; k < starts[r + 1]; ++k) {
            row.entries.push_back({static_cast<int>(vertices[k]), to_wide(coefficients[k])});
        }
    }
    return program;
}

nb::tuple fields_of(const SignProgram& program) {
    Integers firsts, seconds, weights, starts, vertices, coefficients, radii;
    for (const auto& edge : program.edges) {
        firsts.push_back(edge.first);
        seconds.push_back(edge.second);
        weights.push_back(from_wide(edge.weight));
    }
    starts.push_back(0);
    for (const auto& row : program.rows) {
        for (const auto& [vertex, coefficient] : row.entries) {
            vertices.push_back(vertex);
            coefficients.push_back(from_wide(coefficient));
        }
        starts.push_back(static_cast<int64_t>(vertices.size()));
        radii.push_back(from_wide(row.radius));
    }
    return nb::make_tuple(program.n, to_python(firsts), to_python(seconds), to_python(weights), to_python(starts),
                          to_python(vertices), to_python(coefficients), to_python(radii));
}

// In Python, merges are a list of each vertex's image and sign.
using Images = std::vector<std::pair<int, int>>;

Merges to_merges(const Images& images) {
    Merges merges;
    for (const auto& [vertex, sign] : images) {
        merges.images.push_back({vertex, sign});
        merges.count = std::max(merges.count, vertex + 1);
    }
    return merges;
}

// Nothing if the time runs out.
std::optional<std::pair<Encoding, Pieces>> encode(const canonical::Program& program, nb::handle quadratic,
                                                  const std::vector<Integer>& centre, nb::handle budget) {
    const semidefinite::Products products{to_indices(quadratic.attr("rows")), to_indices(quadratic.attr("columns")),
                                          to_integers(quadratic.attr("numerators")),
                                          nb::cast<Integer>(quadratic.attr("denominator"))};
    return long_call(budget, [&](Stop& stop) -> std::optional<std::pair<Encoding, Pieces>> {
        try {
            Encoding encoding(program, products, centre, stop);
            Pieces pieces(encoding.program, stop);
            encoding.program.edges = std::vector<semidefinite::Edge>();  // The pieces have them now.
            return std::pair(std::move(encoding), std::move(pieces));
        } catch (const Stopped&) {
            return std::nullopt;
        }
    });
}

void bind_pieces(nb::module_& module) {
    const nb::exception<semidefinite::Unencodable> unencodable(module, "Unencodable");
    module.def("encode", &encode);
    nb::class_<Encoding>(module, "Encoding")
        .def_ro("offset", &Encoding::offset)
        .def_ro("factor", &Encoding::factor)
        .def_ro("denominator", &Encoding::denominator)
        .def_ro("is_rounded", &Encoding::is_rounded)
        .def("point", &Encoding::point)
        .def("signs", &Encoding::signs);
    nb::class_<Pieces>(module, "Pieces")
        .def_ro("is_infeasible", &Pieces::is_infeasible)
        .def_prop_ro("constant", [](const Pieces& pieces) { return from_wide(pieces.constant); })
        .def("sizes",
             [](const Pieces& pieces) {
                 std::vector<int> sizes;
                 sizes.reserve(pieces.list.size());
                 for (const auto& piece : pieces.list) sizes.push_back(piece.program.n);
                 return sizes;
             })
        .def("tree",
             [](const Pieces& pieces, size_t number, uint64_t seed) {
                 const SignProgram& program = pieces.list.at(number).program;
                 return std::make_unique<Tree>(program, Merges::none(program.n), seed).release();
             })
        .def("restricted", &Pieces::restricted)
        .def("glued", &Pieces::glued);
}

void bind_tree(nb::module_& module) {
    nb::class_<Tree>(module, "Tree")
        .def("__init__", [](Tree* tree, nb::handle program, const Images& images,
                            uint64_t seed) { new (tree) Tree(to_sign_program(program), to_merges(images), seed); })
        .def("advance",
             [](Tree& tree, double seconds, nb::handle budget) {
                 const int threads = nb::cast<int>(budget.attr("threads"));
                 long_call(budget, [&](Stop& stop) {
                     tree.advance(seconds, threads, stop);
                     return true;
                 });
             })
        .def("offer", [](Tree& tree, const Signs& x) { tree.incumbent().offer(x); })
        .def("demand", [](Tree& tree, const Integer& most) { tree.incumbent().demand(to_wide(most)); })
        .def("point", [](Tree& tree) { return tree.incumbent().point(); })
        .def("cutoff", [](Tree& tree) { return from_wide(tree.incumbent().cutoff()); })
        .def("bound", [](const Tree& tree) { return from_wide(tree.bound()); })
        .def("is_finished", &Tree::is_finished)
        .def("has_basic_bound", &Tree::has_basic_bound)
        .def("nodes", &Tree::nodes)
        .def("nodes_to_come", &Tree::nodes_to_come)
        .def("program", [](const Tree& tree) { return fields_of(tree.program()); })
        .def("open_count", [](const Tree& tree) { return tree.open_nodes().size(); })
        .def("subtree",
             [](const Tree& tree, size_t place) {
                 Images images;
                 for (const auto [vertex, sign] : tree.open_nodes().at(place).merges().images) {
                     images.emplace_back(vertex, sign);
                 }
                 return images;
             })
        .def("close", [](Tree& tree, const std::vector<std::pair<size_t, Integer>>& bounds, int64_t nodes) {
            std::vector<std::pair<size_t, Wide>> wide;
            wide.reserve(bounds.size());
            for (const auto& [place, bound] : bounds) wide.emplace_back(place, to_wide(bound));
            tree.close(wide, nodes);
        });
}

void bind(nb::module_& module) {
    module.attr("MOST_VERTICES") = semidefinite::most_vertices;
    bind_pieces(module);
    bind_tree(module);
}

const Submodule submodule("semidefinite", bind);

}  // namespace
}  // namespace zconvex::bindings
