#include "methods/assignment/tabu.hpp"

#include <algorithm>
#include <numeric>

namespace zconvex::assignment {
namespace {

template <class T>
class SwapLandscape final : public Landscape {
public:
    SwapLandscape(std::shared_ptr<const SwapCosts<T>> costs, int64_t start, Point first_point)
        : costs_(std::move(costs)),
          n_(costs_->size),
          table_(*costs_),
          first_point_(std::move(first_point)),
          // Structured costs reward many crossings, and patternless ones long walks. Starts take turns.
          walk_length_(start % 2 == 0 ? n_ + n_ / 2 : 25 * n_) {}

    int64_t walk_length() const override { return walk_length_; }

    Point fresh_point(Random& random) override {
        if (!first_point_.empty()) return std::exchange(first_point_, {});
        Point point(n_);
        std::iota(point.begin(), point.end(), 0);
        random.shuffle(point);
        return point;
    }

    // The locations nearest to a random one are filled as in `first`, the rest as in `second` as far as they can be.
    // Which matrix holds the geometry is not known, so half the time nearness is by the facilities' matrix instead.
    Point cross(const Point& first, const Point& second, Random& random) override {
        const auto& layer = costs_->layers[0];
        const int64_t centre = random.below(n_);
        const bool by_location = random.coin() || costs_->layers[0].flow_into.active() < n_;
        std::vector<int> order(n_);
        std::iota(order.begin(), order.end(), 0);
        random.shuffle(order);
        const auto remoteness = [&](int i) {
            return by_location ? layer.distance_into[centre * n_ + first[i]] : layer.flow_into.row(centre)[i];
        };
        std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return remoteness(i) < remoteness(j); });
        // Twins stand in for each other, so a location asks for any facility of a kind.
        std::vector<int> next_of_kind = costs_->twin;
        Point child(n_, -1);
        std::vector<char> taken(n_);
        const auto place = [&](int kind, int64_t location) {
            const int facility = next_of_kind[kind];
            if (taken[location] || facility == n_ || costs_->twin[facility] != kind) return;
            child[next_of_kind[kind]++] = location;
            taken[location] = 1;
        };
        const auto& twin = costs_->twin;
        for (int k = 0; k < n_ / 2; ++k) place(twin[order[k]], first[order[k]]);
        random.shuffle(order);
        for (const Point* parent : {&second, &first}) {
            for (const int i : order) place(twin[i], (*parent)[i]);
        }
        int next = 0;
        for (int64_t& location : child) {
            while (location < 0) {
                if (!taken[order[next]]) location = order[next];
                ++next;
            }
        }
        return child;
    }

    void perturb(Point& point, int64_t count, Random& random) override {
        for (int64_t done = 0; done < count; done += 2) {
            std::swap(point[random.below(std::max(costs_->layers[0].flow_into.active(), 1))], point[random.below(n_)]);
        }
    }

    int64_t distance(const Point& first, const Point& second) const override {
        kind_at_.resize(n_);
        for (int i = 0; i < n_; ++i) kind_at_[first[i]] = costs_->twin[i];
        int64_t count = 0;
        for (int i = 0; i < n_; ++i) count += kind_at_[second[i]] != costs_->twin[i];
        return count;
    }

    // Tabu search: take the cheapest swap, uphill if need be, and bar its undoing for a while.
    Candidate walk(Point point, int64_t iterations, Random& random, const ShouldStop& should_stop) override {
        const bool ready = table_.reset(point, should_stop);
        Candidate best{std::move(point), 0, table_.cost()};
        if (!ready) return best;
        barred_.clear();
        const int64_t between_checks = 1 + 1'000'000 / (n_ * n_ + 1000);
        const double mean_tenure = n_ * (0.1 + 0.4 * random.fraction());
        const auto longest_tenure = static_cast<uint64_t>(4 + 2 * mean_tenure);
        for (int64_t now = 0, next_check = between_checks; now < iterations; ++now) {
            if (now == next_check) {
                if (should_stop()) break;
                next_check += between_checks;
            }
            Swap swap = table_.cheapest(static_cast<int>(random.below(n_)));
            // A barred swap is allowed if it leads to the best point yet.
            double to_beat = std::min<double>(table_.difference(swap), best.cost - table_.cost());
            for (size_t k = 0; k < barred_.size();) {
                if (const T difference = table_.difference(barred_[k].swap); difference < to_beat) {
                    to_beat = difference;
                    swap = barred_[k].swap;
                }
                if (barred_[k].until > now) {
                    ++k;
                    continue;
                }
                table_.unbar(barred_[k].swap);
                barred_[k] = barred_.back();
                barred_.pop_back();
            }
            if (!table_.is_barred(swap)) {
                table_.bar(swap);
                barred_.push_back({swap, now + 1 + random.below(longest_tenure)});
            }
            table_.apply(swap);
            if (table_.cost() < best.cost) {
                best.cost = table_.cost();
                best.point = table_.point();
            }
        }
        return best;
    }

private:
    using Swap = typename SwapTable<T>::Swap;
    struct Barred {
        Swap swap;
        int64_t until;
    };

    std::shared_ptr<const SwapCosts<T>> costs_;
    int n_;
    SwapTable<T> table_;
    Point first_point_;
    int64_t walk_length_;
    std::vector<Barred> barred_;
    mutable std::vector<int> kind_at_;
};

template <class T>
LandscapeMaker maker(const Costs<double>& costs, const Point& first_point) {
    return [shared = std::make_shared<const SwapCosts<T>>(costs), first_point](int64_t start) {
        return std::make_unique<SwapLandscape<T>>(shared, start, start == 0 ? first_point : Point());
    };
}

}  // namespace

LandscapeMaker swap_landscapes(const Costs<double>& costs, const Point& start) {
    return fits_32_bits(costs) ? maker<int32_t>(costs, start) : maker<double>(costs, start);
}

}  // namespace zconvex::assignment
