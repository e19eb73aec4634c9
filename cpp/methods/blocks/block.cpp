#include "methods/blocks/block.hpp"

#include <map>

#include "canonical/cost_classes.hpp"

namespace zconvex::blocks {

namespace {

// All that is known of some coordinates, as numbers that agree only if those are interchangeable.
using Signature = std::vector<double>;

class BlockMaker {
public:
    BlockMaker(const Structure& structure, const canonical::Program& exact, const Root& root)
        : root_(root),
          whole_(root.program()),
          classes_(*exact.costs),
          places_(whole_.size(), -1),
          numbers_(whole_.n, -1) {
        for (size_t i = 0; i < structure.shared.size(); ++i) places_[structure.shared[i]] = static_cast<int>(i);
    }

    void add(const Structure::Group& group) {
        Signature signature;
        std::vector<int> variables = sorted(group.variables, &BlockMaker::of_variable, signature);
        const auto own = static_cast<int>(variables.size());
        for (int j = 0; j < own; ++j) numbers_[variables[j]] = j;
        const std::vector<int> rows = sorted(group.rows, &BlockMaker::of_row, signature);
        for (const int k : rows) {
            for (const Entry& entry : whole_.rows[k - whole_.n]) {
                if (places_[entry.index] >= 0) variables.push_back(entry.index);
            }
        }
        std::sort(variables.begin() + own, variables.end());
        variables.erase(std::unique(variables.begin() + own, variables.end()), variables.end());
        const auto [known, is_new] = known_.try_emplace(std::move(signature), blocks.size());
        if (is_new) blocks.push_back(made(variables, own, rows));
        variables.insert(variables.end(), rows.begin(), rows.end());
        blocks[known->second].copies.push_back(std::move(variables));
    }

    std::vector<Block> blocks;

private:
    Signature of_coordinate(int k) {
        const double origin = whole_.curves[k].is_zero() ? 0 : root_.frame().grids[k].origin.to_double();
        const int cost = std::abs(origin) < 0x1p52 ? classes_.of(k) : -1 - k;
        return {static_cast<double>(cost), origin, whole_.box.lower[k], whole_.box.upper[k]};
    }

    Signature of_variable(int j) {
        Signature signature = of_coordinate(j);
        for (const auto [i, value] : whole_.columns[j]) {
            const int place = places_[whole_.n + i];
            if (place >= 0) signature.insert(signature.end(), {static_cast<double>(place), value});
        }
        return signature;
    }

    Signature of_row(int k) {
        std::vector<std::pair<int, double>> entries;
        for (const auto [j, value] : whole_.rows[k - whole_.n]) {
            entries.emplace_back(places_[j] >= 0 ? -1 - places_[j] : numbers_[j], value);
        }
        std::ranges::sort(entries);
        Signature signature = of_coordinate(k);
        for (const auto& [j, value] : entries) signature.insert(signature.end(), {static_cast<double>(j), value});
        return signature;
    }

    // In an order that hardly depends on the given one.
    std::vector<int> sorted(const std::vector<int>& coordinates, Signature (BlockMaker::*describe)(int),
                            Signature& all) {
        std::vector<std::pair<Signature, int>> described;
        described.reserve(coordinates.size());
        for (const int k : coordinates) described.emplace_back((this->*describe)(k), k);
        std::ranges::sort(described);
        std::vector<int> order;
        all.push_back(static_cast<double>(coordinates.size()));
        for (const auto& [signature, k] : described) {
            order.push_back(k);
            all.push_back(static_cast<double>(signature.size()));
            all.insert(all.end(), signature.begin(), signature.end());
        }
        return order;
    }

    Block made(const std::vector<int>& variables, int own, const std::vector<int>& rows) const {
        Block block;
        block.program = part_of(whole_, variables, rows);
        block.own = own;
        for (int j = own; j < block.program.n; ++j) {
            block.inputs.push_back(places_[variables[j]]);
            block.program.curves[j] = Curve();
            block.program.box.lower[j] = block.program.box.upper[j] = 0;
        }
        block.program.finish();
        for (const int j : std::span(variables).first(own)) {
            for (const auto [i, value] : whole_.columns[j]) {
                if (const int place = places_[whole_.n + i]; place >= 0) block.uses.entries.push_back({place, value});
            }
            block.uses.end_line();
        }
        block.start = Start::cold(block.program);
        for (size_t i = 0; i < rows.size(); ++i)
            block.start.prices[variables.size() + i] = root_.start().prices[rows[i]];
        block.pseudocosts = Pseudocosts(block.program.size());
        return block;
    }

    const Root& root_;
    const FloatProgram& whole_;
    canonical::CostClasses classes_;
    std::vector<int> places_;   // By coordinate: among the shared ones, or -1.
    std::vector<int> numbers_;  // By variable: within its block.
    std::map<Signature, size_t> known_;
};

}  // namespace

std::vector<Block> blocks_of(const Structure& structure, const canonical::Program& exact, const Root& root,
                             StopPoller& poller) {
    BlockMaker maker(structure, exact, root);
    for (const Structure::Group& group : structure.groups) {
        poller.spend(group.variables.size());
        maker.add(group);
    }
    return std::move(maker.blocks);
}

Block block_of_row(const FloatProgram& whole, int coordinate, int place) {
    Block block;
    block.program.add_variable(whole.box.lower[coordinate], whole.box.upper[coordinate], whole.curves[coordinate]);
    block.program.finish();
    block.own = 1;
    block.uses.entries.push_back({place, -1});
    block.uses.end_line();
    block.copies = {{coordinate}};
    block.start = Start::cold(block.program);
    block.pseudocosts = Pseudocosts(1);
    return block;
}

FloatProgram part_of(const FloatProgram& whole, std::span<const int> variables, std::span<const int> rows) {
    FloatProgram part;
    std::map<int, int> numbers;
    for (const int j : variables) {
        numbers[j] = part.n;
        part.add_variable(whole.box.lower[j], whole.box.upper[j], whole.curves[j]);
    }
    for (const int k : rows) {
        for (const auto [j, value] : whole.rows[k - whole.n]) part.rows.entries.push_back({numbers.at(j), value});
        part.add_row(whole.box.lower[k], whole.box.upper[k], whole.curves[k]);
    }
    return part;
}

std::pair<double, double> range_of_costs(const FloatProgram& program) {
    const Box& box = program.box;
    std::vector<double> hints(program.size());
    EstimateSum most;
    for (int k = 0; k < program.size(); ++k) {
        const Curve& curve = program.curves[k];
        const Estimate charge = k < program.n ? program.charge(k) : Estimate{};
        const auto at = [&](double t) { return Estimate{curve.value(t).most() + (charge * t).most(), 0}.most(); };
        most.add({std::max(at(box.lower[k]), at(box.upper[k])), 0});
        hints[k] =
            curve.least_point(-charge.value, box.lower[k], box.upper[k], std::clamp(0.0, box.lower[k], box.upper[k]));
    }
    Bound bound(program);
    bound.compute(box, std::vector<double>(program.height()), hints);
    return {bound.value(), most.total().most()};
}

}  // namespace zconvex::blocks
