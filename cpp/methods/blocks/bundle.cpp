#include "methods/blocks/bundle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace zconvex::blocks {

namespace {

constexpr int most_iterations = 60;
constexpr double share_of_the_way_to_the_boundary = 0.99;

using Vector = std::vector<double>;

// Factorises the lower triangle in place. A pivot that rounding has destroyed leaves its unknown at 0.
void cholesky(Vector& matrix, size_t m) {
    for (size_t i = 0; i < m; ++i) {
        for (size_t j = 0; j <= i; ++j) {
            const double own = matrix[i * m + j];
            const double rest = own - std::inner_product(&matrix[i * m], &matrix[i * m + j], &matrix[j * m], 0.0);
            matrix[i * m + j] = j < i ? rest / matrix[j * m + j] : rest > 1e-15 * own ? std::sqrt(rest) : 1e100;
        }
    }
}

void solve_factorised(const Vector& factor, Vector& x) {
    const size_t m = x.size();
    for (size_t i = 0; i < m; ++i) {
        x[i] = (x[i] - std::inner_product(&factor[i * m], &factor[i * m + i], x.data(), 0.0)) / factor[i * m + i];
    }
    for (size_t i = m; i-- > 0;) {
        x[i] /= factor[i * m + i];
        for (size_t j = 0; j < i; ++j) x[j] -= factor[i * m + j] * x[i];
    }
}

// Mehrotra's interior-point method. Each block is spread over its points in shares, and a point's slack is how much
// more it costs than its block is worth. The blocks are eliminated, which leaves one equation for each shared row. Its
// prices lie in the middle of the optimal ones, where few points tie.
class InteriorPoint {
public:
    InteriorPoint(std::span<const double> reach, double scale)
        : m_(reach.size()), reach_(reach), scale_(scale), move_(m_), imbalance_(m_) {}

    // The net costs are those at the centre.
    void add_block(const Bundle::Points& points, const Vector& net_costs) {
        const double least = std::ranges::min(net_costs);
        double total = 0;
        for (const double cost : net_costs) total += 1 / (cost - least + scale_);
        for (size_t k = 0; k < net_costs.size(); ++k) {
            const double slack = net_costs[k] - least + scale_;
            const double share = points.count / (slack * total);
            for (size_t i = 0; i < m_; ++i) imbalance_[i] += share * points.uses[k * m_ + i];
            if (net_costs.size() == 1) return;
            slacks_.push_back(slack);
            shares_.push_back(share);
        }
        uses_.insert(uses_.end(), points.uses.begin(), points.uses.end());
        starts_.push_back(slacks_.size());
    }

    // Returns how far the prices are from the centre.
    Vector run(double tolerance, Stop& stop) && {
        const size_t count = slacks_.size();
        for (Vector* vector : {&weights_, &pulls_, &slack_steps_, &share_steps_}) vector->resize(count);
        double unmet = 1;  // The share of the first imbalance that is left.
        for (int iteration = 0; iteration < most_iterations; ++iteration) {
            stop.check();
            const double gap = gap_after(0);
            if (!(gap > tolerance || unmet > 1e-6)) break;
            factorise();
            for (size_t k = 0; k < count; ++k) pulls_[k] = -shares_[k];
            const double share_left = gap_after(find_direction()) / gap;
            const double target = std::max(std::pow(share_left, 3) * gap, 0.1 * tolerance) / static_cast<double>(count);
            for (size_t k = 0; k < count; ++k) {
                pulls_[k] = (target - slack_steps_[k] * share_steps_[k]) / slacks_[k] - shares_[k];
            }
            const double length = find_direction();
            if (!std::isfinite(std::reduce(direction_.begin(), direction_.end()))) break;
            take_step(length);
            unmet *= 1 - length;
        }
        return std::move(move_);
    }

private:
    double gap_after(double length) const {
        double gap = 0;
        for (size_t k = 0; k < slacks_.size(); ++k) {
            gap += (slacks_[k] + length * slack_steps_[k]) * (shares_[k] + length * share_steps_[k]);
        }
        return gap;
    }

