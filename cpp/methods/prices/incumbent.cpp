#include "methods/prices/incumbent.hpp"

#include "methods/prices/unit.hpp"

namespace zconvex::prices {

namespace {

constexpr double most_loss = 1e-6;

// A convex cost is highest at an end.
double highest_in_box(const Frame& frame) {
    const FloatProgram& program = frame.program;
    EstimateSum sum;
    for (int k = 0; k < program.size(); ++k) {
        const Estimate left = program.curves[k].value(program.box.lower[k]);
        const Estimate right = program.curves[k].value(program.box.upper[k]);
        sum.add({std::max(left.value, right.value), left.error + right.error});
    }
    sum.add({frame.rise_off_the_grids, 0});
    return sum.total().value + sum.total().error;
}

}  // namespace

Incumbent::Incumbent(const canonical::Program& program, const std::vector<Coordinate>& coordinates, const Frame& frame,
                     const Resolution& resolution)
    : program_(program),
      coordinates_(coordinates),
      frame_(frame),
      resolution_(resolution),
      limit_(highest_in_box(frame)) {}

std::optional<std::vector<Integer>> Incumbent::values_at(const std::vector<double>& z) const {
    const FloatProgram& floats = frame_.program;
    const SparseMatrix& rows = *program_.rows;
    std::vector<Integer> values(coordinates_.size());
    for (int k = 0; k < floats.size(); ++k) {
        if (k < floats.n) {
            if (!(floats.box.lower[k] <= z[k] && z[k] <= floats.box.upper[k])) return std::nullopt;
            values[k] = frame_.grids[k].at(z[k]);
            continue;
        }
        for (int64_t place = rows.starts[k - floats.n]; place < rows.starts[k - floats.n + 1]; ++place) {
            values[k] += rows.values.tops[place] * values[rows.columns[place]];
        }
        if (!coordinates_[k].allows(values[k])) return std::nullopt;
    }
    const auto is_passed = [&](const Wall& wall) {
        return (values[wall.coordinate] - frame_.grids[wall.coordinate].at(frame_.place_of(wall))).sign() == wall.way;
    };
    if (std::ranges::any_of(frame_.walls, is_passed)) return std::nullopt;
    return values;
}

void Incumbent::offer(const std::vector<double>& z) {
    std::optional<std::vector<Integer>> values = values_at(z);
    if (!values) return;
    const std::lock_guard lock(mutex_);
    if (z == point_) return;
    const FloatProgram& floats = frame_.program;
    EstimateSum sum;
    for (int k = 0; k < floats.size(); ++k) {
        const Integer& value = (*values)[k];
        if (floats.is_real(k)) {
            sum.add(coordinates_[k].cost.estimate(frame_.anchor(k), value - frame_.anchor(k)));
        } else {
            sum.add(floats.curves[k].value(frame_.grids[k].floor(value)));
        }
    }
    const Estimate cost = sum.total();
    if (cost.value - cost.error > limit()) return;
    const double highest = cost.value + cost.error;
    const double room = 2 * resolution_.slack;
    std::erase_if(rivals_, [&](const Rival& rival) { return rival.least_cost > highest + room; });
    rivals_.push_back({{values->begin(), values->begin() + floats.n}, cost.value - cost.error});
    if (has_point() && highest >= highest_cost()) return;
    point_ = z;
    values_ = std::move(*values);
    cost_ = cost;
    least_change_.reset();
    const double size = std::abs(highest) + resolution_.unit + room;
    limit_ = std::min(limit(), highest + room - resolution_.unit + size * rounding);
    ++improvements_;
}

std::vector<std::vector<Integer>> Incumbent::take_rivals() {
    std::vector<std::vector<Integer>> points;
    for (Rival& rival : std::exchange(rivals_, {})) points.push_back(std::move(rival.point));
    return points;
}

bool Incumbent::accepts_as_a_tie(double bound, double doubt) {
    if (!has_point() || resolution_.unit > 0 || resolution_.slack > 0) return false;
    const std::lock_guard lock(mutex_);
    const double gap = highest_cost() - bound;
    if (gap > 4 * (doubt + cost_.error)) return false;
    if (!least_change_) least_change_ = least_change(coordinates_, values_);
    if (!(gap < most_loss * *least_change_)) return false;
    loss_ = std::max(loss_, gap / *least_change_);
    return true;
}

}  // namespace zconvex::prices
