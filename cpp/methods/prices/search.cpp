#include "methods/prices/search.hpp"

#include "methods/prices/descent.hpp"

namespace zconvex::prices {

namespace {

// Work is in the units of Basis::take_work, of which a thread does some 2e8 a second.
constexpr int64_t least_work_for_threads = 3'000'000;
constexpr int64_t least_work_for_improving = 1'000'000;
constexpr int64_t work_in_a_neighbourhood = 1'000'000;
constexpr double share_for_points = 0.15;
// Where no proof is in sight, the point is the result.
constexpr double share_for_points_alone = 0.5;
constexpr double hopeless_outlook = 1e4;
constexpr double first_share_of_the_gap = 1.0 / 16;
// How far from an integer the values are that each dive rounds first. Small moves are safe, but on tables they only
// stir the point.
constexpr std::array dive_distances{0.25, 0.0, 0.5};

}  // namespace

std::vector<std::vector<Integer>> Search::take_points() {
    if (preview_) return preview_->take_points();
    return root_.has_incumbent() ? root_.incumbent().take_rivals() : std::vector<std::vector<Integer>>();
}

State Search::advance(const std::vector<Integer>& known, int threads, Stop& stop) {
    try {
        if (!course_.has_root) return begin(known, stop);
        root_.offer(known);
        const State state = go_on(threads, stop);
        if (state != State::imprecise || fineness_ == Fineness::fine || !root_.frame().has_coarse_grids) return state;
        fineness_ = Fineness::fine;
        course_ = {};
        return State::going;
    } catch (const Stopped&) {
        return State::going;
    }
}

State Search::begin(const std::vector<Integer>& known, Stop& stop) {
    if (!preview_ && root_.work() == 0 && Preview::is_worthwhile(program_)) {
        preview_ = std::make_unique<Preview>(program_, known, Preview::iterations_for_a_root(program_), stop);
    }
    if (preview_ && !preview_->is_over()) {
        preview_->advance(stop);
        return State::going;
    }
    const int64_t before = root_.work();
    const State state = root_.solve(known, fineness_, stop, preview_ ? preview_->guess() : Guess());
    preview_.reset();
    effort_.work += root_.work() - before;
    if (state != State::going) return state;
    const FloatProgram& program = root_.program();
    course_.has_root = true;
    course_.bound = root_.bound().value();
    course_.pseudocosts = course_.nearby_pseudocosts = Pseudocosts(program.size());
    course_.neighbourhoods = std::make_unique<Neighbourhoods>(program, seed_);
    root_.incumbent().offer(descended(program, root_.relaxed(), stop));
    course_.polished = root_.incumbent().improvements();
    return root_.was_confined() && course_.bound > root_.incumbent().limit() ? State::finished : State::going;
}

State Search::go_on(int threads, Stop& stop) {
    Incumbent& incumbent = root_.incumbent();
    if (course_.polished != incumbent.improvements()) {
        incumbent.offer(descended(root_.program(), incumbent.point(), stop));
        course_.polished = incumbent.improvements();
    }
    if (course_.bound <= incumbent.limit()) {
        const bool is_long = course_.rounds.last_work() > least_work_for_improving;
        const bool is_hopeless = course_.rounds.is_broken_off() || outlook() > hopeless_outlook;
        const double share = is_hopeless ? share_for_points_alone : share_for_points;
        const auto allowed = static_cast<int64_t>(share * static_cast<double>(effort_.work));
        if (course_.dives == 0 || (is_long && !incumbent.has_point() && course_.diving_work < allowed)) {
            dive(stop);
        } else if (is_long && incumbent.has_point() && course_.improving_work < allowed) {
            improve(allowed / 4, stop);
        } else if (run_round(threads, stop) == State::imprecise) {
            return State::imprecise;
        }
    }
    const bool is_confined = root_.is_confined(stop);
    return course_.bound <= incumbent.limit() ? State::going : is_confined ? State::finished : State::unconfined;
}

Tree::Ending Search::search_in(const Box& box, const Goal& goal, Pseudocosts& pseudocosts, int threads, Stop& stop) {
    const FloatProgram& whole = root_.program();
    effort_.work += 30 * whole.size() + 2 * static_cast<int64_t>(whole.rows.entries.size());
    const std::optional<FloatProgram> part = narrowed(whole, box);
    if (!part) return Tree::Ending::complete;
    const Quest quest{
        *part, root_.start().for_part(*part), {box.lower.begin(), box.lower.begin() + whole.n}, root_.unit(), goal};
    return search_together(quest, root_.incumbent(), pseudocosts, threads, stop, effort_);
}

void Search::dive(Stop& stop) {
    const FloatProgram& program = root_.program();
    const double limit = root_.incumbent().limit();
    const int64_t before = effort_.work;
    const int64_t of_a_node = 40 * program.size() + 2 * static_cast<int64_t>(program.rows.entries.size());
    const int64_t of_a_descent = root_.work() + (10 + std::min(program.n, program.height())) * of_a_node;
    const Goal goal{.limit = limit,
                    .most_work = std::max(3 * of_a_descent, before / 8),
                    .dive_distance = dive_distances[course_.dives % dive_distances.size()]};
    search_in(root_.box_within(limit), goal, course_.nearby_pseudocosts, 1, stop);
    ++course_.dives;
    course_.diving_work += effort_.work - before;
}

void Search::improve(int64_t work, Stop& stop) {
    const Incumbent& incumbent = root_.incumbent();
    Neighbourhoods& neighbourhoods = *course_.neighbourhoods;
    const int64_t improvements = incumbent.improvements();
    const int64_t before = effort_.work;
    while (effort_.work <= before + work && course_.bound <= incumbent.limit()) {
        stop.check();
        const Goal goal{.limit = incumbent.limit(),
                        .most_work = work_in_a_neighbourhood + 200 * root_.program().size()};
        const Box near = neighbourhoods.next(root_.box_within(goal.limit), incumbent.point(), root_.relaxed());
        neighbourhoods.adapt(search_in(near, goal, course_.nearby_pseudocosts, 1, stop) == Tree::Ending::complete);
    }
    if (incumbent.improvements() == improvements) course_.improving_work += effort_.work - before;
}

State Search::run_round(int threads, Stop& stop) {
    const Incumbent& incumbent = root_.incumbent();
    const Rounds::Range range{root_.bound().value(), root_.bound().doubt(), course_.bound, incumbent.limit()};
    const double first_radius = (range.limit - range.base) * (incumbent.has_point() ? first_share_of_the_gap : 1e-9);
    const double limit = course_.rounds.next_limit(range, first_radius, root_.unit());
    const int64_t before = effort_.work;
    const int team = course_.rounds.last_work() > least_work_for_threads ? threads : 1;
    const Goal goal{.limit = limit, .most_work = course_.rounds.most_work(before)};
    const Tree::Ending ending = search_in(root_.box_within(limit), goal, course_.pseudocosts, team, stop);
    if (ending == Tree::Ending::given_up) course_.rounds.break_off(goal.most_work);
    if (ending != Tree::Ending::complete) return ending == Tree::Ending::imprecise ? State::imprecise : State::going;
    course_.rounds.record(limit - range.base, effort_.work - before);
    course_.bound = std::nextafter(std::min(limit, incumbent.limit()), HUGE_VAL);
    return State::going;
}

double Search::outlook() {
    if (!course_.has_root || !root_.incumbent().has_point()) return 0;
    const double gap = root_.incumbent().limit() - root_.bound().value();
    return course_.rounds.work_to_close(gap) / static_cast<double>(effort_.work);
}

}  // namespace zconvex::prices
