#include "lattice/engine.hpp"

#include <stdexcept>

#include "lattice/cycles.hpp"

namespace zconvex::lattice {

Engine::Engine(Matrix matrix, bool is_kernel, std::vector<Range> ranges, Settings settings)
    : matrix_(std::move(matrix)), is_kernel_(is_kernel), ranges_(std::move(ranges)), settings_(std::move(settings)) {
    if (ranges_.size() > most_columns) throw std::invalid_argument("too many columns");
    for (const auto& row : matrix_) {
        if (row.size() != ranges_.size()) throw std::invalid_argument("a row has the wrong length");
    }
}

void Engine::plan(const Resources& resources) {
    const size_t width = ranges_.size();
    const Matrix basis = is_kernel_ ? kernel_basis(matrix_, width, resources) : hermite_basis(matrix_, resources);
    std::vector<Completion> completions;
    for (auto& summand : split_direct_sum(basis, width)) {
        completions.emplace_back(std::move(summand), ranges_, settings_, resources);
    }
    completions_ = std::move(completions);
    planned_ = true;
}

void Engine::load(std::span<const uint8_t> bytes) {
    completions_ = read_completions(bytes, ranges_);
    planned_ = !completions_.empty();
}

void Engine::run(Resources& resources) {
    const size_t width = ranges_.size();
    const auto arcs =
        is_kernel_ && settings_.use_symmetry && !planned_ && width > 0 ? as_network(matrix_, width) : std::nullopt;
    if (arcs) list_cycles(*arcs, ranges_, cycles_, resources);
    const size_t vectors = arcs ? cycles_.rows.size() : complete(resources);
    resources.progress = {width, vectors, vectors};
    resources.check_room(vectors * width * sizeof(int64_t));
    finished_ = true;
}

size_t Engine::complete(Resources& resources) {
    if (!planned_) plan(resources);
    size_t columns_done = ranges_.size();
    for (const auto& completion : completions_) columns_done -= completion.columns.size();
    size_t vectors = 0;
    for (auto& completion : completions_) {
        while (!completion.is_finished()) {
            resources.progress = {columns_done + completion.lifted, completion.state.rows.size(),
                                  completion.state.paired};
            completion.advance(settings_, resources);
            if (!completion.is_finished()) resources.check_pause();
        }
        columns_done += completion.columns.size();
        vectors += completion.state.rows.size();
        resources.memory_held += completion.state.rows.bytes();
    }
    return vectors;
}

AnyRows Engine::take_vectors(ThreadPool& pool) {
    constexpr size_t most_bytes_of_unfinished = size_t{1} << 25;
    size_t bytes_per_entry = sizeof(int64_t);
    std::vector<Part> parts;
    if (cycles_.rows.size() > 0) parts.push_back(std::move(cycles_));
    for (; !completions_.empty(); completions_.pop_back()) {
        Completion& completion = completions_.back();
        AnyRows& rows = completion.state.rows;
        if (rows.size() == 0) continue;
        const size_t bytes = rows.bytes() / (rows.size() * rows.width());
        if (bytes > sizeof(int64_t)) bytes_per_entry = std::max(bytes_per_entry, 32 * bytes);  // Slow to convert.
        parts.push_back({std::move(completion.columns), std::move(rows), completion.mirrored});
    }
    const size_t most = finished_ ? SIZE_MAX : most_bytes_of_unfinished / (bytes_per_entry * (ranges_.size() + 16));
    return lay_out(std::move(parts), ranges_, most, pool);
}

}  // namespace zconvex::lattice
