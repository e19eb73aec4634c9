// Blocks that share a few variables. Once those have values, each block is solved by itself: first its relaxation,
// whose prices give a plane below its cost at all other values too, and then in integers. Every point of the shared
// variables that the planes do not rule out is visited in this way, the most promising first.

#include <mutex>

#include "methods/blocks/first_stage.hpp"
#include "methods/blocks/strategy.hpp"

namespace zconvex::blocks {

namespace {

// A plane that closes less of its own point's gap would only slow the first stage down.
constexpr double least_share_closed = 0.1;
// The first stage is searched again whenever the visited points have grown by this share.
constexpr double share_in_a_batch = 0.25;
constexpr size_t most_rivals_in_a_block = 300;

class SharedVariables final : public Strategy {
public:
    SharedVariables(const Structure& structure, std::vector<Block> blocks, Root& root)
        : root_(root),
          shared_(structure.shared),
          blocks_(std::move(blocks)),
          relaxed_(blocks_.size()),
          chosen_(blocks_.size()) {
        EstimateSum least;
        for (const Block& block : blocks_) {
            ranges_.push_back(range_of_costs(block.program));
            least.add(Estimate{ranges_.back().first, 0} * block.count());
        }
        least_ = least.total().least();
        first_ = std::make_unique<FirstStage>(part_of(root.program(), shared_, structure.shared_rows), least_);
        for (const int j : shared_) centre_.push_back(std::round(root.relaxed()[j]));
    }

    State advance(int threads, Stop& stop) override {
        if (!std::isfinite(least_)) return State::imprecise;
        const Box box = trusted_box();
        const auto count = static_cast<size_t>(1 + share_in_a_batch * static_cast<double>(first_->settled()));
        const double limit = root_.incumbent().limit();
        const auto [points, bound] = first_->candidates(box, limit, count, stop, effort_);
        if (box.lower == first_->program().box.lower && box.upper == first_->program().box.upper) {
            bound_ = std::max(bound_, points.empty() ? std::nextafter(limit, HUGE_VAL) : bound);
        }
        bool is_trusted = points.empty();
        for (const Point& point : points) {
            const double known = first_->bound_at(point.z);
            if (known > std::min(points.back().cost.value, root_.incumbent().limit())) continue;
            const std::optional<double> relaxed = relax(point.z, known, threads, stop);
            if (!relaxed) return State::imprecise;
            const int64_t improvements = root_.incumbent().improvements();
            if (*relaxed <= root_.incumbent().limit() && !solve(point.z, *relaxed, threads, stop)) {
                return State::unrewarding;
            }
            first_->settle(point.z);
            is_trusted = is_trusted || *relaxed <= limit;
            if (root_.incumbent().improvements() > improvements) centre_ = point.z;
        }
        if (is_trusted) radius_ = 2 * radius_ + 1;
        return State::going;
    }

    // The points within a gap of the least bound grow in number as an ellipsoid does.
    double outlook() const override {
        const auto settled = static_cast<double>(first_->settled());
        const double progress = (bound_ - lowest_) / (root_.incumbent().limit() - lowest_);
        const Box& box = first_->program().box;
        double points = 1;
        for (size_t j = 0; j < shared_.size(); ++j) points *= box.upper[j] - box.lower[j] + 1;
        const auto dimension = static_cast<double>(shared_.size());
        if (settled < 50 * dimension) return 0;
        return std::min(points / settled, progress > 0 ? std::pow(progress, -dimension / 2) : HUGE_VAL);
    }

private:
    // Planes mislead far from where they were taken, so the search widens only as they prove good.
    Box trusted_box() const {
        Box box = first_->program().box;
        for (size_t j = 0; j < shared_.size(); ++j) {
            box.lower[j] = std::max(box.lower[j], centre_[j] - radius_);
            box.upper[j] = std::min(box.upper[j], centre_[j] + radius_);
        }
        return box;
    }

    // Returns a bound on the cost at x, where it had the bound `known`. There is none if doubles fail.
    std::optional<double> relax(const std::vector<double>& x, double known, int threads, Stop& stop) {
        const double own = cost_at(first_->program(), x).value_or(Estimate{}).least();
        const double limit = root_.incumbent().limit();
        for_each_block(blocks_.size(), threads, stop, effort_, [&](size_t index) {
            Block& block = blocks_[index];
            FloatProgram& program = block.program;
            for (int j = block.own; j < program.n; ++j) {
                program.box.lower[j] = program.box.upper[j] = x[block.inputs[j - block.own]];
            }
            Node node(program, block.start, 0, stop);
            const auto [least, most] = ranges_[index];
            // Where it has no point, the simplex method goes on until the plane passes this.
            const double enough = std::min(most, least + limit - own - least_) + root_.unit();
            if (node.solve(enough) == Node::State::solved) block.start = node.simplex().start();
            relaxed_[index] = {node.bound().value(), {}};
            for (int j = block.own; j < program.n; ++j) relaxed_[index].prices.push_back(node.bound().price(j));
            return node.work();
        });
        Plane plane = plane_at(x);
        const double bound = Estimate{own + plane.value, 0}.least();
        if (!std::isfinite(bound)) return std::nullopt;
        if (bound - known > least_share_closed * (limit - known) || !root_.incumbent().has_point()) {
            first_->add(std::move(plane));
        }
        lowest_ = std::min(lowest_, bound);
        return bound;
    }

