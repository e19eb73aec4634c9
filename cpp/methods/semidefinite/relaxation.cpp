#include "methods/semidefinite/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace zconvex::semidefinite {
namespace {

// These were fitted to the times of maximum cuts, dense and sparse QUBOs and programs with rows, all at once.
constexpr float price_step = 4;
constexpr float least_load =
    10;  // Counted for each vertex beside its own terms, as one of few inequalities overshoots.
constexpr float price_damping = 0.3F;
constexpr float lookahead = 1.4F;  // The vectors answer the prices that so many more steps would bring.
constexpr float stepping_relaxation = 0.3F, settling_relaxation = 0.4F;
constexpr float inherited_shake = 0.06F;
constexpr double barrier_directions = 16, barrier_floor = 0.35;

// Prices that turn back from one step to the next are going too fast.
constexpr float least_persistence = 0.3F;
constexpr float slowing = 0.9F, quickening = 1.02F, least_speed = 0.01F, most_speed = 3;

// Prices from a node with far larger weights would only be noise.
constexpr double most_price_factor = 64;

double scale_of(const SignProgram& program) {
    Wide largest = 1;
    for (const Edge& edge : program.edges) largest = std::max(largest, size_of(edge.weight));
    return std::ldexp(1.0, -std::ilogb(to_double(largest)));
}

void normalise(float* vector, int rank) {
    const float length = std::sqrt(std::transform_reduce(vector, vector + rank, vector, 0.0F));
    for (int k = 0; k < rank && length > 0; ++k) vector[k] /= length;
}

Table widened(const Table& table) {
    Table wide(table.height(), table.stride() + simd::most_lanes);
    for (int i = 0; i < table.height(); ++i) std::copy_n(table[i], table.stride(), wide[i]);
    return wide;
}

}  // namespace

size_t Iterate::bytes() const {
    return sizeof(float) * (vectors.size() + row_prices.size()) +
           sizeof(Inequalities::Term) * inequalities.terms.capacity() +
           sizeof(Inequalities::Inequality) * inequalities.list.capacity();
}

Relaxation::Relaxation(const SignProgram& program, int rank, Kernels kernels)
    : program(program),
      kernels(kernels),
      iterate{scale_of(program),
              1,
              Table(program.n, rank),
              std::vector<float>(program.n),
              {},
              {},
              Table(static_cast<int>(program.rows.size()), rank)},
      couplings_(program, iterate.scale),
      own_stiffness_(program.n) {
    for (const Edge& edge : program.edges) {
        const auto weight = static_cast<float>(to_double(edge.weight) * iterate.scale);
        own_stiffness_[edge.first] += weight * weight;
        own_stiffness_[edge.second] += weight * weight;
    }
    for (float& stiffness : own_stiffness_) stiffness = std::sqrt(stiffness);
    for (const Row& row : program.rows) {
        if (is_triangle(row)) iterate.inequalities.add_equation(row);
        balls.all.emplace_back(row);
        iterate.row_ids.push_back(row.id);
    }
}

Relaxation::Relaxation(const SignProgram& program, Kernels kernels, Random& random)
    : Relaxation(program, std::min(program.n, 2 * simd::most_lanes), kernels) {
    shake(1, random);
}

