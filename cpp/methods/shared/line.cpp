#include "methods/shared/line.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace zconvex {

namespace {
constexpr int most_doublings_while_undecided = 64;
constexpr int64_t most_bits_of_a_step =
    400;  // A callable that still falls after a step this long is taken to have no minimum.
}  // namespace

template <class Visit>
void Line::for_each_move(const Visit& visit) const {
    for (const uint32_t index : directions_.moves_of(direction_.vector)) {
        const auto& [j, change] = directions_.moves()[index ^ static_cast<uint32_t>(direction_.negated)];
        visit(coordinates_[j], point_[j], change);
    }
}

Line::Line(const Directions& directions, Direction direction, std::span<const Coordinate> coordinates,
           std::span<const Integer> point)
    : directions_(directions), direction_(direction), coordinates_(coordinates), point_(point) {
    for_each_move([this](const Coordinate& coordinate, const Integer& t, const Integer& step) {
        const auto& end = step.sign() > 0 ? coordinate.upper : coordinate.lower;
        if (!end) return;
        Integer room = abs(*end - t);
        if (const Integer size = abs(step); size != 1) room = room / size;
        if (!room_ || room < *room_) room_ = std::move(room);
    });
}

Change Line::change(const Integer& from, const Integer& to) const {
    Change sum;
    const Integer length = to - from;
    for_each_move([&](const Coordinate& coordinate, const Integer& t, const Integer& step) {
        coordinate.cost.add_change(t + from * step, length * step, sum);
    });
    return sum;
}

bool Line::falls(const Integer& from, const Integer& to) const {
    Estimate sum;
    const Integer length = to - from;
    for_each_move([&](const Coordinate& coordinate, const Integer& t, const Integer& step) {
        const Estimate part = coordinate.cost.estimate(t + from * step, length * step);
        sum.value += part.value;
        sum.error += part.error + std::abs(sum.value) * 0x1p-51;
    });
    if (sum.surely_negative() || sum.surely_not_negative()) return sum.surely_negative();
    return change(from, to).sign() < 0;
}

std::optional<Integer> Line::improving_length(const Integer& least) const {
    Integer length = least;
    for (int doublings = 0; doublings < most_doublings_while_undecided && (!room_ || length <= *room_); ++doublings) {
        const Change sum = change(0, length);
        const int sign = sum.sign();
        if (sign < 0) return length;
        if (sign > 0 || sum.is_exact() || least != 1) break;
        length *= 2;
    }
    return std::nullopt;
}

std::optional<Integer> Line::best_length(Integer improving) const {
    // Invariant: the objective surely falls from 0 to `best`, so noise in rounded values cannot make a step worse.
    Integer best = std::move(improving);
    Integer stride = best;
    const auto advances_by = [&](const Integer& extra) {
        Integer next = best + extra;
        if (room_ && next > *room_) next = *room_;
        if (next == best || next.sign() <= 0 || !falls(best, next)) return false;
        best = std::move(next);
        return true;
    };
    while (advances_by(stride)) {
        stride = best;
        if (Change far; !room_ && best.bit_length() > most_bits_of_a_step && far_change(far) == Tail::unknown) {
            return std::nullopt;
        }
    }
    // The minimum now lies within `stride` of `best`.
    while (stride > 1) {
        stride = (stride + 1) / 2;
        if (!advances_by(stride)) advances_by(-stride);
    }
    return best;
}

Tail Line::far_change(Change& change) const {
    Tail tail = Tail::affine;
    for_each_move([&](const Coordinate& coordinate, const Integer& /*t*/, const Integer& step) {
        tail = std::max(tail, coordinate.cost.add_far_change(step, change));
    });
    return tail;
}

}  // namespace zconvex