    // A block's bound holds for all x, but for the price that it pays to each shared variable.
    Plane plane_at(const std::vector<double>& x) const {
        EstimateSum value;
        std::vector<EstimateSum> slopes(shared_.size());
        for (size_t index = 0; index < blocks_.size(); ++index) {
            const Block& block = blocks_[index];
            value.add(Estimate{relaxed_[index].bound, 0} * block.count());
            for (size_t j = 0; j < block.inputs.size(); ++j) {
                slopes[block.inputs[j]].add(relaxed_[index].prices[j] * -block.count());
            }
        }
        Plane plane{x, 0, {}};
        const Box& box = first_->program().box;
        for (size_t j = 0; j < shared_.size(); ++j) {
            plane.slopes.push_back(slopes[j].total().value);
            value.add({0, slopes[j].total().error * (box.upper[j] - box.lower[j])});
        }
        plane.value = value.total().least();
        return plane;
    }

    // Offers the best point at x, unless the blocks' least costs turn out too high. False if one is too hard.
    bool solve(const std::vector<double>& x, double bound, int threads, Stop& stop) {
        const double limit = root_.incumbent().limit();
        std::mutex mutex;
        double room = Estimate{limit - bound, 0}.most();
        bool is_too_hard = false;
        const auto visit = [&](size_t index) -> int64_t {
            Block& block = blocks_[index];
            const double relaxed = relaxed_[index].bound;
            std::unique_lock lock(mutex);
            const double most = std::min(ranges_[index].second, Estimate{relaxed + room, room * rounding}.most());
            lock.unlock();
            BlockSearch search(block, {.limit = most,
                                       .resolution = root_.unit(),
                                       .margin = root_.unit(),
                                       .most_points = most_rivals_in_a_block});
            const bool has_ended = search.run(stop);
            const Point* best = has_ended ? cheapest(block, search.points()) : nullptr;
            lock.lock();
            is_too_hard = is_too_hard || !has_ended;
            if (best == nullptr) return -1;
            chosen_[index] = best->z;
            const double rise = (Estimate{best->cost.least() - relaxed, 0} * block.count()).least();
            room = Estimate{room - rise, std::abs(rise) * rounding}.most();
            return room < 0 ? -1 : search.work();
        };
        if (!for_each_block(blocks_.size(), threads, stop, effort_, visit)) return !is_too_hard;
        std::vector<double> z(root_.program().n);
        for (size_t j = 0; j < shared_.size(); ++j) z[shared_[j]] = x[j];
        for (size_t index = 0; index < blocks_.size(); ++index) {
            for (const std::vector<int>& copy : blocks_[index].copies) {
                for (int j = 0; j < blocks_[index].own; ++j) z[copy[j]] = chosen_[index][j];
            }
        }
        root_.incumbent().offer(z);
        return true;
    }

    // Points that doubles cannot tell apart are compared exactly.
    const Point* cheapest(const Block& block, const std::vector<Point>& points) const {
        const Point* best = nullptr;
        for (const Point& point : points) {
            const bool is_clear = best == nullptr || point.cost.most() < best->cost.least();
            if (is_clear || (point.cost.least() <= best->cost.most() && is_cheaper(block, point.z, best->z))) {
                best = &point;
            }
        }
        return best;
    }

    bool is_cheaper(const Block& block, const std::vector<double>& z, const std::vector<double>& other) const {
        const FloatProgram& program = block.program;
        Change change;
        for (int k = 0; k < program.size(); ++k) {
            const int source = block.copies.front()[k];
            const Integer from = root_.frame().grids[source].at(program.value_of(k, other));
            const Integer to = root_.frame().grids[source].at(program.value_of(k, z));
            root_.coordinates()[source].cost.add_change(from, to - from, change);
        }
        return change.sign() < 0;
    }

    struct Relaxed {
        double bound = 0;
        std::vector<Estimate> prices;  // Of its inputs.
    };

    Root& root_;
    const std::vector<int>& shared_;
    std::vector<Block> blocks_;
    std::vector<std::pair<double, double>> ranges_;  // By block, as are the next two.
    std::vector<Relaxed> relaxed_;
    std::vector<std::vector<double>> chosen_;
    double least_;  // A bound on the cost of all blocks.
    std::unique_ptr<FirstStage> first_;
    std::vector<double> centre_;
    double radius_ = 0;
    double lowest_ = HUGE_VAL;  // Of the bounds at the visited points.
};

}  // namespace

std::unique_ptr<Strategy> under_shared_variables(const Structure& structure, std::vector<Block> blocks, Root& root) {
    return std::make_unique<SharedVariables>(structure, std::move(blocks), root);
}

}  // namespace zconvex::blocks
