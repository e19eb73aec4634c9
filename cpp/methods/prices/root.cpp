#include "methods/prices/root.hpp"

namespace zconvex::prices {

namespace {

constexpr double first_reach = 0x1p10;
constexpr double last_reach = 0x1p30;
constexpr int most_frames = 6;

// At the price 0, or at a rough one, a row under e^t or a logistic loss would start at the far end of its tail.
void price_curves_by_their_slopes(const FloatProgram& program, Start& start) {
    for (int k = program.n; k < program.size(); ++k) {
        const Curve& curve = program.curves[k];
        if (curve.is_slow()) start.prices[k] = curve.slope(std::min(curve.anchor(), program.box.upper[k] - 1)).value;
    }
}

}  // namespace

Root::Root(canonical::Program program, const Resolution& resolution)
    : program_(std::move(program)), coordinates_(program_.coordinates()), resolution_(resolution) {}

void Root::offer(const std::vector<Integer>& point) {
    if (point.empty() || !incumbent_) return;
    std::vector<double> z(program_.n);
    for (size_t j = 0; j < z.size(); ++j) z[j] = frame_.grids[j].floor(point[j]);
    incumbent_->offer(z);
}

State Root::solve(const std::vector<Integer>& known, Fineness fineness, Stop& stop, const Guess& guess) {
    std::vector<Integer> centre = guess.point.empty() ? known : guess.point;
    if (centre.empty()) centre = plain_point(coordinates_, program_.n);
    double reach = first_reach;
    bool is_warm = false;
    for (int count = 1;; ++count) {
        StopPoller poller(stop);
        incumbent_.reset();
        is_confined_ = false;
        frame_ = frame_around(program_, coordinates_, centre, reach, fineness, poller);
        if (frame_.fit == Frame::Fit::beyond_doubles) return State::beyond_doubles;
        is_confined_ = frame_.walls.empty();
        Node::State state = Node::State::pruned;
        if (frame_.fit == Frame::Fit::good) {
            incumbent_ = std::make_unique<Incumbent>(program_, coordinates_, frame_, resolution_);
            offer(known);
            if (!is_warm) start_ = Start::cold(program());
            if (count == 1) std::ranges::copy(guess.prices, start_.prices.begin() + program().n);
            if (!is_warm) price_curves_by_their_slopes(program(), start_);
            state = relax(stop);
        }
        const bool may_widen = reach < last_reach && count < most_frames;
        if (state == Node::State::pruned) {
            if (is_confined_ || !may_widen) return is_confined_ ? State::finished : State::unconfined;
            reach *= first_reach;
            is_warm = false;
            continue;
        }
        const bool is_hemmed_in = is_near_a_wall();
        const bool is_sharp = state == Node::State::solved && bound_->doubt() < 0.3 * unit();
        if (!is_hemmed_in && (is_sharp || count > 1))
            return std::isfinite(bound_->value()) ? State::going : State::imprecise;
        if (is_hemmed_in && !may_widen) return State::unconfined;
        if (is_hemmed_in) reach *= first_reach;
        // Numbers are smallest, and so is their rounding, when measured from a point near the optimum.
        for (size_t j = 0; j < centre.size(); ++j) centre[j] += static_cast<int64_t>(std::round(relaxed_[j]));
        std::ranges::fill(start_.places, 0);
        // A real row's price is for a step of its grid, which changes with the reach.
        is_warm = !is_hemmed_in;
    }
}

bool Root::settles_for(const Guess& guess, const std::vector<Integer>& known, Stop& stop) {
    if (guess.point.empty()) return false;
    StopPoller poller(stop);
    incumbent_.reset();
    frame_ = frame_around(program_, coordinates_, guess.point, first_reach, Fineness::coarse, poller);
    is_confined_ = frame_.fit == Frame::Fit::good && frame_.walls.empty();
    if (!is_confined_) return false;
    incumbent_ = std::make_unique<Incumbent>(program_, coordinates_, frame_, resolution_);
    offer(known);
    start_ = Start::cold(program());
    std::ranges::copy(guess.prices, start_.prices.begin() + program().n);
    relaxed_.assign(program().size(), 0);
    return true;
}

Node::State Root::relax(Stop& stop) {
    const Box& box = program().box;
    Node node(program(), start_, unit(), stop);
    // Some point is within this limit if any is feasible.
    const Node::State state = node.solve(incumbent_->has_point() ? incumbent_->highest_cost() : incumbent_->limit());
    work_ += node.work();
    start_ = node.simplex().start();
    bound_ = std::make_unique<Bound>(node.bound());
    relaxed_.resize(program().size());
    for (int k = 0; k < program().size(); ++k) {
        const double value = node.simplex().value(k);
        relaxed_[k] = value > box.lower[k] ? std::min(value, box.upper[k]) : box.lower[k];
    }
    return state;
}

bool Root::is_near_a_wall() const {
    return std::ranges::any_of(frame_.walls, [&](const Wall& wall) {
        const double place = frame_.place_of(wall);
        return std::abs(place - relaxed_[wall.coordinate]) < 0.5 * std::abs(place);
    });
}

bool Root::is_confined(Stop& stop, std::vector<Prices>* evidence) {
    if (is_confined_ || !incumbent_->has_point()) return is_confined_;
    const double limit = incumbent_->highest_cost() + 2 * resolution_.slack;
    std::optional<Node> node;
    Simplex::Saved saved;
    for (const Wall& wall : frame_.walls) {
        const int k = wall.coordinate;
        const double place = frame_.place_of(wall);
        if (bound_->excludes(k, place, limit)) continue;
        if (node) {
            node->simplex().restore(saved);
        } else {
            node.emplace(program(), start_, unit(), stop).simplex().save(saved);
            node->expect(bound_->doubt());
        }
        node->simplex().restrict(k, place, place);
        if (node->solve(limit) != Node::State::pruned) return false;
        const auto prices = node->simplex().row_prices();
        if (evidence != nullptr) evidence->emplace_back(prices.begin(), prices.end());
    }
    return is_confined_ = true;
}

}  // namespace zconvex::prices
