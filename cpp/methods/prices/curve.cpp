#include "methods/prices/curve.hpp"

#include <bit>

namespace zconvex::prices {

namespace {

constexpr int most_binary_exponent = 200;
// As a share of a change that is found in doubles alone. Between the points of a grid a bound loses far more anyway.
constexpr double most_error_on_integers = 0x1p-40;
constexpr double most_error_on_a_grid = 0x1p-24;
constexpr double negligible_error = 1e-270;  // Every bound allows more than that for underflow.

bool is_straight(const Atom& atom) {
    return atom.kind == Atom::Kind::linear || (atom.kind == Atom::Kind::power && compare(atom.exponent, {1}) == 0);
}

bool is_moderate(const Fraction& x) { return x.sign() == 0 || std::abs(x.binary_exponent()) < most_binary_exponent; }

}  // namespace

bool is_piecewise_linear(const Cost& cost) {
    return cost.square().sign() == 0 && std::ranges::all_of(cost.atoms(), is_straight);
}

Curve::Curve(const Cost& cost, const Grid& grid, double lower, double upper, size_t cache_size)
    : anchor_(std::clamp(0.0, lower, upper)) {
    if (lower == upper) return;
    if (cost.atoms().empty()) {
        const Fraction slope = (cost.square() * (grid.at(anchor_) * 2) + cost.slope()) * grid.step;
        const Fraction square = cost.square() * (grid.step * grid.step);
        square_ = square.to_double();
        slope_ = slope.to_double();
        is_ordinary_ = is_moderate(square) && is_moderate(slope);
        return;
    }
    const auto points = static_cast<size_t>(std::min(upper - lower + 1, static_cast<double>(cache_size)));
    detail_ = std::make_shared<Detail>(Detail{&cost, grid, lower, upper, {}, {}, std::bit_ceil(points), {}});
    kind_ = is_piecewise_linear(cost) ? Kind::pieces : Kind::general;
    if (kind_ == Kind::pieces) {
        find_pieces(lower, upper);
    } else if (grid.step != 1 || cost.denominator().sign() == 0) {  // Else a bound may need the last unit.
        detail_->rounded = RoundedCost::of(cost, grid.at(anchor_), grid.step);
    }
}

void Curve::own_cache() {
    if (kind_ == Kind::general) detail_ = std::make_shared<Detail>(*detail_);
}

void Curve::find_pieces(double lower, double upper) {
    std::vector<double> starts{lower};
    const auto may_bend_at_and_after = [&](const Integer& place) {
        const double t = detail_->grid.floor(place);
        for (const double start : {t, t + 1}) {
            if (lower < start && start < upper) starts.push_back(start);
        }
    };
    for (const Atom& atom : detail_->cost->atoms()) {
        if (atom.first) may_bend_at_and_after(*atom.first - 1);
        if (atom.last) may_bend_at_and_after(*atom.last);
        if (atom.kind == Atom::Kind::power && atom.scale.sign() != 0) {
            may_bend_at_and_after(floor(-atom.shift / atom.scale));
        }
    }
    std::ranges::sort(starts);
    std::vector<Piece>& pieces = detail_->pieces;
    for (const double start : starts) {
        const Estimate slope = computed(start, 1);
        if (pieces.empty() || pieces.back().slope.value != slope.value) pieces.push_back({start, 0, {}, slope});
        pieces.back().slope.error = std::max(pieces.back().slope.error, slope.error);
    }
    for (size_t i = 0; i < pieces.size(); ++i) {
        pieces[i].base = std::clamp(anchor_, pieces[i].start, i + 1 < pieces.size() ? pieces[i + 1].start : upper);
        pieces[i].at_base = computed(anchor_, pieces[i].base - anchor_);
    }
}

Estimate Curve::computed(double t, double step) const {
    const Grid& grid = detail_->grid;
    if (step == 0) return {};
    if (detail_->rounded) {
        const Estimate quick = detail_->rounded->change(t - anchor_, step);
        const double allowed = grid.step == 1 ? most_error_on_integers : most_error_on_a_grid;
        if (quick.error < allowed * std::abs(quick.value) + negligible_error) return quick;
    }
    return detail_->cost->estimate(grid.at(t), grid.step * static_cast<int64_t>(step));
}

const Curve::Piece* Curve::piece_after(double t) const {
    const std::vector<Piece>& pieces = detail_->pieces;
    const auto is_later = [](double place, const Piece& piece) { return place < piece.start; };
    return &*(std::upper_bound(pieces.begin() + 1, pieces.end(), t, is_later) - 1);
}

Estimate Curve::value_on_pieces(double t) const {
    const Piece& piece = *piece_after(t);
    const double rise = piece.slope.value * (t - piece.base);
    return {piece.at_base.value + rise, piece.at_base.error + piece.slope.error * std::abs(t - piece.base) +
                                            (std::abs(piece.at_base.value) + std::abs(rise)) * rounding};
}

Estimate Curve::cached_value(double t) const {
    std::vector<Known>& cache = detail_->cache;
    if (cache.empty()) cache.resize(detail_->cache_size);
    Known& known = cache[static_cast<uint64_t>(static_cast<int64_t>(t)) & (cache.size() - 1)];
    if (known.t != t) known = {t, computed(anchor_, t - anchor_)};
    return known.value;
}

Estimate Curve::other_slope(double t) const {
    if (kind_ == Kind::pieces) return piece_after(t)->slope;
    const Estimate from = cached_value(t);
    const Estimate to = cached_value(t + 1);
    const double slope = to.value - from.value;
    const double error = from.error + to.error + std::abs(slope) * rounding;
    // Far from the anchor the two values can be nearly equal, as those of e^-t are.
    return error <= 1e-7 * std::abs(slope) || t == anchor_ ? Estimate{slope, error} : computed(t, 1);
}

double Curve::end_of_piece(double t, int way) const {
    if (way < 0) return piece_after(t - 1)->start;
    const Piece* piece = piece_after(t);
    return piece == &detail_->pieces.back() ? HUGE_VAL : piece[1].start;
}

// A straight tail, as that of Huber's loss, would otherwise be crossed one integer at a time.
double Curve::end_of_equal_slopes(double t, int way) const {
    const auto slope_before = [&](double end) { return slope(way > 0 ? end - 1 : end); };
    double near = t + way;
    double far = (way > 0 ? detail_->upper : detail_->lower) + way;
    if (way * (far - near) <= 1) return near;
    const Estimate first = slope_before(near);
    for (double stride = 1; std::abs(far - near) > 1; stride *= 2) {
        const double end = near + way * std::min(stride, std::floor(std::abs(far - near) / 2));
        const Estimate last = slope_before(end);
        (std::abs(last.value - first.value) <= first.error + last.error ? near : far) = end;
    }
    return near;
}

double Curve::least_point(double price, double lower, double upper, double hint) const {
    if (kind_ == Kind::polynomial) {
        if (square_ != 0) return std::clamp(anchor_ + std::floor((price - slope_) / (2 * square_) + 0.5), lower, upper);
        return price == slope_ ? hint : price < slope_ ? lower : upper;
    }
    const int way = hint < upper && slope(hint).value < price ? 1 : -1;
    const double end = way > 0 ? upper : lower;
    const auto falls_after = [&](double t) { return t != end && way * (slope(way > 0 ? t : t - 1).value - price) < 0; };
    if (!falls_after(hint)) return hint;
    double near = hint;
    double far = hint + way;
    for (double stride = 2; falls_after(far); stride *= 2) {
        near = far;
        far = std::clamp(far + way * stride, lower, upper);
    }
    while (std::abs(far - near) > 1) {
        const double middle = std::floor((near + far) / 2);
        (falls_after(middle) ? near : far) = middle;
    }
    return far;
}

}  // namespace zconvex::prices
