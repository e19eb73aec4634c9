#include "methods/prices/simplex.hpp"

#include "methods/shared/random.hpp"

namespace zconvex::prices {

namespace {

constexpr double feasibility_tolerance = 1e-7;
constexpr double price_tolerance = 1e-10;
constexpr double least_tilt = 1e-13;
constexpr double most_tilt = 1e-8;
constexpr double least_pivot = 1e-8;
constexpr int64_t usual_work_between_checks = 20'000;

// A dense exchange handles four entries in the time that a sparse one needs for one, and that has overheads.
bool is_small(const FloatProgram& program) {
    const double entries = static_cast<double>(program.height()) * program.n;
    return entries <= 4000 + 12.0 * static_cast<double>(program.rows.entries.size() + 4 * program.height());
}

// The first position whose violation is largest beside the length of its edge.
struct Steepest {
    const Simplex::Position& at;
    const double* weights;
    int count;
    int& best;

    template <class T>
    [[gnu::always_inline]] void compare(int i, const T& index, T& steepest, T& where) const {
        T value;
        T first;
        T last;
        T weight;
        simd::load(value, &at.values[i]);
        simd::load(first, &at.firsts[i]);
        simd::load(last, &at.lasts[i]);
        simd::load(weight, weights + i);
        const T violation = value > last ? value - last : first - value;
        const T square = violation > feasibility_tolerance ? violation * violation : T{};
        const T slope = square / weight;
        where = slope > steepest ? index : where;
        steepest = slope > steepest ? slope : steepest;
    }

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        constexpr int lanes = Bytes / sizeof(double);
        using Vector = simd::Vector<double, Bytes>;
        Vector slopes{};
        Vector places{};
        Vector indices{};
        for (int lane = 0; lane < lanes; ++lane) indices[lane] = lane;
        int i = 0;
        for (; i + lanes <= count; i += lanes, indices += lanes) compare(i, indices, slopes, places);
        double steepest = 0;
        double where = -1;
        for (int lane = 0; lane < lanes; ++lane) {
            if (slopes[lane] < steepest || (slopes[lane] == steepest && places[lane] > where)) continue;
            steepest = slopes[lane];
            where = places[lane];
        }
        for (; i < count; ++i) compare(i, static_cast<double>(i), steepest, where);
        best = static_cast<int>(where);
    }
};

}  // namespace

Start Start::cold(const FloatProgram& program) {
    Start start{std::vector<double>(program.size()), std::vector<double>(program.size()), std::vector<bool>(program.n)};
    start.is_basic.resize(program.size(), true);
    return start;
}

Start Start::for_part(const FloatProgram& part) const {
    Start start = cold(part);
    for (int k = 0; k < part.size(); ++k) {
        const int source = part.source[k];
        if (source < 0) continue;
        start.prices[k] = prices[source];
        start.places[k] = places[source];
        start.is_basic[k] = is_basic[source];
    }
    return start;
}

Simplex::Simplex(const FloatProgram& program, const Start& start, double unit, Stop& stop)
    : program_(program),
      stop_(stop),
      basis_(is_small(program) ? dense_basis(program) : sparse_basis(program)),
      line_search_(program),
      work_between_checks_(std::ranges::any_of(program.curves, &Curve::is_slow) ? 0 : usual_work_between_checks) {
    at_.box = program.box;
    at_.prices = start.prices;
    at_.places = start.places;
    at_.sides.resize(program.size());
    for (auto* by_position : {&at_.values, &at_.firsts, &at_.lasts}) by_position->resize(program.height());
    for (int k = 0; k < program.size(); ++k) {
        at_.places[k] = std::clamp(at_.places[k], at_.box.lower[k], at_.box.upper[k]);
        inverse_scales_.push_back(1 / program.scale[k]);
    }
    choose_tilts(unit);
    start_from(start.is_basic);
}