    // Measures each block's uses from their weighted mean, which changes nothing else.
    void factorise() {
        matrix_.assign(m_ * m_, 0);
        Vector mean(m_);
        for (size_t block = 0; block + 1 < starts_.size(); ++block) {
            std::ranges::fill(mean, 0);
            double total = 0;
            for (size_t k = starts_[block]; k < starts_[block + 1]; ++k) {
                total += weights_[k] = shares_[k] / slacks_[k];
                for (size_t i = 0; i < m_; ++i) mean[i] += weights_[k] * uses_[k * m_ + i];
            }
            for (double& entry : mean) entry /= total;
            for (size_t k = starts_[block]; k < starts_[block + 1]; ++k) {
                double* use = &uses_[k * m_];
                for (size_t i = 0; i < m_; ++i) {
                    const double factor = weights_[k] * (use[i] -= mean[i]);
                    for (size_t j = 0; j <= i && factor != 0; ++j) matrix_[i * m_ + j] += factor * use[j];
                }
            }
        }
        for (size_t i = 0; i < m_; ++i) matrix_[i * m_ + i] += 1 / reach_[i];
        cholesky(matrix_, m_);
    }

    // Newton's step, where each share would change by its pull if no slack did. Returns how much of it can be taken.
    double find_direction() {
        direction_ = imbalance_;
        for (size_t k = 0; k < slacks_.size(); ++k) {
            for (size_t i = 0; i < m_; ++i) direction_[i] += pulls_[k] * uses_[k * m_ + i];
        }
        solve_factorised(matrix_, direction_);
        double fastest_fall = share_of_the_way_to_the_boundary;
        for (size_t block = 0; block + 1 < starts_.size(); ++block) {
            const size_t first = starts_[block];
            const size_t end = starts_[block + 1];
            const double rise = std::accumulate(pulls_.data() + first, pulls_.data() + end, 0.0) /
                                std::accumulate(weights_.data() + first, weights_.data() + end, 0.0);
            for (size_t k = first; k < end; ++k) {
                slack_steps_[k] = std::inner_product(direction_.begin(), direction_.end(), &uses_[k * m_], rise);
                share_steps_[k] = pulls_[k] - weights_[k] * slack_steps_[k];
                fastest_fall = std::max({fastest_fall, -slack_steps_[k] / slacks_[k], -share_steps_[k] / shares_[k]});
            }
        }
        return share_of_the_way_to_the_boundary / fastest_fall;
    }

    void take_step(double length) {
        for (size_t k = 0; k < slacks_.size(); ++k) {
            slacks_[k] += length * slack_steps_[k];
            shares_[k] += length * share_steps_[k];
        }
        for (size_t i = 0; i < m_; ++i) {
            move_[i] += length * direction_[i];
            imbalance_[i] *= 1 - length;
        }
    }

    size_t m_;
    std::span<const double> reach_;
    double scale_;
    std::vector<size_t> starts_{0};  // By block.
    Vector uses_;                    // These are by point.
    Vector slacks_;
    Vector shares_;
    Vector weights_;
    Vector pulls_;
    Vector slack_steps_;
    Vector share_steps_;
    Vector move_;       // These are by row.
    Vector imbalance_;  // The use of all shares, less move / reach.
    Vector direction_;
    Vector matrix_;
};

}  // namespace

Bundle::Bundle(const std::vector<double>& counts, size_t rows) : rows_(rows) {
    for (const double count : counts) blocks_.push_back({count, {}, {}});
}

void Bundle::add(size_t block, double cost, std::span<const double> use) {
    blocks_[block].costs.push_back(cost);
    blocks_[block].uses.insert(blocks_[block].uses.end(), use.begin(), use.end());
}

double Bundle::net_cost(const Points& points, size_t k, std::span<const double> prices) const {
    return std::inner_product(prices.begin(), prices.end(), &points.uses[k * rows_], points.costs[k]);
}

size_t Bundle::cheapest(size_t block, std::span<const double> prices) const {
    std::pair<double, size_t> best{HUGE_VAL, 0};
    for (size_t k = 0; k < blocks_[block].costs.size(); ++k)
        best = std::min(best, {net_cost(blocks_[block], k, prices), k});
    return best.second;
}

double Bundle::value(std::span<const double> prices) const {
    double sum = 0;
    for (size_t block = 0; block < blocks_.size(); ++block) {
        sum += blocks_[block].count * net_cost(blocks_[block], cheapest(block, prices), prices);
    }
    return sum;
}

std::vector<double> Bundle::best_prices(std::span<const double> centre, std::span<const double> reach, double scale,
                                        double tolerance, Stop& stop) const {
    InteriorPoint method(reach, scale);
    Vector net_costs;
    for (const Points& points : blocks_) {
        net_costs.clear();
        for (size_t k = 0; k < points.costs.size(); ++k) net_costs.push_back(net_cost(points, k, centre));
        method.add_block(points, net_costs);
    }
    Vector prices = std::move(method).run(tolerance, stop);
    for (size_t i = 0; i < rows_; ++i) prices[i] += centre[i];
    return prices;
}

}  // namespace zconvex::blocks
