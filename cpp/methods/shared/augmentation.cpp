#include "methods/shared/augmentation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace zconvex {

namespace {

// Floors that stand for more than a number. Their sizes let a plain sum show the worst among a vector's moves.
constexpr double blocked_floor = std::numeric_limits<double>::infinity();
constexpr double largest_floor = 1e250;
constexpr double overflowed_floor = -1e270;
constexpr double unpriced_floor = -1e290;

constexpr size_t first_block = 64;
constexpr size_t largest_block = 1 << 16;
constexpr int64_t scale_factor = 4;

Coordinate distance_to(const Coordinate& interval) {
    std::vector<Atom> sides;
    if (interval.lower) {
        sides.emplace_back().scale = {-1};
        sides.back().shift = {*interval.lower};
        sides.back().last = *interval.lower;
    }
    if (interval.upper) {
        sides.emplace_back().shift = {-*interval.upper};
        sides.back().first = *interval.upper;
    }
    return {std::nullopt, std::nullopt, Cost({}, {}, std::move(sides))};
}

}  // namespace

Augmentation::Ending Augmentation::reach_feasibility(std::span<const Coordinate> coordinates, std::span<Integer> point,
                                                     Stop& stop) {
    const auto is_feasible = [&] {
        return std::equal(point.begin(), point.end(), coordinates.begin(),
                          [](const Integer& t, const Coordinate& coordinate) { return coordinate.allows(t); });
    };
    steps_.clear();
    if (is_feasible()) return Ending::minimum;
    std::vector<Coordinate> distances(coordinates.size());
    std::transform(coordinates.begin(), coordinates.end(), distances.begin(), distance_to);
    coordinates_ = distances;
    point_ = point;
    const Ending ending = descend(stop, is_feasible);
    coordinates_ = {};
    if (is_feasible()) return Ending::minimum;
    return ending == Ending::stopped ? ending : Ending::infeasible;
}

Augmentation::Ending Augmentation::minimize(std::span<const Coordinate> coordinates, std::span<Integer> point,
                                            Stop& stop) {
    coordinates_ = coordinates;
    point_ = point;
    steps_.clear();
    // Rays come first, since bounded steps could zigzag along one for ever.
    if (const auto ending = look_for_ray(stop)) return *ending;
    return descend(stop, [] { return false; });
}

// The change per step far out is additive over a sign-compatible sum, so a test set has a falling ray if any exists.
std::optional<Augmentation::Ending> Augmentation::look_for_ray(Stop& stop) {
    std::vector<char> is_open;
    for (const auto& [j, step] : directions_.moves()) {
        const Coordinate& coordinate = coordinates_[j];
        Change ignored;
        is_open.push_back(static_cast<char>(!(step.sign() > 0 ? coordinate.upper : coordinate.lower) &&
                                            coordinate.cost.add_far_change(step, ignored) != Tail::steep));
    }
    if (std::find(is_open.begin(), is_open.end(), 1) == is_open.end()) return std::nullopt;
    std::optional<Ending> ending;
    for (size_t index = 0; index < 2 * directions_.size(); ++index) {
        const Direction direction{index / 2, index % 2 == 1};
        const auto moves = directions_.moves_of(direction.vector);
        if (!std::all_of(moves.begin(), moves.end(), [&](uint32_t move) { return is_open[move ^ (index % 2)]; })) {
            continue;
        }
        if (stop.requested()) return Ending::stopped;
        const Line ray = line(direction);
        Change far;
        const Tail tail = ray.far_change(far);
        if (tail != Tail::unknown && far.sign() < 0) {
            ray_ = direction;
            return Ending::unbounded;
        }
        if (ending) continue;
        const auto length = tail == Tail::unknown ? ray.improving_length(1) : std::nullopt;
        if (length ? !ray.best_length(*length) : tail == Tail::curved && far.sign() == 0) {
            ray_ = direction;
            ending = Ending::no_minimum;
        }
    }
    return ending;
}

