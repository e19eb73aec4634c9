#include "methods/semidefinite/odd_cycles.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

namespace zconvex::semidefinite {
namespace {

// Each edge counts this much longer, so that of equally violated cycles the one with the fewest edges wins.
constexpr float toll = 0.005F;

// In the doubled graph a state is 2 * vertex + side. An edge with the product p keeps the side at the length 1 - p, or
// changes it at the length 1 + p. A closed walk that changes sides is violated if it is shorter than 2.
class CycleFinder {
public:
    CycleFinder(const SignProgram& program, const Neighbours& neighbours, const Table& vectors)
        : neighbours_(neighbours), distances_(2 * static_cast<size_t>(program.n), far), previous_(distances_.size()) {
        for (const Edge& edge : program.edges) {
            const float* first = vectors[edge.first];
            const float product = std::transform_reduce(first, first + vectors.stride(), vectors[edge.second], 0.0F);
            products_.push_back(std::clamp(product, -1.0F, 1.0F));
        }
    }

    // The two halves of a walk mirror each other, so it is enough to search to half of its length.
    std::vector<Literal> shortest_through(int source) {
        float shortest = far;
        int meeting = -1;
        reach(2 * source, 0, -1);
        for (; !queue_.empty() && 2 * queue_.top().first < shortest;) {
            const auto [distance, state] = queue_.top();
            queue_.pop();
            if (distance > distances_[state]) continue;
            for (const auto [vertex, edge] : neighbours_.of(state / 2)) {
                const float product = products_[edge];
                for (const int changes : {0, 1}) {
                    const int next = 2 * vertex + (state % 2 ^ changes);
                    const float length = distance + toll + 1 + (changes != 0 ? product : -product);
                    if (!(length < std::min(shortest, distances_[next]))) continue;
                    reach(next, length, state);
                    if (length + distances_[next ^ 1] >= shortest) continue;
                    shortest = length + distances_[next ^ 1];
                    meeting = next;
                }
            }
            arcs += std::ssize(neighbours_.of(state / 2));
        }
        std::vector<Literal> cycle = meeting < 0 ? std::vector<Literal>() : cycle_at(meeting);
        for (const int state : reached_) distances_[state] = far;
        reached_.clear();
        queue_ = {};
        return cycle;
    }

    int64_t arcs = 0;

private:
    static constexpr float far = 1.99F;

    void reach(int state, float distance, int from) {
        if (distances_[state] == far) reached_.push_back(state);
        distances_[state] = distance;
        previous_[state] = from;
        if (2 * distance < far) queue_.emplace(distance, state);
    }

    // Without the stem that both paths share.
    std::vector<Literal> cycle_at(int meeting) const {
        std::vector<int> out, back;
        for (int state = meeting; state >= 0; state = previous_[state]) out.push_back(state);
        for (int state = meeting ^ 1; state >= 0; state = previous_[state]) back.push_back(state);
        while (std::min(out.size(), back.size()) > 1 && out[out.size() - 2] == back[back.size() - 2]) {
            out.pop_back();
            back.pop_back();
        }
        std::vector<Literal> steps;
        const auto add = [&](int from, int to) { steps.push_back({from / 2, (from ^ to) % 2 != 0 ? 1 : -1}); };
        for (size_t k = out.size() - 1; k > 0; --k) add(out[k], out[k - 1]);
        for (size_t k = 0; k + 1 < back.size(); ++k) add(back[k], back[k + 1]);
        return steps;
    }

    using Entry = std::pair<float, int>;
    const Neighbours& neighbours_;
    std::vector<float> products_, distances_;
    std::vector<int> previous_, reached_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

void add_odd_cycles(const SignProgram& program, const Neighbours& neighbours, const Table& vectors, int64_t most_arcs,
                    Inequalities& inequalities, Random& random, Stop& stop) {
    CycleFinder finder(program, neighbours, vectors);
    std::vector<int> sources(program.n);
    std::iota(sources.begin(), sources.end(), 0);
    random.shuffle(sources);
    for (const int source : sources) {
        if (finder.arcs > most_arcs) break;
        stop.check();
        const std::vector<Literal> cycle = finder.shortest_through(source);
        if (cycle.size() >= 3) inequalities.add_cycle(cycle);
    }
}

}  // namespace zconvex::semidefinite
