#include "methods/prices/line_search.hpp"

#include <utility>

namespace zconvex::prices {

namespace {

constexpr double no_violation = 1e-9;
constexpr int most_leaps = 300;

constexpr auto is_later = [](const Entry& a, const Entry& b) { return a.value > b.value; };

double relief(const LineSearch::Mover& mover) { return mover.rate * (mover.next - mover.t); }

}  // namespace

void LineSearch::look_ahead(Mover& mover, const Box& box) const {
    const int k = mover.coordinate;
    const Curve& curve = program_.curves[k];
    const bool rises = mover.rate > 0;
    mover.next = mover.t;
    mover.step = HUGE_VAL;
    if (mover.t == (rises ? box.upper[k] : box.lower[k])) return;
    mover.next = std::clamp(curve.straight_until(mover.t, rises ? 1 : -1), box.lower[k], box.upper[k]);
    mover.step = (curve.slope(rises ? mover.t : mover.t - 1).value - mover.price) / mover.rate;
}

void LineSearch::fill_queue() {
    queue_.clear();
    for (size_t i = 0; i < movers_.size(); ++i) {
        if (movers_[i].step < HUGE_VAL) queue_.push_back({static_cast<int>(i), movers_[i].step});
    }
    std::ranges::make_heap(queue_, is_later);
}

LineSearch::Result LineSearch::run(const Box& box, double violation, double enough_gain) {
    violation_ = violation;
    result_ = {};
    const double plenty = 100 * enough_gain;
    double longest = HUGE_VAL;
    for (const Mover& mover : movers_) longest = std::min(longest, relief(mover) >= violation ? mover.step : HUGE_VAL);
    std::erase_if(movers_, [&](const Mover& mover) { return !(mover.step <= longest); });
    fill_queue();
    // Slopes can differ too little for any leap to part them. Ever more of those are then taken for one segment.
    double span = 0x1p-4;
    for (size_t crossed = 1; !queue_.empty(); ++crossed) {
        Mover& mover = movers_[queue_.front().index];
        const double length = std::max(0.0, mover.step - result_.step);
        if (result_.gain + violation_ * length > plenty) break;
        result_.gain += violation_ * length;
        result_.step += length;
        if (result_.gain > enough_gain) return result_;
        if (relief(mover) >= violation_ - no_violation) return {result_.step, result_.gain, &mover};
        violation_ -= relief(mover);
        mover.t = mover.next;
        look_ahead(mover, box);
        if (span > 1 && span > std::abs(mover.next - mover.t)) {
            const int k = mover.coordinate;
            mover.next = std::clamp(mover.t + std::copysign(span, mover.rate), box.lower[k], box.upper[k]);
        }
        std::ranges::pop_heap(queue_, is_later);
        if (mover.step < HUGE_VAL) {
            queue_.back().value = mover.step;
            std::ranges::push_heap(queue_, is_later);
        } else {
            queue_.pop_back();
        }
        if (crossed % (2 * movers_.size() + 16) == 0) {
            leap(box, enough_gain);
            if (result_.gain > enough_gain) return result_;
            fill_queue();
            span *= 2;
        }
    }
    return {result_.step + (plenty - result_.gain) / violation_, plenty, nullptr};
}

void LineSearch::leap(const Box& box, double enough_gain) {
    double stride = result_.step;
    double growth = 2;
    targets_.resize(movers_.size());
    for (int count = 0; count < most_leaps && stride > 1e-14 * result_.step && result_.gain <= enough_gain; ++count) {
        const double step = result_.step + stride;
        double violation = violation_;
        double gain = result_.gain + violation_ * stride;
        double segments = 0;
        for (size_t i = 0; i < movers_.size(); ++i) {
            const Mover& mover = movers_[i];
            targets_[i] = mover.t;
            if (mover.step >= step) continue;
            const int k = mover.coordinate;
            const Curve& curve = program_.curves[k];
            const double price = mover.price + mover.rate * step;
            const double t = targets_[i] = curve.least_point(price, mover.rate > 0 ? mover.next : box.lower[k],
                                                             mover.rate > 0 ? box.upper[k] : mover.next, mover.next);
            violation -= mover.rate * (t - mover.t);
            gain += curve.value(t).value - curve.value(mover.t).value - price * (t - mover.t);
            segments += 1 + std::abs(t - mover.next);
        }
        if (violation > no_violation) {
            result_ = {step, std::max(gain, result_.gain), nullptr};
            violation_ = violation;
            for (size_t i = 0; i < movers_.size(); ++i) {
                if (std::exchange(movers_[i].t, targets_[i]) != targets_[i]) look_ahead(movers_[i], box);
            }
        } else if (segments <= 2.0 * static_cast<double>(movers_.size()) + 8) {
            return;
        } else {
            growth = 0.5;
        }
        stride *= growth;
    }
}

}  // namespace zconvex::prices
