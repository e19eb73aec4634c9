#include "methods/blocks/solver.hpp"

namespace zconvex::blocks {

namespace {

// They only have to come near, and their number must not grow with the program.
constexpr int preview_iterations = 160;
// A choice adds up many points of each block, and its sums must stay exact.
constexpr double largest_shared_activity = 0x1p40;

bool fits_doubles(const FloatProgram& program, const Structure& structure) {
    const auto is_moderate = [&](int k) {
        const auto [least, most] = program.range_of(program.rows[k - program.n]);
        return most - least < largest_shared_activity;
    };
    return std::ranges::max(program.blur) == 0 &&
           (!structure.shares_rows || std::ranges::all_of(structure.shared, is_moderate));
}

}  // namespace

State Solver::advance(const std::vector<Integer>& known, int threads, Stop& stop) {
    try {
        if (!strategy_) return begin(known, stop);
        root_.offer(known);
        const Incumbent& incumbent = root_.incumbent();
        const auto is_open = [&] { return strategy_->bound() <= incumbent.limit(); };
        if (const State state = is_open() ? strategy_->advance(threads, stop) : State::going; state != State::going) {
            return state;
        }
        if (!is_open()) return root_.is_confined(stop) ? State::finished : State::unconfined;
        if (std::exchange(improvements_at_the_walls_, incumbent.improvements()) < incumbent.improvements()) {
            root_.is_confined(stop);
        }
    } catch (const Stopped&) {
        return State::going;
    }
    return State::going;
}

State Solver::begin(const std::vector<Integer>& known, Stop& stop) {
    if (!preview_ && Preview::is_worthwhile(program_)) {
        preview_ = std::make_unique<Preview>(program_, known, preview_iterations, stop);
    }
    if (preview_ && !preview_->is_over()) {
        preview_->advance(stop);
        return State::going;
    }
    // Only the true relaxation can show that walls cut off nothing.
    const Guess guess = preview_ ? preview_->guess() : Guess();
    const bool is_near = root_.settles_for(guess, known, stop);
    const State state = is_near ? State::going : root_.solve(known, Fineness::fine, stop, guess);
    if (state != State::going) return state;
    if (!fits_doubles(root_.program(), structure_)) return State::long_coefficients;
    StopPoller poller(stop);
    std::vector<Block> blocks = blocks_of(structure_, program_, root_, poller);
    strategy_ =
        (structure_.shares_rows ? under_shared_rows : under_shared_variables)(structure_, std::move(blocks), root_);
    preview_.reset();
    return State::going;
}

std::vector<std::vector<Integer>> Solver::take_points() {
    if (preview_) return preview_->take_points();
    return root_.has_incumbent() ? root_.incumbent().take_rivals() : std::vector<std::vector<Integer>>();
}

double Solver::bound() const {
    if (preview_) return preview_->bound();
    return strategy_ && root_.was_confined() ? strategy_->bound() : -HUGE_VAL;
}

}  // namespace zconvex::blocks
