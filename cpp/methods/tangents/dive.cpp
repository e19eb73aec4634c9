#include "methods/tangents/dive.hpp"

#include <algorithm>

namespace zconvex::tangents {

namespace {

constexpr int most_turns_back = 5;
constexpr double share_of_rise_as_slack = 0.02;

}  // namespace

Diver::Diver(Relaxation& relaxation, Incumbent& incumbent, const std::vector<int>& integers)
    : relaxation_(relaxation), incumbent_(incumbent), integers_(integers) {}

void Diver::dive(const Relaxation::Fit& fit) {
    const int64_t before = relaxation_.work();
    auto rule = static_cast<Rule>(dives_++ % static_cast<int>(Rule::count));
    if (rule == Rule::guided && !incumbent_.exists()) rule = Rule::upwards;
    relaxation_.save(top_);
    descend(rule, fit);
    relaxation_.restore(top_);
    work_ += relaxation_.work() - before;
}

void Diver::round_all() {
    relaxation_.save(top_);
    settle_rounded(0);
    relaxation_.restore(top_);
}

void Diver::settle_rounded(double slack) {
    for (const int j : integers_) {
        const double whole = std::clamp(std::round(relaxation_.value(j)), relaxation_.lower(j), relaxation_.upper(j));
        relaxation_.fix(j, whole);
    }
    incumbent_.settle(relaxation_, slack);
}

void Diver::descend(Rule rule, const Relaxation::Fit& fit) {
    const double top = relaxation_.objective();
    int turns_back = 0;
    for (size_t depth = 0; depth < 2 * integers_.size(); ++depth) {
        int chosen = -1;
        bool is_up = false;
        double shortest = infinity;
        for (const int j : integers_) {
            const double value = relaxation_.value(j);
            if (distance_to_whole(value) <= nearly_whole) continue;
            const double aim = rule == Rule::upwards   ? std::ceil(value)
                               : rule == Rule::nearest ? std::round(value)
                                                       : incumbent_.point()[j];
            if (std::abs(aim - value) >= shortest) continue;
            shortest = std::abs(aim - value);
            chosen = j;
            is_up = aim > value;
        }
        if (chosen < 0) return settle_rounded(share_of_rise_as_slack * (relaxation_.objective() - top));
        const double below = std::floor(relaxation_.value(chosen));
        const auto go = [&](bool up) {
            relaxation_.restrict(chosen, up ? below + 1 : relaxation_.lower(chosen),
                                 up ? relaxation_.upper(chosen) : below);
            return relaxation_.solve(incumbent_.cutoff(), fit) == Relaxation::Ending::solved;
        };
        relaxation_.save(step_);
        if (go(is_up)) continue;
        relaxation_.restore(step_);
        if (++turns_back > most_turns_back || !go(!is_up)) return;
    }
}

}  // namespace zconvex::tangents
