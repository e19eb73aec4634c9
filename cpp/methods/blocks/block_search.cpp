#include "methods/blocks/block_search.hpp"

namespace zconvex::blocks {

namespace {

constexpr int64_t work_of_a_start = 500;

}  // namespace

bool BlockSearch::run(Stop& stop) {
    const FloatProgram& program = block_.program;
    Node node(program, block_.start, aim_.resolution, stop);
    const Node::State state = node.solve(aim_.limit);
    work_ = work_of_a_start + node.work();
    if (state == Node::State::solved || !points_.empty()) block_.start = node.simplex().start();
    if (state == Node::State::pruned) return true;
    const Bound& bound = node.bound();
    if (!aim_.margin) box_ = std::isfinite(bound.value()) ? bound.narrowed(program.box, aim_.limit) : program.box;
    if (aim_.most_points == 0) return false;
    std::vector<double> z(program.n);
    for (int j = 0; j < program.n; ++j) z[j] = std::round(node.simplex().value(j));
    offer(z);
    if (bound.value() > limit() || accepts_as_a_tie(bound.value(), bound.doubt())) return true;

    const Goal goal{.limit = HUGE_VAL, .most_work = aim_.most_work, .is_listing = !aim_.margin};
    const Quest quest{program, block_.start, std::move(z), aim_.resolution, goal};
    Tree tree(quest, program, *this, block_.pseudocosts, stop);
    const Tree::Ending ending = tree.search();
    work_ += work_of_a_start + tree.work();
    return ending == Tree::Ending::complete && points_.size() <= aim_.most_points;
}

void BlockSearch::offer(const std::vector<double>& z) {
    const std::optional<Estimate> cost = cost_at(block_.program, z);
    if (!cost || cost->least() > aim_.limit) return;
    if (std::any_of(points_.rbegin(), points_.rend(), [&](const Point& point) { return point.z == z; })) return;
    points_.push_back({z, *cost});
    floor_ = std::min(floor_, cost->least());
    if (!aim_.margin) return;
    const double rounded = (std::abs(cost->value) + *aim_.margin) * rounding;
    aim_.limit = std::min(aim_.limit, cost->most() - *aim_.margin + rounded);
}

bool BlockSearch::accepts_as_a_tie(double bound, double doubt) {
    if (aim_.minds_rounding || points_.empty() || !std::isfinite(bound) || bound + 4 * doubt < floor_) return false;
    floor_ = std::min(floor_, bound);
    return true;
}

}  // namespace zconvex::blocks
