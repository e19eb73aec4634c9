#include "lattice/sweep.hpp"

#include <atomic>
#include <cmath>
#include <memory>

#include "lattice/divisors.hpp"

namespace zconvex::lattice {

namespace {

constexpr int64_t widest_range = 1 << 10;

size_t values_of_pivot(const Integer& pivot, const Range& range) {
    return ((range.below + range.above) / pivot).to_int64() + 1;
}

// No partial sum of basis rows that the walk forms has an entry larger than this.
Integer largest_entry(const Matrix& basis, const std::vector<Range>& ranges) {
    Vector largest(ranges.size());
    for (size_t i = 0; i < basis.size(); ++i) {
        const Integer factor = (largest[i] + std::max(ranges[i].below, ranges[i].above)) / basis[i][i] + 1;
        for (size_t j = i; j < largest.size(); ++j) largest[j] += factor * abs(basis[i][j]);
    }
    return std::ranges::max(largest);
}

template <class T>
struct Box {
    Box(const Matrix& echelon, const std::vector<Range>& ranges, bool mirrored)
        : basis{ranges.size()}, ranges(ranges), mirrored(mirrored), fixed_by(echelon.size()) {
        for (size_t i = 0; i < echelon.size(); ++i) {
            for (const auto& entry : echelon[i]) basis.entries.push_back(entry_cast<T>(entry));
            values.push_back(values_of_pivot(echelon[i][i], ranges[i]));
            greatest_norm += std::max(ranges[i].below, ranges[i].above).to_int64();
        }
        for (size_t j = echelon.size(); j < ranges.size(); ++j) {
            size_t last = echelon.size() - 1;
            while (last > 0 && echelon[last][j].sign() == 0) --last;
            if (!ranges[j].is_free()) fixed_by[last].push_back(j);
        }
        constexpr size_t most_points_per_task = 2048;
        size_t points = 1;
        for (task_depth = values.size(); task_depth > 0 && points * values[task_depth - 1] <= most_points_per_task;) {
            points *= values[--task_depth];
        }
        for (size_t i = 0; i < task_depth; ++i) tasks *= values[i];
    }

    Rows<T> basis;
    const std::vector<Range>& ranges;
    bool mirrored;
    std::vector<size_t> values;                 // How many each pivot coordinate can take.
    std::vector<std::vector<size_t>> fixed_by;  // The other bounded columns, by the last row that changes them.
    size_t greatest_norm = 0;
    size_t task_depth = 0;  // A task fixes the values of so many pivots.
    size_t tasks = 1;
};

// Walks through the points of one task and keeps those that no indexed row divides.
template <class T>
class Walker {
public:
    Walker(const Box<T>& box, const Index<T>& index, const Scanner& scanner)
        : found{box.basis.width},
          divisors_(index, box.basis.width, box.mirrored, scanner),
          box_(box),
          index_(index),
          width_(box.basis.width),
          sums_{width_},
          last_divisor_(width_) {
        sums_.resize(box.values.size() + 1);
    }

    // Takes the points of norm above `norm_done`. A divisor of at most half their norm is in the index if any is.
    void walk(size_t task, size_t norm_done) {
        least_norm_ = static_cast<int64_t>(norm_done) + 1;
        descend(0, task, 0);
    }

    Rows<T> found;

private:
    void descend(size_t depth, size_t task, int64_t norm) {
        if (depth == box_.values.size()) {
            if (norm >= least_norm_ && !has_divisor(sums_[depth], norm)) found.append(sums_[depth]);
            return;
        }
        const T* __restrict row = box_.basis[depth];
        const T* __restrict before = sums_[depth];
        T* __restrict sum = sums_[depth + 1];
        const int64_t room = 2 * least_norm_ - 1 - norm;
        const int64_t low = box_.mirrored && norm == 0 ? 0 : -std::min(room, box_.ranges[depth].below.to_int64());
        const int64_t high = std::min(room, box_.ranges[depth].above.to_int64());
        const Wide<T> pivot = row[depth];
        const Wide<T> gap = low - Wide<T>(before[depth]);
        Wide<T> factor = pivot == 1 ? gap : (gap > 0 ? gap + pivot - 1 : gap) / pivot;
        const bool is_fixed = depth < box_.task_depth;
        if (is_fixed) {
            factor += static_cast<int64_t>(task % box_.values[depth]);
            task /= box_.values[depth];
        }
        if (before[depth] + factor * pivot > high) return;
        const auto first = static_cast<T>(factor);
        for (size_t j = 0, width = width_; j < width; ++j) sum[j] = static_cast<T>(before[j] + first * row[j]);
        while (true) {
            if (std::ranges::all_of(box_.fixed_by[depth], [&](size_t j) { return box_.ranges[j].holds(sum[j]); })) {
                descend(depth + 1, task, norm + entry_cast<int64_t>(magnitude(sum[depth])));
            }
            if (is_fixed || sum[depth] + pivot > high) return;
            for (size_t j = 0, width = width_; j < width; ++j) sum[j] = static_cast<T>(sum[j] + row[j]);
        }
    }

    bool divides(const T* g, const T* z) const {
        unsigned char outside = 0;
        for (size_t j = 0; j < width_; ++j) {
            if constexpr (is_big<T>) {
                if (g[j].sign() != 0 && (g[j].sign() != z[j].sign() || (g[j].sign() > 0 ? g[j] > z[j] : g[j] < z[j])))
                    return false;
            } else {
                outside |=
                    static_cast<int>(g[j] > std::max<T>(z[j], 0)) | static_cast<int>(g[j] < std::min<T>(z[j], 0));
            }
        }
        return outside == 0;
    }

