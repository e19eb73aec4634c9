// Blocks under a few shared rows. Prices on those rows give a bound, and a point within some radius of it uses only
// points of the blocks that are within that radius of their own least costs. Rounds list those, and choose among them.

#include "methods/blocks/choice.hpp"
#include "methods/blocks/totals.hpp"
#include "methods/prices/rounds.hpp"

namespace zconvex::blocks {

namespace {

// A block with more goes into the choice as it is.
constexpr size_t most_points_listed = 200;
// The lists serve for the rounds up to so many times the present radius.
constexpr double lead_of_the_lists = 4;
constexpr double first_radius_in_tolerances = 100;
constexpr int64_t least_work_for_threads_in_a_round = 3'000'000;
constexpr int64_t least_work_that_foretells = 100'000'000;
constexpr int64_t least_work_for_a_point = 100'000;

class SharedRows final : public Strategy {
public:
    SharedRows(const Structure& structure, std::vector<Block> blocks, Root& root)
        : root_(root), blocks_(std::move(blocks)), rows_(structure.shared.size()), totals_(add_totals(blocks_, rows_)) {
        std::vector<double> prices;
        std::vector<double> scales;
        for (const int k : structure.shared) {
            blocks_.push_back(block_of_row(root.program(), k, static_cast<int>(prices.size())));
            prices.push_back(root.start().prices[k]);
            scales.push_back(root.program().scale[k]);
        }
        ascent_ = std::make_unique<Ascent>(blocks_, std::move(prices), std::move(scales), root.unit());
    }

    State advance(int threads, Stop& stop) override {
        if (ascent_->is_over())
            return work_for_a_point_ > least_work_for_a_point ? look_for_a_point(stop) : run_round(threads, stop);
        if (!ascent_->step(threads, stop, effort_)) return State::unrewarding;
        bound_ = ascent_->best().bound;
        return State::going;
    }

    double outlook() const override {
        if (rounds_.is_broken_off()) return HUGE_VAL;
        // Short rounds foretell nothing, as the first point mostly lies far above the optimum.
        if (!root_.incumbent().has_point() || rounds_.last_work() < least_work_that_foretells) return 0;
        const double gap = root_.incumbent().limit() - ascent_->best().bound;
        return rounds_.work_to_close(gap) / static_cast<double>(effort_.work + 1);
    }

private:
    State run_round(int threads, Stop& stop) {
        const Priced& priced = ascent_->best();
        const Rounds::Range range{priced.bound, 1e-3 * ascent_->tolerance(), bound_, root_.incumbent().limit()};
        const double limit = rounds_.next_limit(range, first_radius_in_tolerances * ascent_->tolerance(), root_.unit());
        radius_ = Estimate{limit - priced.bound, 0}.most();
        const int64_t most_work = rounds_.most_work(effort_.work);
        const Tree::Ending ending = search_within(radius_, {.limit = limit, .most_work = most_work}, threads, stop);
        if (ending == Tree::Ending::imprecise) return State::imprecise;
        work_for_a_point_ = work_of_the_choice_ / 3;
        if (ending == Tree::Ending::given_up) {
            rounds_.break_off(most_work);
            return State::going;
        }
        rounds_.record(radius_, work_of_the_choice_);
        bound_ = std::nextafter(std::min(limit, root_.incumbent().limit()), HUGE_VAL);
        return State::going;
    }

    // Among the blocks' points within a wider radius, which may add up to any cost: by a dive, and then as in a round.
    State look_for_a_point(Stop& stop) {
        const Incumbent& incumbent = root_.incumbent();
        const int64_t work = std::exchange(work_for_a_point_, 0) / 2;
        const double radius = std::min(2 * radius_, incumbent.limit() - ascent_->best().bound);
        search_within(radius, {.limit = incumbent.limit(), .most_work = work, .dive_distance = 0}, 1, stop);
        search_within(radius, {.limit = incumbent.limit(), .most_work = work}, 1, stop);
        return State::going;
    }

    Tree::Ending search_within(double radius, const Goal& goal, int threads, Stop& stop) {
        const Priced& priced = ascent_->best();
        if (radius > listed_radius_) {
            const double wider = std::min(lead_of_the_lists * radius, root_.incumbent().limit() - priced.bound);
            list_options(std::max(radius, wider), threads, stop);
        }
        const int64_t before = effort_.work;
        const bool is_long = rounds_.last_work() > least_work_for_threads_in_a_round;
        Choice choice(blocks_, options_, priced, totals_, radius, root_);
        const Tree::Ending ending = choice.search(goal, is_long ? threads : 1, stop, effort_);
        work_of_the_choice_ = effort_.work - before;
        return ending;
    }

    void list_options(double radius, int threads, Stop& stop) {
        const Priced& priced = ascent_->best();
        std::vector<Options> options(blocks_.size() - rows_);
        for_each_block(options.size(), threads, stop, effort_, [&](size_t index) {
            Block& block = blocks_[index];
            charge(block, priced.prices);
            // Listing adds nothing to a single variable's own cost.
            BlockSearch search(block, {.limit = Estimate{priced.floors[index] + radius, 0}.most(),
                                       .resolution = ascent_->tolerance(),
                                       .most_points = block.program.height() == 0 ? 0 : most_points_listed});
            if (!search.run(stop)) {
                options[index].box = search.box();
                return search.work();
            }
            for (const auto& [z, net] : search.points()) {
                const std::optional<Estimate> cost = own_cost(block, z);
                if (cost) options[index].points.push_back({z, use_of(block, z, rows_ + totals_), *cost, net.least()});
            }
            return search.work();
        });
        options_ = std::move(options);
        listed_radius_ = radius;
    }

    Root& root_;
    std::vector<Block> blocks_;  // The last are the shared rows.
    size_t rows_;
    size_t totals_;
    std::unique_ptr<Ascent> ascent_;
    Rounds rounds_;
    std::vector<Options> options_;
    double radius_ = 0;  // Of the last round.
    int64_t work_of_the_choice_ = 0;
    double listed_radius_ = -1;
    int64_t work_for_a_point_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> under_shared_rows(const Structure& structure, std::vector<Block> blocks, Root& root) {
    return std::make_unique<SharedRows>(structure, std::move(blocks), root);
}

}  // namespace zconvex::blocks