void Simplex::choose_tilts(double unit) {
    std::vector<double> sizes;
    for (int k = 0; k < program_.size(); ++k) {
        if (at_.box.lower[k] == at_.box.upper[k] || program_.curves[k].is_zero()) continue;
        const double slope = program_.curves[k].slope(std::min(at_.places[k], at_.box.upper[k] - 1)).value;
        if (slope != 0) sizes.push_back(std::abs(slope) * program_.scale[k]);
    }
    // A low quantile, since a tilt must be lost beside the small slopes too.
    const auto typical = sizes.begin() + static_cast<ptrdiff_t>(sizes.size() / 8);
    std::ranges::nth_element(sizes, typical);
    const double size = sizes.empty() ? std::max(unit, 1.0) : *typical;
    Random random(0, 0);
    for (int k = 0; k < program_.size(); ++k) {
        const double lower = at_.box.lower[k];
        const double upper = at_.box.upper[k];
        // All tilts together should cost the bound less than a unit.
        const double harmless = 0.1 * unit / (program_.size() * (upper - lower + 1));
        const double slope = size * inverse_scales_[k];
        const double tilt = std::clamp(harmless, least_tilt * slope, most_tilt * slope) * (1 + random.fraction());
        tilts_.push_back(at_.places[k] - lower <= upper - at_.places[k] ? tilt : -tilt);
    }
}

Start Simplex::start() const {
    Start start{at_.prices, at_.places, std::vector<bool>(program_.size())};
    for (const int k : basics()) start.is_basic[k] = true;
    return start;
}

void Simplex::refresh() {
    std::vector<bool> is_basic(program_.size());
    for (const int k : basics()) is_basic[k] = true;
    start_from(is_basic);
}

void Simplex::start_from(const std::vector<bool>& is_basic) {
    basis_->choose(is_basic);
    const int n = program_.n;
    for (double& price : std::span(at_.prices).subspan(n)) price = std::isfinite(price) ? price : 0;
    for (int j = 0; j < n; ++j) {
        double sum = -program_.charge(j).value;
        for (const auto [i, value] : program_.columns[j]) sum -= value * at_.prices[n + i];
        at_.prices[j] = sum;
    }
    at_.moves.clear();
    at_.objective = program_.constant.value;
    for (int k = 0; k < program_.size(); ++k) {
        settle(k);
        const double t = at_.places[k];
        at_.objective += program_.curves[k].value(t).value - at_.prices[k] * t;
        if (t != 0 && basis_->position_of(k) < 0) at_.moves.push_back({k, t * inverse_scales_[k]});
    }
    std::ranges::fill(at_.values, 0);
    follow_moves();
    work_ += 20 * program_.size() + static_cast<int64_t>(program_.rows.entries.size());
}

void Simplex::settle(int k) {
    const double price = at_.prices[k];
    const double tolerance = price_tolerance * std::abs(price) + 4 * std::abs(tilts_[k]);
    const auto& [below, above] = at_.sides[k];
    stand(k, at_.places[k]);
    if (price < below.slope - tolerance || price > above.slope + tolerance) {
        stand(k, program_.curves[k].least_point(price - tilts_[k], at_.box.lower[k], at_.box.upper[k], at_.places[k]));
    }
    if (const int position = basis_->position_of(k); position >= 0) {
        const double t = at_.places[k];
        hold(position, price <= below.slope + tolerance ? below.end : t,
             price >= above.slope - tolerance ? above.end : t);
    }
}

void Simplex::stand(int k, double t) {
    const Curve& curve = program_.curves[k];
    const double lower = at_.box.lower[k];
    const double upper = at_.box.upper[k];
    auto& [below, above] = at_.sides[k];
    at_.places[k] = t;
    below = {-HUGE_VAL, t};
    above = {HUGE_VAL, t};
    if (t > lower) below = {curve.slope(t - 1).value + tilts_[k], std::max(lower, curve.straight_until(t, -1))};
    if (t < upper) above = {curve.slope(t).value + tilts_[k], std::min(upper, curve.straight_until(t, 1))};
}

void Simplex::hold(int position, double first, double last) {
    const int k = basics()[position];
    at_.places[k] = first;
    at_.firsts[position] = first * inverse_scales_[k];
    at_.lasts[position] = last * inverse_scales_[k];
}

void Simplex::restrict(int k, double lower, double upper) {
    lower = at_.box.lower[k] = std::max(lower, at_.box.lower[k]);
    upper = at_.box.upper[k] = std::min(upper, at_.box.upper[k]);
    const double before = at_.places[k];
    const double t = std::clamp(before, lower, upper);
    if (t != before) {
        const Curve& curve = program_.curves[k];
        at_.objective += curve.value(t).value - curve.value(before).value - at_.prices[k] * (t - before);
    }
    if (const int position = basis_->position_of(k); position >= 0) {
        return hold(position, t, std::clamp(at_.lasts[position] * program_.scale[k], lower, upper));
    }
    stand(k, t);
    if (t != before) at_.moves.push_back({k, (t - before) * inverse_scales_[k]});
}

