#include "lattice/archive.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace zconvex::lattice {

namespace {

void require(bool condition) {
    if (!condition) throw std::invalid_argument("malformed checkpoint");
}

// Numbers are written in base 128, low digits first, each digit but the last with its top bit set. An integer x of
// under 62 bits is the number 4|x| + (x < 0); a larger one is 4 limbs + 2 + (x < 0), followed by its limbs.
class Writer {
public:
    explicit Writer(const ByteSink& sink) : sink_(sink), buffer_(chunk_size + 16) {}

    void number(uint64_t value) {
        for (; value >= 128; value >>= 7) buffer_[used_++] = static_cast<uint8_t>(value | 128);
        buffer_[used_++] = static_cast<uint8_t>(value);
        if (used_ >= chunk_size) flush();
    }

    template <class T>
    void integer(const T& value) {
        const uint64_t negative = sign_of(value) < 0 ? 1 : 0;
        if constexpr (!is_big<T>) {
            number(4 * static_cast<uint64_t>(magnitude(value)) + negative);
        } else if (value.bit_length() < 62) {
            integer(value.to_int64());
        } else {
            const auto limbs = value.magnitude();
            number(4 * limbs.size() + 2 + negative);
            for (const uint32_t limb : limbs) number(limb);
        }
    }

    template <class List>
    void numbers(const List& list) {
        for (const auto value : list) number(value);
    }
    template <class List>
    void integers(const List& list) {
        for (const auto& value : list) integer(value);
    }

    void flush() { sink_({buffer_.data(), std::exchange(used_, 0)}); }

private:
    static constexpr size_t chunk_size = size_t{1} << 18;

    const ByteSink& sink_;
    std::vector<uint8_t> buffer_;
    size_t used_ = 0;
};

class Reader {
public:
    explicit Reader(std::span<const uint8_t> bytes) : bytes_(bytes) {}

    bool at_end() const { return at_ == bytes_.size(); }

    uint64_t number(uint64_t most = UINT64_MAX) {
        uint64_t value = 0;
        for (int shift = 0;; shift += 7) {
            require(!at_end() && shift < 64);
            value |= uint64_t{bytes_[at_] & 127U} << shift;
            if (bytes_[at_++] < 128) break;
        }
        require(value <= most);
        return value;
    }

    // Of things that each take at least so many bytes.
    size_t count(size_t bytes_each = 1) { return number((bytes_.size() - at_) / bytes_each); }

    Integer integer() {
        const uint64_t head = number();
        if ((head & 2) == 0) return static_cast<int64_t>(head / 4) * (head % 2 == 1 ? -1 : 1);
        require(head / 4 <= bytes_.size() - at_);
        Integer::Limbs limbs(head / 4);
        for (auto& limb : limbs) limb = number(UINT32_MAX);
        return {head % 2 == 1, std::move(limbs)};
    }

    Vector integers(size_t count) {
        Vector row(count);
        for (auto& entry : row) entry = integer();
        return row;
    }

    // Distinct numbers below `end`.
    template <class T>
    std::vector<T> distinct(size_t count, size_t end) {
        std::vector<T> list(count);
        std::vector<bool> seen(end);
        for (auto& value : list) {
            value = number();
            require(value < end && !seen[value]);
            seen[value] = true;
        }
        return list;
    }

private:
    std::span<const uint8_t> bytes_;
    size_t at_ = 0;
};

void write(const Completion& completion, Writer& out) {
    out.number(completion.columns.size());
    out.numbers(completion.columns);
    out.number(completion.basis.size());
    for (const auto& row : completion.basis) out.integers(row);
    out.numbers(std::array<size_t, 5>{completion.lifted, completion.used_pivots, completion.mirrored,
                                      completion.in_step, completion.symmetric});
    out.number(completion.step_symmetries.size());
    for (const auto& map : completion.step_symmetries) {
        out.numbers(map.sources);
        out.integers(map.signs);
    }
    out.number(completion.state.rows.size());
    completion.state.rows.visit([&](const auto& rows) { out.integers(rows.entries); });
    out.number(completion.state.orbit_starts.size());
    for (size_t i = 0; i < completion.state.orbit_starts.size(); ++i) out.number(completion.state.orbit_starts[i] == i);
    out.number(completion.state.paired);
    const auto& sweeping = completion.sweeping;
    out.number(sweeping.has_value());
    if (sweeping) out.numbers(std::array{sweeping->norm_done, sweeping->settled, sweeping->next_task});
}

LiftState read_state(Reader& in, size_t width) {
    LiftState state{AnyRows(width), {}, 0};
    for (size_t left = in.count(width); left > 0; --left) {
        const Vector row = in.integers(width);
        require(leading_column(row) < width);
        state.rows.append(row);
    }
    auto& starts = state.orbit_starts;
    starts.resize(in.number(state.rows.size()));
    for (size_t i = 0; i < starts.size(); ++i) starts[i] = in.number(1) == 1 || i == 0 ? i : starts[i - 1];
    state.paired = in.number(starts.size());
    require(state.paired == starts.size() || starts[state.paired] == state.paired);
    return state;
}

Completion read(Reader& in, const std::vector<Range>& ranges) {
    Completion completion;
    const size_t width = in.number(ranges.size());
    require(width > 0);
    completion.columns = in.distinct<size_t>(width, ranges.size());
    for (const size_t column : completion.columns) completion.ranges.push_back(ranges[column]);
    completion.basis.resize(in.number(width));
    for (size_t next_pivot = 0; auto& row : completion.basis) {
        row = in.integers(width);
        const size_t pivot = leading_column(row);
        require(pivot >= next_pivot && pivot < width && row[pivot] > 0);
        next_pivot = pivot + 1;
    }
    completion.lifted = in.number(width);
    completion.used_pivots = in.number(completion.basis.size());
    completion.mirrored = in.number(1) == 1;
    completion.in_step = in.number(1) == 1;
    completion.symmetric = in.number(1) == 1;
    completion.step_symmetries.resize(in.count(2 * width));
    for (auto& map : completion.step_symmetries) {
        map.sources = in.distinct<uint32_t>(width, width);
        for (const auto& sign : in.integers(width)) map.signs.push_back(sign < 0 ? -1 : 1);
    }
    completion.state = read_state(in, width);
    if (in.number(1) == 1) {
        const Matrix& basis = completion.basis;
        require(!basis.empty() && leading_column(basis.back()) + 1 == basis.size() &&
                std::isfinite(points_in_box(basis, completion.ranges)));
        completion.sweeping = SweepState{in.number(UINT32_MAX), in.number(completion.state.rows.size()), in.number()};
    }
    return completion;
}

}  // namespace

void write_completions(const std::vector<Completion>& completions, const ByteSink& sink) {
    Writer out(sink);
    out.number(completions.size());
    for (const auto& completion : completions) write(completion, out);
    out.flush();
}

std::vector<Completion> read_completions(std::span<const uint8_t> bytes, const std::vector<Range>& ranges) {
    Reader in(bytes);
    std::vector<Completion> completions;
    for (size_t left = in.number(ranges.size()); left > 0; --left) completions.push_back(read(in, ranges));
    require(in.at_end());
    return completions;
}

}  // namespace zconvex::lattice
