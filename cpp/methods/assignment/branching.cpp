#include "methods/assignment/branching.hpp"

#include <atomic>
#include <bit>
#include <deque>

#include "common/thread_pool.hpp"
#include "methods/assignment/gilmore_lawler.hpp"

namespace zconvex::assignment {
namespace {

constexpr size_t subtree_count = 600;

Integer exact_cost(const Costs<Integer>& costs, const std::vector<int64_t>& p) {
    const int n = costs.size;
    Integer sum;
    for (int i = 0; i < n; ++i) {
        if (!costs.linear.empty()) sum += costs.linear[i * n + p[i]];
        for (int j = 0; j < (costs.symmetric ? i : n); ++j) {
            sum += costs.flow[i * n + j] * costs.distance[p[i] * n + p[j]];
        }
    }
    return sum;
}

int64_t longest(const std::vector<Integer>& values) {
    return values.empty() ? 0 : std::max_element(values.begin(), values.end())->bit_length();
}

template <class Word>
Word to_word(const Integer& value) {
    if (value.fits_int64()) return value.to_int64();
    __uint128_t sum = 0;
    const Integer::Limbs limbs = value.magnitude();
    for (size_t k = limbs.size(); k > 0; --k) sum = (sum << 32) | limbs[k - 1];
    return static_cast<Word>(sum);
}

Integer from_word(__uint128_t value) {
    Integer sum;
    for (int shift = 96; shift >= 0; shift -= 32)
        sum = sum * (int64_t{1} << 32) + static_cast<uint32_t>(value >> shift);
    return sum;
}

// How many bits to cut from flows and distances, so that n^2 products and the prices made of them fit `bits`.
std::pair<int64_t, int64_t> bits_to_cut(const Costs<Integer>& costs, int bits) {
    const int64_t room = bits - 8 - 2 * std::bit_width(static_cast<unsigned>(costs.size));
    const int64_t flow = longest(costs.flow), distance = longest(costs.distance);
    const int64_t excess = std::max<int64_t>(0, std::max(flow + distance, longest(costs.linear)) - room);
    const int64_t from_flow = std::clamp<int64_t>((excess + flow - distance) / 2, 0, excess);
    return {from_flow, excess - from_flow};
}

struct Best {
    std::vector<int64_t> permutation;
    Integer cost;
};

// The costs in words, over ordered pairs: a permutation's exact cost times `pair_count` is at least its cost in words
// times `unit`.
template <class Word>
struct Rounded {
    explicit Rounded(const Costs<Integer>& source) : exact(source), pair_count(source.symmetric ? 2 : 1) {
        const auto [flow_cut, distance_cut] = bits_to_cut(exact, 8 * sizeof(Word));
        const auto cut = [](const std::vector<Integer>& values, int64_t factor, const Integer& divisor) {
            std::vector<Word> words;
            words.reserve(values.size());
            const bool whole = divisor == 1;
            for (const Integer& value : values)
                words.push_back(factor * to_word<Word>(whole ? value : value / divisor));
            return words;
        };
        unit = pow(Integer(2), flow_cut + distance_cut);
        words = {exact.size,
                 cut(exact.flow, 1, pow(Integer(2), flow_cut)),
                 cut(exact.distance, 1, pow(Integer(2), distance_cut)),
                 cut(exact.linear, pair_count, unit),
                 exact.symmetric,
                 exact.facility_twin,
                 exact.location_twin};
    }

    Integer exact_bound(Word bound) const { return (from_word(bound) * unit + (pair_count - 1)) / pair_count; }
    // The least bound whose exact_bound reaches `cost`.
    Word cutoff(const Integer& cost) const { return cost == 0 ? 0 : to_word<Word>((cost - 1) * pair_count / unit) + 1; }

    const Costs<Integer>& exact;
    int64_t pair_count;
    Integer unit;
    Costs<Word> words;
};

// Searches subtrees on one thread.
template <class Word>
class Explorer {
public:
    using Node = Subproblem<Word>;
    struct Placement {
        Word bound;
        int row, column;
    };