void Simplex::follow_moves() {
    if (!at_.moves.empty()) basis_->follow(at_.moves, at_.values);
    at_.moves.clear();
}

int Simplex::most_violated() const {
    int best = -1;
    simd::with_vectors(vector_bytes_, Steepest{at_, basis_->weights().data(), program_.height(), best});
    return best;
}

Simplex::Ending Simplex::solve(double cutoff, int64_t most_steps) {
    for (int64_t count = 0;; ++count) {
        work_ += basis_->take_work();
        if (work_ > work_at_check_ + work_between_checks_) {
            work_at_check_ = work_;
            stop_.check();
        }
        if (at_.objective > cutoff) return Ending::cut_off;
        if (basis_->is_worn()) refresh();
        follow_moves();
        const int position = most_violated();
        if (position < 0) return Ending::optimal;
        if (count >= most_steps) return Ending::unfinished;
        if (!step(position, cutoff)) return Ending::cut_off;
    }
}

// Turns the row's multiples into the rates at which the prices change, and returns the largest multiple.
double Simplex::line_up_movers(int position, int way) {
    const int own = basics()[position];
    basis_->row(position, row_);
    line_search_.clear();
    const double edge = (way > 0 ? at_.lasts : at_.firsts)[position] * program_.scale[own];
    LineSearch::Mover mover{own, at_.prices[own] - tilts_[own], way * inverse_scales_[own], edge, 0, 0};
    line_search_.look_ahead(mover, at_.box);
    at_.places[own] = edge;
    if (mover.step < HUGE_VAL) line_search_.add(mover);
    double largest = 1;
    for (auto& [k, multiple] : row_) {
        const double size = std::abs(multiple);
        const double rate = multiple *= -way * inverse_scales_[k];
        const auto [slope, end] = at_.sides[k][rate > 0 ? 1 : 0];
        if (end == at_.places[k] || size < least_pivot) continue;
        largest = std::max(largest, size);
        line_search_.add({k, at_.prices[k] - tilts_[k], rate, at_.places[k], end, (slope - at_.prices[k]) / rate});
    }
    row_.push_back({own, mover.rate});
    return largest;
}

bool Simplex::step(int position, double cutoff) {
    const int own = basics()[position];
    const int way = at_.values[position] > at_.lasts[position] ? 1 : -1;
    const double violation = way * (at_.values[position] - (way > 0 ? at_.lasts : at_.firsts)[position]);
    const double largest = line_up_movers(position, way);
    const auto [length, gain, last] = line_search_.run(at_.box, violation, std::max(cutoff - at_.objective, 1e-100));
    work_ += 100 + program_.height() + 8 * static_cast<int64_t>(row_.size());
    at_.objective += gain;
    for (const auto [k, rate] : row_) at_.prices[k] += rate * length;
    for (const LineSearch::Mover& mover : line_search_.movers()) {
        const int k = mover.coordinate;
        if (mover.t == at_.places[k]) continue;
        if (k != own) at_.moves.push_back({k, (mover.t - at_.places[k]) * inverse_scales_[k]});
        stand(k, mover.t);
    }
    const double own_place = at_.places[own];
    if (last == nullptr) {
        hold(position, own_place, own_place);
        return false;
    }
    follow_moves();
    const int entering = last->coordinate;
    bool is_accurate = true;
    if (entering != own) {
        const double rise = own_place * inverse_scales_[own] - at_.values[position];
        const double move = basis_->exchange(position, entering, rise, at_.values);
        at_.values[position] = last->t * inverse_scales_[entering] + move;
        stand(own, own_place);
        const double multiple = -way * last->rate * program_.scale[entering];
        is_accurate = std::abs(move * multiple - rise) <= 1e-6 * std::abs(rise) && std::abs(multiple) > 1e-7 * largest;
    }
    hold(position, std::min(last->t, last->next), std::max(last->t, last->next));
    if (!is_accurate) refresh();
    return true;
}

void Simplex::save(Saved& saved) const {
    saved.position = at_;
    if (saved.basis) {
        saved.basis->assign(*basis_);
    } else {
        saved.basis = basis_->copy();
    }
}

void Simplex::restore(const Saved& saved) {
    at_ = saved.position;
    basis_->assign(*saved.basis);
    work_ += static_cast<int64_t>(bytes()) / 16;
}

void Simplex::take(Saved& saved) {
    std::swap(at_, saved.position);
    std::swap(basis_, saved.basis);
    work_ += static_cast<int64_t>(bytes()) / 16;
}

}  // namespace zconvex::prices