Relaxation::Relaxation(const SignProgram& program, const Iterate& parent, const Merges& merges, Kernels kernels,
                       Random& random)
    : Relaxation(program, parent.vectors.stride(), kernels) {
    const int rank = parent.vectors.stride();
    const double ratio = iterate.scale / parent.scale;
    const auto factor = static_cast<float>(ratio <= most_price_factor ? ratio : 0);
    iterate.speed = parent.speed;
    for (int old = 0; old < parent.vectors.height(); ++old) {
        const auto [vertex, sign] = merges.images[old];
        const float share = (std::abs(parent.diagonal[old]) + 1e-6F) * static_cast<float>(sign);
        for (int k = 0; k < rank; ++k) iterate.vectors[vertex][k] += share * parent.vectors[old][k];
        iterate.diagonal[vertex] = std::max(iterate.diagonal[vertex], factor * parent.diagonal[old]);
    }
    for (int i = 0; i < program.n; ++i) normalise(iterate.vectors[i], rank);
    // The rows' prices are aligned with vertex 0.
    if (!balls.all.empty()) std::copy_n(parent.vectors[0], rank, iterate.vectors[0]);
    if (program.n < parent.vectors.height()) shake(inherited_shake, random);
    iterate.inequalities.add_merged(parent.inequalities, merges, factor);
    iterate.inequalities.drop_repeats();
    for (int r = 0; r < std::ssize(balls.all); ++r) {
        const auto old = std::ranges::lower_bound(parent.row_ids, iterate.row_ids[r]);
        if (old == parent.row_ids.end() || *old != iterate.row_ids[r]) continue;
        const float* price = parent.row_prices[static_cast<int>(old - parent.row_ids.begin())];
        for (int k = 0; k < rank; ++k) iterate.row_prices[r][k] = factor * price[k];
    }
}

// Descent never leaves the span of the vectors, so they need a little of every direction.
void Relaxation::shake(float size, Random& random) {
    const int rank = iterate.vectors.stride();
    const double reach = size / std::sqrt(rank / 12.0);
    for (int i = 0; i < program.n; ++i) {
        float* vector = iterate.vectors[i];
        for (int k = 0; k < rank; ++k) vector[k] += static_cast<float>(reach * (random.fraction() - 0.5));
        normalise(vector, rank);
    }
}

void Relaxation::widen(Random& random) {
    iterate.vectors = widened(iterate.vectors);
    iterate.row_prices = widened(iterate.row_prices);
    shake(inherited_shake, random);
}

void Relaxation::prepare() {
    if (spreading_.stride() != iterate.vectors.stride()) {
        spreading_ = Table(program.n, iterate.vectors.stride());
        balls.aims = iterate.row_prices;
    }
    const std::vector<float> own = stiffness();
    choose_rows(own);
    choose_steps(own);
    couplings_.lay_out(iterate.inequalities);
    is_settling_ = false;
}

// The force that it takes to turn each vector. Steps and penalties are measured by it, so they depend on no scale.
std::vector<float> Relaxation::stiffness() const {
    std::vector<float> stiffness(program.n);
    for (int i = 0; i < program.n; ++i) stiffness[i] = std::max(own_stiffness_[i], std::abs(iterate.diagonal[i]));
    const float mean = std::accumulate(stiffness.begin() + 1, stiffness.end(), 0.0F) / static_cast<float>(program.n);
    for (float& own : stiffness) own = std::max(own, mean > 0 ? mean / 10 : 1);
    return stiffness;
}

void Relaxation::choose_rows(const std::vector<float>& stiffness) {
    balls.chosen.clear();
    for (int r = 0; r < std::ssize(balls.all); ++r) {
        balls.all[r].penalty = 0;
        if (!is_triangle(program.rows[r])) balls.chosen.push_back(r);
    }
    kernels.aim(iterate.vectors, iterate.row_prices, balls);
    row_damping_ = balls.choose(stiffness);
}

// A price's step is set against how far all prices together could move its vertices, as in the diagonal
// preconditioning of Pock and Chambolle (2011).
void Relaxation::choose_steps(const std::vector<float>& stiffness) {
    const Inequalities& inequalities = iterate.inequalities;
    std::vector<float> give(program.n);
    for (const auto& term : inequalities.terms) {
        ++give[term.first];
        ++give[term.second];
    }
    damping_ = row_damping_;
    for (int i = 0; i < program.n; ++i) {
        if (give[i] > 0) damping_[i] += price_damping * stiffness[i];
        give[i] = (give[i] + least_load) / (4 * stiffness[i]);  // Each vertex of an inequality is in two of its terms.
    }
    courses_.clear();
    for (const auto& inequality : inequalities.list) {
        float total = 0;
        for (const auto& term : inequalities.terms_of(inequality)) total += give[term.first] + give[term.second];
        courses_.push_back({price_step / total});
    }
}

