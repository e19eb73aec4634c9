#include "methods/shared/evolution.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace zconvex {
namespace {

constexpr double first_spacing = 0.4;  // As a share of the mean distance within the first generation.
constexpr int64_t largest_population = 48;

double mean_distance(const Landscape& landscape, const std::vector<Candidate>& population) {
    double sum = 0;
    for (size_t i = 1; i < population.size(); ++i) {
        sum += static_cast<double>(landscape.distance(population[i - 1].point, population[i].point));
    }
    return sum / static_cast<double>(std::max<size_t>(population.size(), 2) - 1);
}

// Takes in turn the best candidate farther than `spacing` from those taken, or else the farthest.
std::vector<Candidate> survivors(const Landscape& landscape, std::vector<Candidate> pool, size_t count,
                                 double spacing) {
    // Among equals the younger wins, so that the population drifts across plateaus.
    std::reverse(pool.begin(), pool.end());
    std::stable_sort(pool.begin(), pool.end(), [](const Candidate& a, const Candidate& b) { return a.beats(b); });
    std::vector<int64_t> nearest(pool.size(), std::numeric_limits<int64_t>::max());
    std::vector<Candidate> taken;
    while (taken.size() < count && !pool.empty()) {
        auto place = std::find_if(nearest.begin(), nearest.end(),
                                  [&](int64_t distance) { return static_cast<double>(distance) > spacing; });
        if (place == nearest.end()) place = std::max_element(nearest.begin(), nearest.end());
        const auto chosen = pool.begin() + (place - nearest.begin());
        taken.push_back(std::move(*chosen));
        pool.erase(chosen);
        nearest.erase(place);
        for (size_t i = 0; i < pool.size(); ++i) {
            nearest[i] = std::min(nearest[i], landscape.distance(pool[i].point, taken.back().point));
        }
    }
    return taken;
}

Point child_of(Landscape& landscape, const std::vector<Candidate>& population, double spread, Random& random) {
    const auto size = static_cast<int64_t>(population.size());
    const int64_t first = random.below(size);
    const int64_t second = (first + 1 + random.below(size - 1)) % size;
    const Point& mother = population[first].point;
    const Point& father = population[second].point;
    Point child = landscape.cross(mother, father, random);
    // A walk from near a parent would only find that parent again.
    const auto wanted = static_cast<int64_t>(2 + 0.15 * spread * random.fraction());
    const int64_t novelty = std::min(landscape.distance(child, mother), landscape.distance(child, father));
    if (novelty < wanted) landscape.perturb(child, wanted - novelty, random);
    return child;
}

}  // namespace

int64_t evolve(Landscape& landscape, int64_t iterations, Random& random, const ShouldStop& should_stop,
               const std::function<void(const Candidate&)>& found) {
    const int64_t walks = std::max<int64_t>(1, iterations / landscape.walk_length());
    const auto size = static_cast<size_t>(
        std::clamp<int64_t>(std::llround(0.5 * std::sqrt(static_cast<double>(walks))), 2, largest_population));
    std::vector<Candidate> population, children;
    double spread = 0;
    for (int64_t walk = 0; walk < walks; ++walk) {
        Point point =
            population.empty() ? landscape.fresh_point(random) : child_of(landscape, population, spread, random);
        children.push_back(landscape.walk(std::move(point), iterations / walks, random, should_stop));
        found(children.back());
        if (should_stop()) return walk * (iterations / walks);
        if (children.size() < size) continue;
        if (population.empty()) spread = mean_distance(landscape, children);
        for (Candidate& child : children) population.push_back(std::move(child));
        children.clear();
        const double left = 1 - static_cast<double>(walk) / (0.9 * static_cast<double>(walks));
        population = survivors(landscape, std::move(population), size, std::max(0.0, first_spacing * spread * left));
    }
    return walks * (iterations / walks);
}

}  // namespace zconvex
