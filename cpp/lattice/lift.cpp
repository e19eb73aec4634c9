#include "lattice/lift.hpp"

#include <atomic>
#include <map>
#include <memory>
#include <optional>

#include "lattice/chunk_queue.hpp"
#include "lattice/orbits.hpp"
#include "lattice/pairing.hpp"

namespace zconvex::lattice {

namespace {

constexpr size_t most_rows = UINT32_MAX - 1;

// Takes the vectors by rising norm. A sum is longer than its parts, so once all shorter vectors have been paired the
// waiting ones of least norm are all there are: they are settled, and paired with the settled ones in parallel.
template <class T>
class Lift {
public:
    Lift(Rows<T>& rows, LiftState& state, const LiftTask& task, Resources& resources)
        : home_(rows),
          state_(state),
          task_(task),
          resources_(resources),
          width_(rows.width),
          queue_(resources.pool.size()) {
        row_bytes_ = rows.bytes_per_row();
        resources.check_room(2 * rows.size() * row_bytes_);
        for (size_t i = state.orbit_starts.size(), count = rows.size(); i < count; ++i) {
            if (i % 4096 == 0) resources.check_time();
            wait(rows[i]);
        }
        rows.resize(state.orbit_starts.size());
        settled_ = std::move(rows);
        index_ = std::make_unique<Index<T>>(settled_, task.column + 1, task.column);
        if (task.symmetries.empty()) index_->credit(16 * state.paired);  // For the work before a resumption.
        workers_.resize(resources.pool.size());
    }

    // Returns false if the entries need a wider type.
    bool run() {
        while (true) {
            if (state_.paired < state_.orbit_starts.size()) {
                update_index();
                pair_batch();
                resources_.check_pause();
            } else if (waiting_.empty()) {
                return true;
            } else if (!settle_next_norm()) {
                return false;
            }
        }
    }

    void hand_back() {
        index_.reset();
        home_ = std::move(settled_);
        home_.make_room(waiting_count_);
        for (; !waiting_.empty(); waiting_.erase(waiting_.begin())) {
            auto& entries = waiting_.begin()->second;
            home_.entries.insert(home_.entries.end(), std::make_move_iterator(entries.begin()),
                                 std::make_move_iterator(entries.end()));
        }
    }

private:
    struct Chunk {
        size_t first;  // In the batch.
        size_t begin;  // Of its sums in `found`.
        size_t end;
    };
    struct Worker {
        Pairing<T> pairing;
        Rows<T> found;
        std::vector<Chunk> chunks = {};
        std::optional<Stopped> stopped = {};
        size_t stopped_at = SIZE_MAX;
    };

    void wait(T* row) {
        if (task_.mirrored) orient(row, task_.column + 1, width_);
        const Wide<T> norm = one_norm(row, task_.column);
        auto level = waiting_.lower_bound(norm);
        if (level == waiting_.end() || level->first != norm) {
            if (spare_level_) spare_level_.key() = norm;
            level = spare_level_ ? waiting_.insert(level, std::exchange(spare_level_, {}))
                                 : waiting_.try_emplace(level, norm);
        }
        level->second.insert(level->second.end(), row, row + width_);
        ++waiting_count_;
    }

    // Like vectors search the same blocks, which then stay in one thread's cache.
    void settle_by_likeness(const std::vector<T>& seeds) {
        const size_t count = seeds.size() / width_;
        if (count < 32 || settled_.size() < 2 * block_rows) {
            settled_.entries.insert(settled_.entries.end(), seeds.begin(), seeds.end());
            return;
        }
        std::vector<uint64_t> order(count);
        for (size_t i = 0; i < count; ++i) order[i] = uint64_t{index_->likeness()(&seeds[i * width_])} << 32 | i;
        sort_by_upper_half(order.data(), count);
        for (const uint64_t item : order) settled_.append(&seeds[static_cast<uint32_t>(item) * width_]);
    }

    // What the step would take with `more` rows waiting. Rows count twice, since they are copied when a list grows.
    size_t bytes(size_t more = 0) const {
        constexpr size_t bytes_per_norm = 112;
        constexpr size_t bookkeeping_bytes = 24;
        const size_t rows = settled_.size() + waiting_count_ + more;
        if (rows > most_rows) return SIZE_MAX;
        const size_t indexes = index_->bytes(settled_.size());
        return rows * (2 * row_bytes_ + bookkeeping_bytes) + waiting_.size() * bytes_per_norm + indexes;
    }

    bool settle_next_norm() {
        const std::vector<T>& seeds = waiting_.begin()->second;
        if constexpr (!is_big<T>) {
            T low = 0, high = 0;
            for (const T entry : seeds) low = std::min(low, entry), high = std::max(high, entry);
            if (low < -safe_magnitude<T> || high > safe_magnitude<T>) return false;
        }
        Rows<T>& rows = settled_;
        auto& starts = state_.orbit_starts;
        const size_t before = starts.size();
        rows.make_room(seeds.size() / width_);
        if (task_.symmetries.empty()) {
            settle_by_likeness(seeds);
            for (size_t i = before, count = rows.size(); i < count; ++i) starts.push_back(i);
        } else {
            try {
                OrbitCollector<T> orbits(rows, task_.column + 1, task_.mirrored, task_.symmetries,
                                         3 * seeds.size() / (2 * width_));
                for (size_t at = 0; at < seeds.size(); at += width_) {
                    const size_t added = orbits.add(&seeds[at], [this] {
                        resources_.check_time();
                        resources_.check_room(bytes());
                    });
                    starts.resize(starts.size() + added, starts.size());
                }
            } catch (const Stopped&) {
                rows.resize(before);
                starts.resize(before);
                throw;
            }
        }
        waiting_count_ -= seeds.size() / width_;
        spare_level_ = waiting_.extract(waiting_.begin());
        spare_level_.mapped().clear();
        if (spare_level_.mapped().capacity() > 16 * width_) spare_level_ = {};
        row_bytes_ = rows.bytes_per_row();
        return true;
    }