    bool has_divisor(const T* z, int64_t norm) {
        if (index_.slices().size() == 0) return false;
        if (has_last_divisor_ && divides(last_divisor_.data(), z)) return true;  // Neighbours often share one.
        divisors_.set_box(z, width_);
        const auto try_row = [&](size_t row, bool negated) {
            std::copy_n(index_.rows()[row], width_, last_divisor_.data());
            if (negated) negate(last_divisor_.data(), width_);
            has_last_divisor_ = true;
            return divides(last_divisor_.data(), z);
        };
        return divisors_.find([norm] { return norm / 2; }, try_row);
    }

    DivisorSearch<T> divisors_;
    const Box<T>& box_;
    const Index<T>& index_;
    size_t width_;
    Rows<T> sums_;  // At each depth, the sum of the rows chosen above it.
    std::vector<T> last_divisor_;
    bool has_last_divisor_ = false;
    int64_t least_norm_ = 0;
};

template <class T>
void append_by_norm(const Rows<T>& found, size_t rank, Rows<T>& rows) {
    std::vector<uint64_t> order(found.size());
    for (size_t i = 0; i < order.size(); ++i) order[i] = entry_cast<uint64_t>(one_norm(found[i], rank)) << 32 | i;
    sort_by_upper_half(order.data(), order.size());
    rows.make_room(order.size());
    for (const uint64_t item : order) rows.append(found[static_cast<uint32_t>(item)]);
}

// Takes up the pass that doubles `norm_done`. `rows` are the settled ones.
template <class T>
void run_pass(const Box<T>& box, const Rows<T>& rows, Rows<T>& found, SweepState& state, const Scanner& scanner,
              Resources& resources) {
    Index<T> index(rows, rows.width, box.values.size());
    index.use_grid(Grid(index.sample(0, state.settled)));
    const size_t row_bytes = rows.bytes_per_row();
    const auto bytes = [&](size_t more) {
        const size_t count = state.settled + found.size() + more;
        return count < UINT32_MAX ? count * (3 * row_bytes + 16) + index.bytes(state.settled) : SIZE_MAX;
    };
    resources.check_room(bytes(0));
    index.credit(SIZE_MAX);
    index.update(state.settled, resources);
    std::vector<std::unique_ptr<Walker<T>>> walkers(resources.pool.size());
    while (state.next_task < box.tasks) {
        constexpr size_t tasks_per_batch = 256;
        const size_t end = std::min(box.tasks, state.next_task + tasks_per_batch);
        std::atomic<size_t> next = state.next_task;
        std::atomic<size_t> count = 0;
        const auto work = [&](int member) {
            auto& walker = walkers[member];
            if (!walker) walker = std::make_unique<Walker<T>>(box, index, scanner);
            while (!resources.stop.requested() && resources.has_room(bytes(count))) {
                const size_t task = next++;
                if (task >= end) return;
                const size_t before = walker->found.size();
                walker->walk(task, state.norm_done);
                count += walker->found.size() - before;
                if (resources.is_pause_due()) return;
            }
        };
        box.tasks > 1 ? resources.pool.share(work) : work(0);
        state.next_task = std::min<size_t>(next, end);
        for (auto& walker : walkers) {
            if (!walker) continue;
            found.make_room(walker->found.size());
            found.entries.insert(found.entries.end(), walker->found.entries.begin(), walker->found.entries.end());
            walker->found.entries.clear();
        }
        resources.progress.vectors = state.settled + found.size();
        resources.progress.paired = state.settled;
        resources.check_time();
        resources.check_room(bytes(0));
        resources.check_pause();
    }
}

template <class T>
void sweep_in(AnyRows& home, SweepState& state, const Box<T>& box, const Scanner& scanner, Resources& resources) {
    Rows<T> rows{home.width()};
    Rows<T> found{home.width()};
    resources.check_room(home.bytes() + home.size() * home.width() * sizeof(T));
    home.visit([&](const auto& kept) {
        for (size_t i = 0; i < kept.entries.size(); ++i) {
            (i < state.settled * kept.width ? rows : found).entries.push_back(entry_cast<T>(kept.entries[i]));
        }
    });
    home = AnyRows(rows.width);
    try {
        while (state.norm_done < box.greatest_norm) {
            run_pass(box, rows, found, state, scanner, resources);
            append_by_norm(found, box.values.size(), rows);
            found.entries = std::vector<T>();
            state = {2 * state.norm_done + 1, rows.size(), 0};
        }
    } catch (const Stopped&) {
        rows.entries.insert(rows.entries.end(), found.entries.begin(), found.entries.end());
        home = AnyRows(std::move(rows));
        throw;
    }
    home = AnyRows(std::move(rows));
}

}  // namespace

double points_in_box(const Matrix& basis, const std::vector<Range>& ranges) {
    double points = 1;
    size_t pivot = 0;
    for (const auto& row : basis) {
        pivot = leading_column(row, pivot);
        const auto& [below, above] = ranges[pivot];
        if (std::min(below, above) < 0 || below + above > widest_range) return INFINITY;
        points *= static_cast<double>(values_of_pivot(row[pivot], ranges[pivot]));
    }
    return points;
}

void sweep(AnyRows& rows, SweepState& state, const Matrix& basis, const std::vector<Range>& ranges, bool mirrored,
           const Scanner& scanner, Resources& resources) {
    const Integer largest = largest_entry(basis, ranges);
    if (is_safe_in<int32_t>(largest)) {
        sweep_in(rows, state, Box<int32_t>(basis, ranges, mirrored), scanner, resources);
    } else if (is_safe_in<int64_t>(largest)) {
        sweep_in(rows, state, Box<int64_t>(basis, ranges, mirrored), scanner, resources);
    } else {
        sweep_in(rows, state, Box<Integer>(basis, ranges, mirrored), scanner, resources);
    }
}

}  // namespace zconvex::lattice
