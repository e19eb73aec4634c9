#include "methods/enumeration/enumeration.hpp"

#include <algorithm>
#include <numbers>

#include "common/thread_pool.hpp"
#include "methods/enumeration/reduction.hpp"
#include "methods/enumeration/shape.hpp"

namespace zconvex::enumeration {

namespace {

// Work is counted in plain nodes, of some 20 ns each.
constexpr double least_work = 40'000;
constexpr double least_work_for_threads = 200'000;
constexpr double wanted_growth = 5;
constexpr double most_growth = 40;
constexpr int most_refinements = 12;
constexpr int64_t least_nodes_per_thread = 300;

double log2_of(const Integer& x) { return WideFloat(std::max<Integer>(x, 1)).log2(); }

Integer exp2_of(double exponent) {
    const double whole = std::max(0.0, std::floor(exponent) - 40);
    return to_integer(std::ceil(std::exp2(exponent - whole))) * pow(Integer(2), static_cast<uint64_t>(whole));
}

template <class Real>
bool reduce(Program& program, Matrix<Real> metric, Stop& stop) {
    const auto basis = Reduction<Real>(Relaxation<Real>::lowered_factor(std::move(metric), stop)).run(stop);
    if (basis) program.change_basis(*basis, stop);
    return basis.has_value();
}

}  // namespace

Enumeration::Enumeration(Program program, std::optional<Integer> ceiling, bool wide)
    : program_(std::move(program)), ceiling_(std::move(ceiling)), is_wide_(wide) {}

void Enumeration::take_known(const Integer& value) {
    if (incumbent_.value && *incumbent_.value <= value) return;
    incumbent_.value = value;
    incumbent_.forms.clear();
}

State Enumeration::advance(int threads, Stop& stop) {
    try {
        if (!is_prepared_ && !is_wide_) {
            try {
                prepare<double>(stop);
            } catch (const Imprecise&) {  // NOLINT(bugprone-empty-catch): a reduced basis may yet do with doubles.
            }
        }
        if (!is_prepared_) prepare<WideFloat>(stop);
        if (!is_finished()) is_wide_ ? round<WideFloat>(threads, stop) : round<double>(threads, stop);
    } catch (const Imprecise&) {
        return is_prepared_ ? State::imprecise : State::indefinite;
    } catch (const Stopped&) {
        return State::running;
    }
    return is_finished() ? State::finished : State::running;
}

template <class Real>
void Enumeration::prepare(Stop& stop) {
    for (int pass = 0; pass < most_refinements && reduce(program_, Relaxation<Real>::gram_of(program_), stop);) ++pass;
    recentre<Real>(stop);
    // By the Gaussian heuristic, a ball of this radius holds about one lattice point.
    const Triangle<Real> factor = Relaxation<Real>::lowered_factor(Relaxation<Real>::gram_of(program_), stop);
    radius_ = std::log2(program_.rank() / (2 * std::numbers::pi * std::numbers::e)) - 1;
    for (const Vector<Real>& column : factor.columns) radius_ += 2 * WideFloat(column.back()).log2() / factor.size();
    is_prepared_ = true;
}

// Margins grow with the distance from the origin, so that is moved next to the continuous optimum.
template <class Real>
void Enumeration::recentre(Stop& stop) {
    for (int pass = 0; pass < most_refinements; ++pass) {
        const Relaxation<Real> relaxation(program_, stop);
        Node<Real> root(relaxation);
        const Integer least = relaxation.least_value(root.solve_root(nullptr, stop));
        floor_ = bound_ ? std::max(floor_, least - 1) : least - 1;
        raise_bound(least);
        Vector<Integer> move;
        bool is_far = false;
        for (const Real& entry : relaxation.coordinates(root.solution().point)) {
            move.push_back(to_integer(nearest(entry)));
            is_far = is_far || abs(entry) > 100;
        }
        program_.move_origin(move);
        if (!is_far) return;
    }
}

template <class Real>
void Enumeration::reshape(Stop& stop) {
    shaped_radius_ = radius_;
    const Relaxation<Real> relaxation(program_, stop);
    const Integer radius = exp2_of(radius_);
    const Real room = relaxation.room_for(floor_ + radius);
    Node<Real> root(relaxation);
    if (root.solve_root(&room, stop) > room || !root.is_solved() || root.is_unconstrained()) return;
    Matrix<Real> metric = Shape<Real>(relaxation, root, to_real<Real>(radius)).metric(program_, stop);
    if (reduce(program_, std::move(metric), stop)) recentre<Real>(stop);
}

template <class Real>
void Enumeration::round(int threads, Stop& stop) {
    radius_ = std::max(radius_, log2_of(bound_.value_or(floor_) - floor_));
    const std::optional<Integer> last = last_cutoff();
    const bool is_last = last && log2_of(*last - floor_) <= radius_ + step_ / 2;
    if (is_last) radius_ = log2_of(*last - floor_);
    if (!shaped_radius_ || std::abs(radius_ - *shaped_radius_) > 0.6) reshape<Real>(stop);
    const Relaxation<Real> relaxation(program_, stop);

    const Integer loose = floor_ + exp2_of(radius_ + 10);
    Walk probe{.cutoff = last ? std::min(*last, loose) : loose, .most_work = std::max(least_work, last_work_ / 2)};
    if (last_work_ > least_work && !incumbent_.forms.empty()) probe.taper_from = floor_;
    const bool probe_proves = walk(relaxation, probe, 1, stop).is_complete && !probe.taper_from;
    if (probe_proves || is_finished()) return;

    const Integer cutoff = is_last ? *last : std::max(floor_ + exp2_of(radius_), bound_.value_or(floor_));
    const Walk proof{.cutoff = cutoff, .most_work = most_growth * std::max(least_work, last_work_)};
    const Walked walked = walk(relaxation, proof, last_work_ > least_work_for_threads ? threads : 1, stop);
    stop.check();
    if (!walked.is_complete && relaxation.blur() > 0.05 * to_real<Real>(exp2_of(radius_))) throw Imprecise{};
    plan_next_radius(walked);
}

template <class Real>
Enumeration::Walked Enumeration::walk(const Relaxation<Real>& relaxation, Walk plan, int threads, Stop& stop) {
    const auto is_wide_enough = [&](int64_t nodes) { return nodes >= least_nodes_per_thread * threads; };
    const auto split = std::find_if(nodes_by_level_.rbegin(), nodes_by_level_.rend(), is_wide_enough);
    if (threads > 1 && split != nodes_by_level_.rend()) {
        plan.parts = threads;
        plan.split_level = static_cast<int>(nodes_by_level_.rend() - split) - 1;
        plan.most_work /= threads;
    }
    Walked walked{.is_complete = true, .work = 0};
    Vector<int64_t> nodes_by_level(program_.rank());
    std::optional<Integer> least_left_out;
    bool is_imprecise = false;
    std::mutex results;
    run_on_threads(plan.parts, stop, [&](int part) {
        Walk own = plan;
        own.part = part;
        Tree<Real> tree(program_, relaxation, std::move(own), incumbent_, stop);
        std::optional<Integer> left_out;
        bool failed = false;
        try {
            left_out = tree.run();
        } catch (const Imprecise&) {
            failed = true;
        }
        const std::scoped_lock lock(results);
        is_imprecise = is_imprecise || failed;
        walked = {walked.is_complete && left_out, walked.work + tree.work()};
        if (left_out && (!least_left_out || *left_out < *least_left_out)) least_left_out = left_out;
        for (int level = 0; level < program_.rank(); ++level) nodes_by_level[level] += tree.nodes_by_level[level];
    });
    total_work_ += walked.work;
    nodes_ = std::accumulate(nodes_by_level.begin(), nodes_by_level.end(), nodes_);
    if (is_imprecise) throw Imprecise{};
    if (walked.is_complete && least_left_out && !plan.taper_from) {
        const Integer beyond = std::max(*least_left_out, plan.cutoff + 1);
        raise_bound(incumbent_.value ? std::min(beyond, *incumbent_.value) : beyond);
        nodes_by_level_ = std::move(nodes_by_level);
    }
    return walked;
}

void Enumeration::plan_next_radius(const Walked& last) {
    if (!last.is_complete) {
        last_work_ = 2 * std::max(least_work, last_work_);
        step_ /= 3;
        radius_ = searched_radius_ ? *searched_radius_ + step_ : radius_ - 1;
        return;
    }
    const double growth = std::log2(std::max(1.0, last.work / std::max(least_work / wanted_growth, last_work_)));
    const std::optional<Integer> cutoff = last_cutoff();
    if (searched_radius_ && radius_ > *searched_radius_) {
        step_ = radius_ - *searched_radius_;
        if (incumbent_.value && cutoff && last_work_ > least_work) {
            const double doublings = growth / step_ * (log2_of(*cutoff - floor_) - radius_);
            outlook_ = last.work / total_work_ * std::exp2(std::min(doublings, 200.0));
        }
    }
    step_ = std::min(4.0, step_ * std::clamp(std::log2(wanted_growth) / std::max(growth, 0.1), 0.3, 1.5));
    searched_radius_ = radius_;
    radius_ += step_;
    last_work_ = last.work;
}

void Enumeration::raise_bound(const Integer& value) {
    const Integer attainable = -floor_divide(-value, program_.unit) * program_.unit;
    if (!bound_ || attainable > *bound_) bound_ = attainable;
}

std::optional<Integer> Enumeration::last_cutoff() const {
    return incumbent_.value ? *incumbent_.value - program_.unit : ceiling_;
}

bool Enumeration::is_finished() const {
    const std::optional<Integer> cutoff = last_cutoff();
    return bound_ && cutoff && *bound_ > *cutoff;
}

}  // namespace zconvex::enumeration
