#pragma once

#include <memory>

#include "methods/tangents/scaling.hpp"
#include "methods/tangents/tangent.hpp"
#include "methods/tangents/vertex.hpp"

namespace zconvex::tangents {

// A tangent or a rounding cut, as a scaled row. A node keeps those that are active in it, even while the linear program
// has dropped them.
struct Cut {
    Sparse entries;
    double lower = 0;
    double tolerance = 0;
    int constraint = -1;  // If it is not in the linear program.
    int64_t last_active = 0;
    bool is_rounding = false;
};

// The last rows of the linear program, which close in on the epigraphs.
class Cuts {
public:
    struct Shortfall {
        double of_objective = 0;  // How much more the point costs than its heights say.
        bool of_rows = false;     // A height that stands in a row is too low, by more than the tolerance.
    };

    Cuts(const Program& program, const Scaling& scaling, Vertex& vertex);

    // Measures, and `add` then cuts the point off where it falls short by much. `tolerance` is for heights in rows.
    Shortfall measure(double tolerance);
    int add(double negligible_cost, double tolerance);
    // What `tolerance` is a share of, as the simplex method sees the variable. It is 0 for one that is no height.
    double size_of_height(int j) const;
    int add_across(const Sparse& ray);
    void add_first_tangents();
    // Only at the root, since they hold only within the present bounds.
    int add_rounding_cuts(const Ranges& implied);
    void drop_idle_rounding_cuts();

    bool is_cut(int k) const { return k >= first_; }
    const std::shared_ptr<Cut>& at(int k) const { return cuts_[k - first_]; }
    // Its index among the constraints.
    int insert(const std::shared_ptr<Cut>& cut);
    // Notes which are active, and drops those that have long not been, if there are many. That renumbers the rest.
    void note_active();
    void drop_idle(int64_t patience);

private:
    struct Piece {
        Tangents tangents;
        bool is_in_rows;
        double shortfall = 0;
    };

    double value(int j) const { return j < 0 ? 0 : vertex_.state.constraints[j].value * scaling_.units[j]; }
    void drop(const std::function<bool(const Cut&)>& is_dropped);
    bool is_short_for_rows(size_t index, double tolerance) const;
    bool add_tangent(const Epigraph& epigraph, const Tangent& tangent, bool must_be_violated);

    const Program& program_;
    const Scaling& scaling_;
    Vertex& vertex_;
    int first_;
    std::vector<Piece> pieces_;
    std::vector<bool> is_height_;
    std::vector<std::shared_ptr<Cut>> cuts_;
    int64_t clock_ = 0;
};

}  // namespace zconvex::tangents
