#pragma once

#include <optional>

#include "methods/enumeration/tree.hpp"

namespace zconvex::enumeration {

enum class State {
    running,
    finished,    // The best point is optimal, or there is none.
    imprecise,   // The number type is too narrow.
    indefinite,  // The quadratic is not definite, or not by enough for a WideFloat to tell.
};

// Minimises a program in rounds. Each searches a larger ellipsoid than the last, which raises the bound and costs about
// five times as much, and spends a share of that on finding good points outside it.
class Enumeration {
public:
    // No feasible point is worth more than `ceiling`.
    Enumeration(Program program, std::optional<Integer> ceiling, bool wide);

    // Runs one round, or as much of it as `stop` allows.
    State advance(int threads, Stop& stop);

    const Vector<Integer>& best_forms() const { return incumbent_.forms; }
    const std::optional<Integer>& bound() const { return bound_; }
    int64_t nodes() const { return nodes_; }
    // The work still to come as a multiple of the work done, by the growth from round to round; 0 if unknown.
    double outlook() const { return outlook_; }
    // Takes note of a feasible point's value.
    void take_known(const Integer& value);

private:
    struct Walked {
        bool is_complete;
        double work;
    };

    template <class Real>
    void prepare(Stop& stop);
    template <class Real>
    void recentre(Stop& stop);
    template <class Real>
    void reshape(Stop& stop);
    template <class Real>
    void round(int threads, Stop& stop);
    template <class Real>
    Walked walk(const Relaxation<Real>& relaxation, Walk plan, int threads, Stop& stop);

    void raise_bound(const Integer& value);
    void plan_next_radius(const Walked& last);
    std::optional<Integer> last_cutoff() const;
    bool is_finished() const;

    Program program_;
    Incumbent incumbent_;
    std::optional<Integer> ceiling_;
    bool is_wide_;
    bool is_prepared_ = false;
    std::optional<Integer> bound_;
    Integer floor_;  // The bound of the continuous problem. Radii count from here.
    // Radii are squared lengths, and are kept as their log2.
    double radius_ = 0;
    double step_ = 1;
    std::optional<double> searched_radius_;
    std::optional<double> shaped_radius_;
    double last_work_ = 0;
    double total_work_ = 0;
    double outlook_ = 0;
    int64_t nodes_ = 0;
    Vector<int64_t> nodes_by_level_;
};

}  // namespace zconvex::enumeration