// Steps are chosen among those that improve at a length of `scale`, which grows while steps keep coming and shrinks
// when there is none. Far from the optimum a long step exists (Graver proximity), so the number of steps grows with
// the logarithm of the distance.
Augmentation::Ending Augmentation::descend(Stop& stop, const std::function<bool()>& is_done) {
    Integer denominator = 1;
    for (const Coordinate& coordinate : coordinates_) {
        denominator = common_denominator(denominator, coordinate.cost.denominator());
        if (!denominator.fits_int64()) denominator = 0;
    }
    threshold_ = denominator.sign() == 0 ? 0 : -0.5 / denominator.to_double();
    floors_.resize(directions_.moves().size());

    Integer scale = 1;
    for (bool first_step = true;;) {
        for (size_t j = 0; j < directions_.width(); ++j) price_moves(j, scale);
        Integer next_scale = scale * scale_factor;
        for (size_t count = 0; count < 2 * directions_.width() + 4; ++count) {
            std::optional<Step> step = find_step(scale, stop);
            if (!step) {
                if (stop.requested()) return Ending::stopped;
                if (scale == 1) return Ending::minimum;
                next_scale = std::max<Integer>(scale / scale_factor, 1);
                break;
            }
            const auto length = line(step->direction).best_length(step->length);
            if (!length) {
                ray_ = step->direction;
                return Ending::no_minimum;
            }
            take({step->direction, *length}, scale);
            if (is_done()) return Ending::minimum;
            if (steps_.size() >= most_steps_) return Ending::stopped;
            if (std::exchange(first_step, false) && *length > scale_factor * scale_factor) {
                next_scale = *length / scale_factor;
                break;
            }
        }
        scale = std::move(next_scale);
    }
}

// The most promising step of the first block of vectors that has one. Short vectors stand first, in small blocks.
std::optional<Augmentation::Step> Augmentation::find_step(const Integer& scale, Stop& stop) {
    size_t vector = 0;
    while (vector < directions_.size() && !stop.requested()) {
        const size_t end = std::min(directions_.size(), vector + std::clamp(vector, first_block, largest_block));
        candidates_.clear();
        for (; vector < end; ++vector) {
            double sums[2] = {0, 0};
            for (const uint32_t move : directions_.moves_of(vector)) {
                sums[0] += floors_[move];
                sums[1] += floors_[move ^ 1];
            }
            for (const bool negated : {false, true}) {
                double sum = sums[static_cast<int>(negated)];
                if (sum < unpriced_floor / 2) sum = settled_sum({vector, negated}, scale);
                if (sum < threshold_) candidates_.push_back({sum, {vector, negated}});
            }
        }
        const auto is_worse = [](const auto& a, const auto& b) { return a.first > b.first; };
        std::make_heap(candidates_.begin(), candidates_.end(), is_worse);
        for (auto last = candidates_.end(); last != candidates_.begin(); --last) {
            const Direction direction = candidates_.front().second;
            if (auto length = line(direction).improving_length(scale)) return Step{direction, std::move(*length)};
            if (stop.requested()) break;
            std::pop_heap(candidates_.begin(), last, is_worse);
        }
    }
    return std::nullopt;
}

double Augmentation::settled_sum(Direction direction, const Integer& scale) {
    double sum = 0;
    for (uint32_t move : directions_.moves_of(direction.vector)) {
        move ^= static_cast<uint32_t>(direction.negated);
        if (floors_[move] == unpriced_floor) price(move, directions_.moves()[move].change * scale);
        sum += floors_[move];
    }
    return sum;
}

void Augmentation::take(Step step, const Integer& scale) {
    for (const uint32_t move : directions_.moves_of(step.direction.vector)) {
        const auto& [j, change] = directions_.moves()[move ^ static_cast<uint32_t>(step.direction.negated)];
        point_[j] += change * step.length;
        price_moves(j, scale);
    }
    steps_.push_back(std::move(step));
}

// Atoms are priced only once a feasible step needs them: they are slow, and a callable may be undefined elsewhere.
void Augmentation::price_moves(size_t coordinate, const Integer& scale) {
    for (uint32_t move = directions_.first_move(coordinate); move < directions_.first_move(coordinate + 1); ++move) {
        const Integer step = directions_.moves()[move].change * scale;
        if (!coordinates_[coordinate].allows(point_[coordinate] + step)) {
            floors_[move] = blocked_floor;
        } else if (coordinates_[coordinate].cost.atoms().empty()) {
            price(move, step);
        } else {
            floors_[move] = unpriced_floor;
        }
    }
}

void Augmentation::price(uint32_t move, const Integer& step) {
    const uint32_t j = directions_.moves()[move].coordinate;
    const auto [value, error] = coordinates_[j].cost.estimate(point_[j], step);
    const double summation_error = std::abs(value) * 0x1p-51 * static_cast<double>(directions_.longest_support() + 2);
    const double floor = value - (2 * error + summation_error);
    floors_[move] =
        floor > -largest_floor ? std::min(floor, largest_floor) : overflowed_floor;  // NaN counts as overflowed.
}

}  // namespace zconvex