    void update_index() {
        const size_t count = settled_.size();
        if (fitted_at_ == 0 || count >= std::max<size_t>(4 * fitted_at_, 64)) {
            fitted_at_ = count;
            Sample sample = index_->sample(0, count);
            const size_t step = (1 + waiting_count_ / 128) * width_;
            size_t next = 0;
            for (const auto& [norm, entries] : waiting_) {
                for (; next < entries.size(); next += step) Index<T>::add_to_sample(sample, &entries[next]);
                next -= entries.size();
            }
            index_->use_grid(Grid(std::move(sample)));
        }
        resources_.check_room(bytes());
        index_->update(state_.paired, resources_);
    }

    // Lists the next settled vectors to pair, one of each orbit, and returns where they end.
    size_t fill_batch() {
        constexpr size_t most_per_batch = size_t{1} << 14;
        const auto& starts = state_.orbit_starts;
        batch_.clear();
        size_t next = state_.paired;
        while (next < starts.size() && batch_.size() < most_per_batch) {
            const size_t first = next;
            while (next < starts.size() && starts[next] == first) ++next;
            if (sign_of(settled_[first][task_.column]) != 0) batch_.emplace_back(first, next);
        }
        return next;
    }

    void work_on_batch(int member) {
        auto& worker = workers_[member];
        if (!worker) worker.reset(new Worker{{*index_, state_.orbit_starts, task_, resources_}, {width_}});
        while (true) {
            const auto [first, end] = queue_.take(member, is_big<T> ? 1 : 16);
            if (first == end) return;
            const size_t before = worker->found.size();
            try {
                resources_.check_time();
                resources_.check_room(bytes(found_in_batch_));
                for (size_t i = first; i < end; ++i)
                    worker->pairing.pair(batch_[i].first, batch_[i].second, worker->found);
            } catch (const Stopped& stopped) {
                worker->stopped_at = first;
                worker->stopped = stopped;
                return;
            }
            const size_t after = worker->found.size();
            if (after == before) continue;
            worker->chunks.push_back({first, before, after});
            found_in_batch_ += after - before;
        }
    }

    // After a stop, what was found past the first unfinished chunk is dropped, so that `paired` is still exact.
    void pair_batch() {
        constexpr size_t least_work_to_share = 8192;
        const size_t end = fill_batch();
        const bool shared =
            workers_.size() > 1 && batch_.size() > 1 && end >= block_rows && batch_.size() * end > least_work_to_share;
        queue_.reset(batch_.size(), shared ? workers_.size() : 1);
        found_in_batch_ = 0;
        shared ? resources_.pool.share([this](int member) { work_on_batch(member); }) : work_on_batch(0);

        size_t done = queue_.first_not_taken();
        for (const auto& worker : workers_) done = worker ? std::min(done, worker->stopped_at) : done;
        state_.paired = done < batch_.size() ? batch_[done].first : end;
        std::optional<Stopped> stopped;
        for (auto& worker : workers_) {
            if (!worker) continue;
            for (const Chunk& chunk : worker->chunks) {
                for (size_t i = chunk.begin; i < chunk.end && chunk.first < done; ++i) wait(worker->found[i]);
            }
            worker->found.entries.clear();
            worker->chunks.clear();
            index_->credit(worker->pairing.take_blocks_searched());
            if (worker->stopped) stopped = worker->stopped;
        }
        if (stopped) throw Stopped(stopped->cause);
        if (batch_.empty()) resources_.check_time();
        resources_.progress.vectors = state_.orbit_starts.size() + waiting_count_;
        resources_.progress.paired = state_.paired;
    }

    Rows<T>& home_;
    LiftState& state_;
    const LiftTask& task_;
    Resources& resources_;
    size_t width_;
    size_t row_bytes_ = 0;
    Rows<T> settled_;
    std::unique_ptr<Index<T>> index_;
    std::map<Wide<T>, std::vector<T>> waiting_;           // By norm. Under symmetry, at least one vector of each orbit.
    typename decltype(waiting_)::node_type spare_level_;  // With large entries, nearly every vector has its own norm.
    size_t waiting_count_ = 0;
    size_t fitted_at_ = 0;  // How many were settled when the grid was last fitted.
    std::vector<std::pair<size_t, size_t>> batch_;
    std::vector<std::unique_ptr<Worker>> workers_;
    ChunkQueue queue_;
    alignas(128) std::atomic<size_t> found_in_batch_ = 0;
};

}  // namespace

void lift(LiftState& state, const LiftTask& task, Resources& resources) {
    const auto run_in_own_type = [&](auto& rows) {
        Lift step(rows, state, task, resources);
        try {
            const bool finished = step.run();
            step.hand_back();
            return finished;
        } catch (const Stopped&) {
            step.hand_back();
            throw;
        }
    };
    while (!state.rows.visit(run_in_own_type)) {
        resources.check_room(3 * state.rows.bytes());
        state.rows.widen();
    }
}

}  // namespace zconvex::lattice
