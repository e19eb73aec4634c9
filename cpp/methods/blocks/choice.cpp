#include "methods/blocks/choice.hpp"

namespace zconvex::blocks {

namespace {

using Option = Options::Option;

// Sorted by use. Of points with the same use, only those stay that may be the cheapest.
std::vector<const Option*> undominated(std::vector<const Option*> points, double unit) {
    std::ranges::sort(points, [](const Option* a, const Option* b) {
        return a->use != b->use ? a->use < b->use : a->cost.value < b->cost.value;
    });
    std::vector<const Option*> kept;
    for (const Option* point : points) {
        const bool is_rival = !kept.empty() && kept.back()->use == point->use;
        if (!is_rival || kept.back()->cost.most() - point->cost.least() >= 0.9 * unit) kept.push_back(point);
    }
    return kept;
}

}  // namespace

Choice::Choice(const std::vector<Block>& blocks, const std::vector<Options>& options, const Priced& priced,
               size_t totals, double radius, Root& root)
    : blocks_(blocks),
      incumbent_(root.incumbent()),
      unit_(root.unit()),
      rows_(priced.prices.size()),
      start_(root.program().n),
      use_(rows_ + totals) {
    for (size_t index = 0; index < blocks.size() - rows_; ++index) {
        if (const std::optional<Box>& box = options[index].box) {
            unlisted_.emplace_back(&blocks[index], &*box);
            continue;
        }
        std::vector<const Option*> points;
        const double limit = Estimate{priced.floors[index] + radius, 0}.most();
        for (const Option& point : options[index].points) {
            if (point.least_net <= limit) points.push_back(&point);
        }
        if (points.empty()) return;
        add_points(blocks[index], undominated(std::move(points), unit_));
    }
    add_variables();
    add_rows(priced.prices);
    program_.constant = cost_.total();
    program_.finish();
}

void Choice::add_points(const Block& block, std::vector<const Option*> points) {
    const auto cheapest = std::ranges::min_element(points, {}, &Option::least_net);
    const Option& first = **cheapest;
    points.erase(cheapest);
    for (const std::vector<int>& copy : block.copies) {
        for (int j = 0; j < block.own; ++j) start_[copy[j]] = first.z[j];
    }
    for (size_t i = 0; i < use_.size(); ++i) use_[i] += block.count() * first.use[i];
    cost_.add(Estimate{first.cost.least(), 0} * block.count());
    if (points.empty()) return;

    Kind own;
    std::vector<double> key;
    bool is_sharp = true;  // Only then is it known that equal costs in units are equal.
    for (const Option* point : points) {
        std::vector<double>& change = own.changes.emplace_back(point->use);
        for (size_t i = 0; i < use_.size(); ++i) change[i] -= first.use[i];
        own.costs.push_back(Estimate{point->cost.least() - first.cost.least(), 0}.least());
        const double doubt = point->cost.error + first.cost.error + std::abs(own.costs.back()) * rounding;
        is_sharp = is_sharp && doubt < 0.1 * unit_;
        key.insert(key.end(), change.begin(), change.end());
        key.push_back(is_sharp ? std::round(own.costs.back() / unit_) : 0);
    }
    const size_t number = is_sharp ? kinds_by_changes_.try_emplace(key, kinds_.size()).first->second : kinds_.size();
    if (number == kinds_.size()) kinds_.push_back(own);
    Kind& kind = kinds_[number];
    for (size_t k = 0; k < points.size(); ++k) kind.costs[k] = std::min(kind.costs[k], own.costs[k]);
    kind.members.push_back({&block, std::move(points)});
    kind.count += block.count();
}

void Choice::add_variables() {
    for (const auto& [block, box] : unlisted_) {
        for (const std::vector<int>& copy : block->copies) {
            for (int j = 0; j < block->own; ++j) {
                sources_.push_back(copy[j]);
                program_.add_variable(box->lower[j], box->upper[j], block->program.curves[j]);
            }
        }
    }
    for (Kind& kind : kinds_) {
        kind.first = program_.n;
        for (const double cost : kind.costs) program_.add_variable(0, kind.count, Curve::line(cost));
    }
}

std::vector<std::vector<Entry>> Choice::entries_of_uses() const {
    std::vector<std::vector<Entry>> entries(use_.size());
    int variable = 0;
    for (const auto& [block, box] : unlisted_) {
        for (size_t copy = 0; copy < block->copies.size(); ++copy) {
            for (int j = 0; j < block->own; ++j, ++variable) {
                for (const auto [i, value] : block->uses[j]) entries[i].push_back({variable, value});
            }
        }
    }
    for (const Kind& kind : kinds_) {
        for (const std::vector<double>& change : kind.changes) {
            for (size_t i = 0; i < change.size(); ++i) {
                if (change[i] != 0) entries[i].push_back({variable, change[i]});
            }
            ++variable;
        }
    }
    return entries;
}

// They need further variables: one for the change of each total, and one that is held at 1.
void Choice::add_rows(const std::vector<double>& prices) {
    std::vector<std::vector<Entry>> uses = entries_of_uses();
    for (std::vector<Entry>& total : std::span(uses).subspan(rows_)) {
        const auto [least, most] = program_.range_of(total);
        total.push_back({program_.n, -1});
        program_.add_variable(least, most, Curve());
    }
    program_.add_variable(1, 1, Curve());

    std::vector<Entry>& entries = program_.rows.entries;
    const auto end_row = [&](double lower, double upper, const Curve& curve, double price) {
        program_.add_row(lower, upper, curve);
        row_prices_.push_back(price);
    };
    int first = 0;
    for (const auto& [block, box] : unlisted_) {
        const FloatProgram& own = block->program;
        for (size_t copy = 0; copy < block->copies.size(); ++copy, first += own.n) {
            for (int k = own.n; k < own.size(); ++k) {
                for (const auto [j, value] : own.rows[k - own.n]) entries.push_back({first + j, value});
                end_row(box->lower[k], box->upper[k], own.curves[k], block->start.prices[k]);
            }
        }
    }
    for (const Kind& kind : kinds_) {
        if (kind.changes.size() == 1) continue;
        for (int k = 0; k < std::ssize(kind.changes); ++k) entries.push_back({kind.first + k, 1});
        end_row(0, kind.count, Curve(), 0);
    }
    for (size_t i = 0; i < uses.size(); ++i) {
        entries.insert(entries.end(), uses[i].begin(), uses[i].end());
        if (i >= rows_) {
            end_row(0, 0, Curve(), 0);
            continue;
        }
        if (use_[i] != 0) entries.push_back({program_.n - 1, use_[i]});
        const FloatProgram& row = blocks_[blocks_.size() - rows_ + i].program;
        end_row(row.box.lower[0], row.box.upper[0], row.curves[0], prices[i]);
    }
}

Tree::Ending Choice::search(const Goal& goal, int threads, Stop& stop, Effort& effort) {
    effort.work += 100 * static_cast<int64_t>(program_.size() + blocks_.size());
    // It has no variables if some block has no option.
    const std::optional<FloatProgram> part = program_.n == 0 ? std::nullopt : narrowed(program_, program_.box);
    if (!part) return Tree::Ending::complete;
    Start start = Start::cold(program_);
    std::ranges::copy(row_prices_, start.prices.begin() + program_.n);
    const std::vector<double>& lower = program_.box.lower;
    const Quest quest{*part, start.for_part(*part), {lower.begin(), lower.begin() + program_.n}, unit_, goal};
    Pseudocosts pseudocosts(program_.size());
    return search_together(quest, *this, pseudocosts, threads, stop, effort);
}

void Choice::offer(const std::vector<double>& z) {
    const std::lock_guard lock(mutex_);  // The curves remember values, and the incumbent shares them.
    if (!cost_at(program_, z)) return;
    std::vector<double> point = start_;
    for (size_t j = 0; j < sources_.size(); ++j) point[sources_[j]] = z[j];
    for (const Kind& kind : kinds_) {
        size_t option = 0;
        int64_t taken = 0;
        for (const auto& [block, others] : kind.members) {
            for (const std::vector<int>& copy : block->copies) {
                for (; option < others.size() && taken == std::llround(z[kind.first + option]); taken = 0) ++option;
                if (option == others.size()) break;
                for (int j = 0; j < block->own; ++j) point[copy[j]] = others[option]->z[j];
                ++taken;
            }
        }
    }
    incumbent_.offer(point);
}

}  // namespace zconvex::blocks
