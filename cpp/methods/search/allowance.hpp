#pragma once

#include "methods/search/state.hpp"

namespace zconvex::search {

// An amount of work that may be done on a state. It is counted, not timed, so that runs repeat.
class Allowance {
public:
    Allowance(const State& state, int64_t work, const ShouldStop& should_stop)
        : state_(state),
          should_stop_(should_stop),
          begin_(state.work),
          end_(begin_ + std::max<int64_t>(work, 1)),
          next_ask_(begin_) {}

    bool is_spent() {
        if (state_.work >= next_ask_) {
            next_ask_ = state_.work + work_between_asks;
            stopped_ = stopped_ || should_stop_();
        }
        return stopped_ || state_.work >= end_;
    }
    int64_t left() const { return std::max<int64_t>(0, end_ - state_.work); }
    Allowance part(double share) const {
        return {state_, static_cast<int64_t>(share * static_cast<double>(left())), should_stop_};
    }
    double share_spent() const {
        return static_cast<double>(state_.work - begin_) / static_cast<double>(end_ - begin_);
    }

private:
    static constexpr int64_t work_between_asks = 30'000;

    const State& state_;
    const ShouldStop& should_stop_;
    int64_t begin_, end_, next_ask_;
    bool stopped_ = false;
};

}  // namespace zconvex::search