void Relaxation::price_inequalities(float speed) {
    float* weights = couplings_.weights[0];
    const float* products = couplings_.products[0];
    float along_last = 0, along_this = 0;
    const auto update = [&](Inequalities::Inequality& inequality, Course& course,
                            std::span<const Couplings::Slots> slots) {
        auto shortfall = static_cast<float>(inequality.least);
        for (const auto& slot : slots) shortfall -= slot.sign * products[slot.upper];
        const float aim = inequality.price + speed * course.step * shortfall;
        const float price =
            inequality.is_equation ? aim : (aim + std::abs(aim)) / 2;  // A branch would be mispredicted.
        const float move = price - std::exchange(inequality.price, price);
        along_last += shortfall * std::exchange(course.last_move, move);
        along_this += shortfall * move;
        const float wanted = price + lookahead * move, change = wanted - std::exchange(course.applied, wanted);
        for (const auto& slot : slots) weights[slot.lower] = weights[slot.upper] -= slot.sign * change;
    };
    for (size_t t = 0; t < courses_.size(); ++t) {
        Inequalities::Inequality& inequality = iterate.inequalities.list[t];
        const Couplings::Slots* slots = couplings_.slots.data() + inequality.start;
        if (inequality.length == 3) {
            update(inequality, courses_[t], {slots, 3});  // Unrolled for the most common length.
        } else {
            update(inequality, courses_[t], {slots, static_cast<size_t>(inequality.length)});
        }
    }
    if (along_this <= 0 || along_last == 0) return;
    const float factor = along_last < least_persistence * along_this ? slowing : quickening;
    iterate.speed = std::clamp(speed * factor, least_speed, most_speed);
}

void Relaxation::sweep(const std::vector<float>& damping, float over_relaxation) {
    kernels.aim(iterate.vectors, iterate.row_prices, balls);
    kernels.sweep(couplings_, balls, spreading_, damping.data(), over_relaxation, iterate.vectors,
                  iterate.diagonal.data());
    kernels.take_prices(balls, iterate.row_prices);
}

float Relaxation::spread(double cost) {
    const double weight = cost / barrier_directions, pull = mean_pull();
    const double floor = std::max(pull > 0 ? barrier_floor * weight / pull : 1, 1e-6 * program.n);
    return kernels.spread(iterate.vectors, static_cast<float>(weight * iterate.scale), static_cast<float>(floor),
                          spreading_);
}

void Relaxation::step() {
    if (courses_.empty()) return settle();
    is_settling_ = false;
    if (couplings_.is_dense) {
        kernels.multiply_all(iterate.vectors, true, couplings_.products);
    } else {
        kernels.multiply_pairs(iterate.vectors, couplings_.pairs, couplings_.products[0]);
    }
    price_inequalities(iterate.speed);
    sweep(damping_, stepping_relaxation);
}

void Relaxation::settle() {
    if (!std::exchange(is_settling_, true)) price_inequalities(0);
    sweep(row_damping_, settling_relaxation);
}

double Relaxation::estimate() const {
    double total = -0.5 * std::accumulate(iterate.diagonal.begin(), iterate.diagonal.end(), 0.0);
    for (size_t t = 0; t < courses_.size(); ++t) {
        total += static_cast<double>(courses_[t].applied) * iterate.inequalities.list[t].least;
    }
    for (const int r : balls.chosen) total -= 0.5 * balls.all[r].radius * balls.all[r].price_length;
    return total / iterate.scale;
}

double Relaxation::mean_pull() const {
    double total = 0;
    for (const float pull : iterate.diagonal) total += std::abs(pull);
    return total / program.n / iterate.scale;
}

float Relaxation::product(int i, int j) const {
    const Table& vectors = iterate.vectors;
    return std::transform_reduce(vectors[i], vectors[i] + vectors.stride(), vectors[j], 0.0F);
}

double Relaxation::weight_of(int i) const {
    return (std::abs(iterate.diagonal[i]) + 1e-9) * std::sqrt(own_stiffness_[i] + 1e-9);
}

}  // namespace zconvex::semidefinite