    Explorer(const Rounded<Word>& costs, std::atomic<int64_t>& work, double most_work, Stop& stop)
        : costs_(costs),
          bounder_(costs.words),
          work_(work),
          most_work_(most_work),
          stop_(stop),
          nodes_(costs.words.size + 1),
          branches_(costs.words.size + 1) {}

    const Best& best() const { return best_; }
    void set_best(Best best) {
        best_ = std::move(best);
        cutoff_ = costs_.cutoff(best_.cost);
    }
    Node root() {
        Node node = bounder_.whole();
        node.bound = bounder_.bound(node, cutoff_, stop_);
        // Where flows count for little, the bound's own assignment is a good one.
        if (auto permutation = bounder_.assignment().permutation(); !permutation.empty()) offer(std::move(permutation));
        return node;
    }
    bool is_pruned(const Node& node) const { return node.bound >= cutoff_; }

    void split(const Node& node, std::deque<Node>& children) {
        for (const Placement& placement : branch(node)) {
            Node child;
            bounder_.place(node, placement.row, placement.column, child);
            child.bound = std::max(placement.bound, bounder_.bound(child, cutoff_, stop_));
            if (!is_pruned(child)) children.push_back(std::move(child));
        }
    }

    // Whether the subtree was searched to its end.
    bool exhaust(Node& node) {
        if (unreported_ > work_between_checks && is_spent()) return false;
        for (const Placement& placement : branch(node)) {
            if (placement.bound >= cutoff_) break;
            Node& child = nodes_[node.facilities.size() - 1];
            bounder_.place(node, placement.row, placement.column, child);
            child.bound = placement.bound;
            if (!exhaust(child)) return false;
        }
        return true;
    }

    bool is_spent() {
        return static_cast<double>(work_ += std::exchange(unreported_, 0)) > most_work_ || stop_.requested();
    }

private:
    static constexpr int64_t work_between_checks = 100'000;

    void offer(std::vector<int64_t> permutation) {
        Integer cost = exact_cost(costs_.exact, permutation);
        if (cost < best_.cost) set_best({std::move(permutation), std::move(cost)});
    }

    // The placements that may still improve on the best, of the facility or location that has fewest, by rising bound.
    const std::vector<Placement>& branch(const Node& node) {
        const int m = static_cast<int>(node.facilities.size());
        std::vector<Placement>& placements = branches_[m];
        placements.clear();
        unreported_ += int64_t{m} * m * m + 50;
        const Word bound = bounder_.bound(node, cutoff_, stop_);
        if (bound >= cutoff_) return placements;
        if (m == 0) {
            offer({node.location_of.begin(), node.location_of.end()});
            return placements;
        }
        // Of free twins only one need be tried: the others' subproblems are the same.
        mark_first_twins(node.facilities, costs_.words.facility_twin, first_facility_);
        mark_first_twins(node.locations, costs_.words.location_twin, first_location_);
        const auto for_line = [&](int line, const auto& visit) {
            for (int k = 0; k < m; ++k) {
                if (!(line < m ? first_location_ : first_facility_)[k]) continue;
                const int row = line < m ? line : k, column = line < m ? k : line - m;
                const Word raised = bound + bounder_.assignment().reduced_cost(row, column);
                if (raised < cutoff_) visit(Placement{raised, row, column});
            }
        };
        int chosen = 0;
        double least_slack = 0;  // Sums of m gaps may not fit a word.
        for (int line = 0; line < 2 * m; ++line) {
            double slack = 0;
            for_line(line,
                     [&](const Placement& placement) { slack += static_cast<double>(cutoff_ - placement.bound); });
            // Placing a facility without flows would raise no bound.
            if (line < m && slack > 0 && is_idle(node, line)) slack = static_cast<double>(cutoff_ - bound) * m + 1;
            if (line == 0 || slack < least_slack) std::tie(chosen, least_slack) = std::pair(line, slack);
        }
        for_line(chosen, [&](const Placement& placement) { placements.push_back(placement); });
        std::stable_sort(placements.begin(), placements.end(),
                         [](const Placement& a, const Placement& b) { return a.bound < b.bound; });
        return placements;
    }

