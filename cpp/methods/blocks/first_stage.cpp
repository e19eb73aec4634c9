#include "methods/blocks/first_stage.hpp"

namespace zconvex::blocks {

namespace {

// Makes a coordinate real. The planes hold as they stand in doubles, so nothing has been rounded away.
constexpr double no_blur = 1e-300;

}  // namespace

double Plane::at(std::span<const double> x) const {
    EstimateSum sum;
    sum.add({value, 0});
    for (size_t j = 0; j < slopes.size(); ++j) sum.add(Estimate{slopes[j], 0} * (x[j] - place[j]));
    return sum.total().least();
}

FirstStage::FirstStage(FloatProgram program, double least)
    : program_(std::move(program)), least_(least), pseudocosts_(program_.size() + 2) {
    program_.finish();
    least_of_its_own_ = range_of_costs(program_).first;
}

double FirstStage::bound_at(std::span<const double> x) const {
    const std::optional<Estimate> own = cost_at(program_, x);
    if (!own) return HUGE_VAL;
    double rest = least_;
    for (const Plane& plane : planes_) rest = std::max(rest, plane.at(x));
    return Estimate{own->least() + rest, 0}.least();
}

// A real variable stands for the blocks' cost, in steps about as large as the planes' slopes.
FloatProgram FirstStage::with_planes(const Box& box, double limit) const {
    const int n = program_.n;
    const double most = std::max(least_, Estimate{limit - least_of_its_own_, 0}.most());
    double gentlest = HUGE_VAL;
    for (const Plane& plane : planes_) {
        const double slope = std::abs(std::ranges::max(plane.slopes, {}, [](double a) { return std::abs(a); }));
        if (slope > 0) gentlest = std::min(gentlest, slope);
    }
    const double finest = std::max({std::abs(least_), std::abs(most), 1e-100}) * 0x1p-45;
    const double step = std::ldexp(1.0, std::ilogb(std::isfinite(gentlest) ? std::max(gentlest, finest) : finest));

    FloatProgram master;
    for (int j = 0; j < n; ++j) master.add_variable(box.lower[j], box.upper[j], program_.curves[j]);
    master.add_variable(std::floor(least_ / step), std::ceil(most / step) + 1, Curve::line(step), no_blur);
    master.add_variable(1, 1, Curve());
    std::vector<Entry>& entries = master.rows.entries;
    for (int k = n; k < program_.size(); ++k) {
        entries.insert(entries.end(), program_.rows[k - n].begin(), program_.rows[k - n].end());
        master.add_row(program_.box.lower[k], program_.box.upper[k], program_.curves[k]);
    }
    const std::vector<double> origin(n);
    for (const Plane& plane : planes_) {
        const size_t first = entries.size();
        for (int j = 0; j < n; ++j) entries.push_back({j, -plane.slopes[j] / step});
        entries.insert(entries.end(), {{n, 1}, {n + 1, -plane.at(origin) / step}});
        const auto [lowest, highest] = master.range_of(std::span(entries).subspan(first));
        master.add_row(0, std::ceil(2 * (std::abs(lowest) + std::abs(highest)) + 1), Curve(), no_blur);
    }
    master.finish();
    return master;
}

FirstStage::Candidates FirstStage::candidates(const Box& box, double limit, size_t count, Stop& stop, Effort& effort) {
    found_ = {{}, limit};
    wanted_ = count;
    const FloatProgram master = with_planes(box, limit);
    const Quest quest{
        master, Start::cold(master), std::vector<double>(master.n), 0, {.limit = limit, .is_listing = true}};
    search_together(quest, *this, pseudocosts_, 1, stop, effort);
    if (!found_.points.empty()) found_.bound = std::min(found_.bound, found_.points.front().cost.value);
    return std::move(found_);
}

void FirstStage::offer(const std::vector<double>& z) {
    std::vector<double> x(z.begin(), z.begin() + program_.n);
    std::vector<Point>& points = found_.points;
    if (settled_.contains(x) || std::ranges::find(points, x, &Point::z) != points.end()) return;
    const double bound = bound_at(x);
    if (bound > found_.bound) return;
    const auto is_above = [&](const Point& point) { return point.cost.value > bound; };
    points.insert(std::ranges::find_if(points, is_above), {std::move(x), {bound, 0}});
    if (points.size() > wanted_) points.pop_back();
    if (points.size() < wanted_) return;
    // A little lower, so that points which tie with the last are not looked for.
    const double last = points.back().cost.value;
    found_.bound = std::min(found_.bound, last - 1e-6 * (std::abs(last) + std::abs(least_) * 1e-3) - 1e-200);
}

}  // namespace zconvex::blocks
