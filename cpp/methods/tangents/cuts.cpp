#include "methods/tangents/cuts.hpp"

#include <algorithm>

#include "methods/tangents/rounding_cuts.hpp"

namespace zconvex::tangents {

namespace {

constexpr double widest_cut_tolerance = 1e-9;
constexpr double noise_of_a_cut = 1e-14;
constexpr int64_t patience_with_rounding_cuts = 1000;
constexpr size_t most_rounding_cuts_at_a_time = 100;

}  // namespace

Cuts::Cuts(const Program& program, const Scaling& scaling, Vertex& vertex)
    : program_(program), scaling_(scaling), vertex_(vertex), first_(vertex.size()), is_height_(program.size()) {
    std::vector<bool> is_in_rows(program.size());
    for (const Entry& entry : program.rows.entries) is_in_rows[entry.index] = true;
    for (const Epigraph& epigraph : program.epigraphs) is_in_rows[epigraph.argument] = true;
    pieces_.reserve(program.epigraphs.size());
    for (const Epigraph& epigraph : program.epigraphs) {
        const int height = epigraph.height;
        is_height_[height] = true;
        pieces_.push_back({Tangents(epigraph, program), is_in_rows[height] || program.bounds.upper[height] < infinity});
    }
}

double Cuts::size_of_height(int j) const {
    return is_height_[j] ? std::abs(vertex_.state.constraints[j].value) + 1e-3 : 0;
}

bool Cuts::is_short_for_rows(size_t index, double tolerance) const {
    const int height = program_.epigraphs[index].height;
    const double size = size_of_height(height) * scaling_.units[height];
    return pieces_[index].is_in_rows && pieces_[index].shortfall > tolerance * size;
}

Cuts::Shortfall Cuts::measure(double tolerance) {
    Shortfall total;
    for (size_t index = 0; index < pieces_.size(); ++index) {
        const Epigraph& epigraph = program_.epigraphs[index];
        const double least = pieces_[index].tangents.least_height(value(epigraph.argument), value(epigraph.divisor));
        const double shortfall = pieces_[index].shortfall = std::max(0.0, least - value(epigraph.height));
        if (const double cost = program_.costs[epigraph.height]; cost > 0) total.of_objective += cost * shortfall;
        total.of_rows = total.of_rows || is_short_for_rows(index, tolerance);
    }
    vertex_.add_work(20 * std::ssize(pieces_));
    return total;
}

int Cuts::add(double negligible_cost, double tolerance) {
    int added = 0;
    for (size_t index = 0; index < pieces_.size(); ++index) {
        const Epigraph& epigraph = program_.epigraphs[index];
        Piece& piece = pieces_[index];
        const double cost = program_.costs[epigraph.height];
        if (!(cost > 0 && cost * piece.shortfall > negligible_cost) && !is_short_for_rows(index, tolerance)) continue;
        const auto tangent =
            piece.tangents.cutting_off(value(epigraph.height), value(epigraph.argument), value(epigraph.divisor));
        if (tangent && add_tangent(epigraph, *tangent, true)) ++added;
    }
    return added;
}

int Cuts::add_across(const Sparse& ray) {
    std::vector<double> rates(program_.size());
    for (const auto [j, rate] : ray) rates[j] = rate * scaling_.units[j];
    int added = 0;
    for (size_t index = 0; index < pieces_.size(); ++index) {
        const Epigraph& epigraph = program_.epigraphs[index];
        const double point[] = {value(epigraph.height), value(epigraph.argument), value(epigraph.divisor)};
        const double way[] = {rates[epigraph.height], rates[epigraph.argument],
                              epigraph.divisor < 0 ? 0 : rates[epigraph.divisor]};
        if (way[0] >= 0 && way[1] == 0 && way[2] >= 0) continue;
        const auto tangent = pieces_[index].tangents.across_ray(point, way);
        if (tangent && add_tangent(epigraph, *tangent, false)) ++added;
    }
    return added;
}

void Cuts::add_first_tangents() {
    for (size_t index = 0; index < pieces_.size(); ++index) {
        for (const Tangent& tangent : pieces_[index].tangents.first()) {
            add_tangent(program_.epigraphs[index], tangent, false);
        }
    }
}

int Cuts::add_rounding_cuts(const Ranges& implied) {
    auto found = rounding_cuts(vertex_, program_.is_integer, implied, most_rounding_cuts_at_a_time);
    for (RoundingCut& cut : found) {
        insert(std::make_shared<Cut>(Cut{std::move(cut.entries), cut.lower, widest_cut_tolerance, -1, clock_, true}));
    }
    return static_cast<int>(found.size());
}

void Cuts::drop_idle_rounding_cuts() {
    drop([&](const Cut& cut) { return cut.is_rounding && vertex_.state.constraints[cut.constraint].position < 0; });
}

bool Cuts::add_tangent(const Epigraph& epigraph, const Tangent& tangent, bool must_be_violated) {
    Cut cut;
    cut.entries.reserve(3);
    double largest = 0;
    for (const auto [j, factor] :
         {Entry{epigraph.height, 1}, {epigraph.argument, -tangent.slope}, {epigraph.divisor, -tangent.factor}}) {
        if (factor == 0) continue;
        cut.entries.push_back({j, factor * scaling_.units[j]});
        largest = std::max(largest, std::abs(factor * scaling_.units[j]));
    }
    // Half way, since the height's entry must stay large enough for a pivot.
    const double scale = 1 / power_of_two_near(std::sqrt(largest * cut.entries[0].value));
    cut.lower = tangent.constant * scale;
    double violation = cut.lower;
    double size = std::abs(cut.lower);
    for (auto& [j, factor] : cut.entries) {
        factor *= scale;
        violation -= factor * vertex_.state.constraints[j].value;
        size += std::abs(factor * vertex_.state.constraints[j].value);
    }
    const double noise = noise_of_a_cut * (size + 1e-3);
    if (!std::isfinite(size) || (must_be_violated && !(violation > 2 * noise))) return false;
    cut.tolerance = std::max(noise, std::min(widest_cut_tolerance, must_be_violated ? violation / 16 : 1));
    cut.last_active = clock_;
    insert(std::make_shared<Cut>(std::move(cut)));
    return true;
}

int Cuts::insert(const std::shared_ptr<Cut>& cut) {
    if (cut->constraint >= 0) return cut->constraint;
    cut->constraint = vertex_.size();
    vertex_.add_row(cut->entries, cut->lower, infinity, cut->tolerance);
    vertex_.add_work(50);
    cuts_.push_back(cut);
    return cut->constraint;
}

void Cuts::note_active() {
    ++clock_;
    for (const Vertex::Active& active : vertex_.state.actives) {
        if (is_cut(active.constraint)) at(active.constraint)->last_active = clock_;
    }
}

void Cuts::drop_idle(int64_t patience) {
    const auto is_idle = [&](const Cut& cut) {
        const int64_t own = cut.is_rounding ? std::max(patience, patience_with_rounding_cuts) : patience;
        return cut.last_active + own < clock_ && vertex_.state.constraints[cut.constraint].position < 0;
    };
    const auto count = std::ranges::count_if(cuts_, [&](const auto& cut) { return is_idle(*cut); });
    if (4 * count >= std::ssize(cuts_) + 40) drop(is_idle);
}

void Cuts::drop(const std::function<bool(const Cut&)>& is_dropped) {
    std::vector<bool> is_kept(vertex_.size(), true);
    for (const auto& cut : cuts_) {
        if (!is_dropped(*cut)) continue;
        is_kept[cut->constraint] = false;
        cut->constraint = -1;
    }
    std::erase_if(cuts_, [](const auto& cut) { return cut->constraint < 0; });
    for (size_t place = 0; place < cuts_.size(); ++place) cuts_[place]->constraint = first_ + static_cast<int>(place);
    vertex_.keep_rows(is_kept);
}

}  // namespace zconvex::tangents