    bool is_idle(const Node& node, int row) const {
        const Word* flows = &costs_.words.flow[node.facilities[row] * costs_.words.size];
        return std::all_of(node.facilities.begin(), node.facilities.end(), [&](int k) { return flows[k] == 0; });
    }

    void mark_first_twins(const std::vector<int>& free, const std::vector<int>& twin, std::vector<char>& first) {
        seen_.assign(twin.size(), 0);
        first.clear();
        for (const int index : free) first.push_back(std::exchange(seen_[twin[index]], 1) == 0);
    }

    const Rounded<Word>& costs_;
    GilmoreLawler<Word> bounder_;
    std::atomic<int64_t>& work_;
    double most_work_;
    int64_t unreported_ = 0;
    Stop& stop_;
    Best best_;
    Word cutoff_ = 0;
    std::vector<Node> nodes_;  // By the number of free facilities.
    std::vector<std::vector<Placement>> branches_;
    std::vector<char> seen_, first_facility_, first_location_;
};

template <class Word>
Verdict solve(const Costs<Integer>& exact, Best best, double most_work, int threads, Stop& stop) {
    const Rounded<Word> costs(exact);
    std::atomic<int64_t> work = 0;
    Explorer<Word> first(costs, work, most_work, stop);
    first.set_best(best);
    const auto lower = [](const auto& a, const auto& b) { return a.bound < b.bound; };
    std::deque<Subproblem<Word>> open{first.root()};
    while (most_work > 0 && !open.empty() && open.size() < subtree_count && !first.is_spent()) {
        std::iter_swap(open.begin(), std::min_element(open.begin(), open.end(), lower));
        Subproblem<Word> node = std::move(open.front());
        open.pop_front();
        first.split(node, open);
    }
    std::stable_sort(open.begin(), open.end(), lower);

    // Subtrees do not share what they find, so the result does not depend on the threads.
    best = first.best();
    std::vector<Best> found(open.size(), best);
    std::vector<char> exhausted(open.size());
    std::atomic<size_t> next = 0;
    run_on_threads(most_work > 0 ? threads : 1, stop, [&](int) {
        if (most_work == 0) return;
        Explorer<Word> explorer(costs, work, most_work, stop);
        for (size_t index = next++; index < open.size() && !explorer.is_spent(); index = next++) {
            explorer.set_best(best);
            exhausted[index] = explorer.exhaust(open[index]);
            found[index] = explorer.best();
        }
        explorer.is_spent();
    });
    // How far each thread got before the work ran out is chance, and is forgotten for the sake of a repeatable result.
    const bool overspent = static_cast<double>(work) > most_work;
    size_t first_open = open.size();
    for (size_t index = 0; index < open.size(); ++index) {
        if (overspent || !exhausted[index]) first_open = std::min(first_open, index);
        if (!overspent && found[index].cost < best.cost) best = found[index];
    }
    if (first_open == open.size()) return {best.permutation, best.cost};
    return {best.permutation, std::min(best.cost, costs.exact_bound(open[first_open].bound))};
}

}  // namespace

Verdict branch_and_bound(const Costs<Integer>& costs, const std::vector<int64_t>& incumbent, double most_work,
                         int threads, Stop& stop) {
    Best best{incumbent, exact_cost(costs, incumbent)};
    const auto [flow_cut, distance_cut] = bits_to_cut(costs, 64);
    if (flow_cut + distance_cut == 0) return solve<int64_t>(costs, std::move(best), most_work, threads, stop);
    return solve<__int128_t>(costs, std::move(best), most_work, threads, stop);
}

}  // namespace zconvex::assignment
