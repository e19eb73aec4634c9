#include "methods/assignment/swap_table.hpp"

#include <algorithm>
#include <cmath>

#include "common/simd.hpp"

namespace zconvex::assignment {
namespace {

using simd::load;
using simd::store;
using simd::Vector;

double largest(const std::vector<double>& values) {
    return values.empty() ? 0 : *std::max_element(values.begin(), values.end());
}

// The greatest 1-norm and 2-norm of a row or column.
std::pair<double, double> line_norms(const std::vector<double>& matrix, int n) {
    std::vector<double> sums(2 * n), squares(2 * n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
            const double entry = matrix[i * n + j];
            for (const int line : {i, n + j}) {
                sums[line] += entry;
                squares[line] += entry * entry;
            }
        }
    }
    return {largest(sums), std::sqrt(largest(squares))};
}

// By Hölder's inequality no facility costs more than half of this, wherever it stands.
double difference_ceiling(const Costs<double>& costs) {
    const auto [flow_sum, flow_length] = line_norms(costs.flow, costs.size);
    const auto [distance_sum, distance_length] = line_norms(costs.distance, costs.size);
    const double product = std::min(
        {flow_sum * largest(costs.distance), distance_sum * largest(costs.flow), flow_length * distance_length});
    return std::ceil(2.001 * ((costs.symmetric ? 1 : 2) * product + largest(costs.linear))) + 1;
}

// What the entries that pair `moved` with each other facility gain from a swap with `other`, beyond the sweep.
template <class T>
struct MovedPairs {
    T* changes;
    const T *sums, *a[2], *b[2], *flows[2];  // Of the first and the last layer.
    int size, moved, other;
    bool symmetric;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        const T sign = moved < other ? 1 : -1, own_sum = sums[moved];
        T* __restrict result = changes;
        const int n = size;
        const T *all_sums = sums, *in = flows[0], *out = flows[1];
        for (int k = 0; k < n; ++k) result[k] = sign * (all_sums[k] - own_sum);
        for (int layer = 0; layer < (symmetric ? 1 : 2); ++layer) {
            const T *flow = a[layer], *distance = b[layer];
            const T own_flow = flow[moved], shift = distance[other] - distance[moved];
            for (int k = 0; k < n; ++k) {
                result[k] += (flow[k] - own_flow) * shift + sign * (in[k] + out[k]) * distance[k];
            }
        }
    }
};

// Subtracts (a_i - a_j)(b_i - b_j) from each entry, and finds the least of each column. Column j has partners[j] rows.
template <class T>
struct Sweep {
    T *table, *column_minimum, *minimum;
    const T *a, *b, *partners;
    int size;
    T beyond;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using V = Vector<T, Bytes>;
        constexpr int lanes = Bytes / sizeof(T);
        const auto [table_start, minima, result, flows, distances, heights, n, nothing] = *this;
        const V none = V{} + nothing;
        V overall = none;
        T* entries = table_start;
        for (int column = n - lanes; column > -lanes; column -= lanes) {
            V flow, distance, height, entry, least = none;
            load(flow, flows + column);
            load(distance, distances + column);
            load(height, heights + column);
            const int full = static_cast<int>(heights[column]), rows = static_cast<int>(heights[column + lanes - 1]);
            int i = 0;
            for (; i < full; ++i, entries += lanes) {
                load(entry, entries);
                entry -= (flow - flows[i]) * (distance - distances[i]);
                store(entry, entries);
                least = entry < least ? entry : least;
            }
            for (; i < rows; ++i, entries += lanes) {
                load(entry, entries);
                entry -= (flow - flows[i]) * (distance - distances[i]);
                entry = height > static_cast<T>(i) ? entry : none;
                store(entry, entries);
                least = entry < least ? entry : least;
            }
            store(least, minima + column);
            overall = least < overall ? least : overall;
        }
        T lowest = nothing;
        for (int lane = 0; lane < lanes; ++lane) lowest = std::min<T>(lowest, overall[lane]);
        *result = lowest;
    }
};

}  // namespace

bool fits_32_bits(const Costs<double>& costs) {
    const auto whole = [](const std::vector<double>& values) {
        return std::all_of(values.begin(), values.end(), [](double x) { return x == std::floor(x) && x < 0x1p28; });
    };
    // An entry reaches 3 ceilings when barred, and moves by up to 16 products in the middle of an update.
    return whole(costs.flow) && whole(costs.distance) && whole(costs.linear) &&
           4 * difference_ceiling(costs) + 16 * largest(costs.flow) * largest(costs.distance) < 0x1p31;
}

template <class T>
SwapCosts<T>::SwapCosts(const Costs<double>& costs)
    : size(costs.size),
      linear(costs.linear.begin(), costs.linear.end()),
      twin(costs.facility_twin),
      ceiling(static_cast<T>(difference_ceiling(costs))) {
    for (const bool transposed : {true, false}) {
        if (transposed && costs.symmetric) continue;
        std::vector<T> distances(size * size);
        for (int k = 0; k < size; ++k) {
            for (int i = 0; i < size; ++i) {
                distances[k * size + i] = static_cast<T>(costs.distance[transposed ? i * size + k : k * size + i]);
            }
        }
        layers.push_back({FlowMatrix<T>(costs.flow, size, transposed, largest(costs.distance)), std::move(distances)});
    }
}

template <class T>
SwapTable<T>::SwapTable(const SwapCosts<T>& costs)
    : costs_(costs),
      lanes_(costs.vector_bytes / sizeof(T)),
      padded_(costs.layers[0].flow_into.stride() + lanes_),
      column_start_(costs.size),
      steps_(4 * padded_),
      partners_(padded_),
      column_minimum_(padded_),
      sums_(costs.layers[0].flow_into.stride()),
      changes_(costs.size) {
    size_t used = 0;
    for (int last = costs.size - 1; last >= 0; last -= lanes_) {
        for (int j = last; j >= 0 && j > last - lanes_; --j) {
            column_start_[j] = used + lanes_ - 1 - (last - j);
            partners_[lanes_ + j] = static_cast<T>(costs.twin[j]);
        }
        used += static_cast<size_t>(costs.twin[last]) * lanes_;
    }
    table_.resize(used);
}

template <class T>
void SwapTable<T>::add_to_pairs_of(int facility, const T* changes) {
    const int n = costs_.size, lanes = lanes_, own = costs_.twin[facility];
    T* column = table_.data() + column_start_[facility];
    for (int k = 0; k < own; ++k) column[k * lanes] += changes[k];
    int k = facility + 1;
    while (k < n && costs_.twin[k] == own) ++k;
    while (k < n) {
        const int run = std::min(n - k, 1 + ((n - 1 - k) & (lanes - 1)));  // To the end of the strip.
        T* row = &table_[place(facility, k)];
        for (int lane = 0; lane < run; ++lane) row[lane] += changes[k + lane];
        k += run;
    }
}

template <class T>
void SwapTable<T>::sweep(int layer) {
    simd::with_vectors(costs_.vector_bytes,
                       Sweep<T>{table_.data(), column_minimum_.data() + lanes_, &least_, flow_step(layer),
                                distance_step(layer), partners_.data() + lanes_, costs_.size, 4 * costs_.ceiling});
}

template <class T>
bool SwapTable<T>::reset(const Point& point, const ShouldStop& should_stop) {
    const int n = costs_.size;
    const auto& layers = costs_.layers;
    point_ = point;
    cost_ = 0;
    for (int k = 0; k < n; ++k) {
        const T* flows = layers[0].flow_into.row(k);
        const T* distances = &layers[0].distance_into[point[k] * n];
        T sum = costs_.linear.empty() ? 0 : costs_.linear[k * n + point[k]];
        for (int i = 0, end = layers.size() == 1 ? k : n; i < end; ++i) sum += flows[i] * distances[point[i]];
        cost_ += sum;
    }
    std::fill(table_.begin(), table_.end(), 0);
    std::vector<T> own_cost(n);
    for (int j = 0; j < n; ++j) {
        if (n > 200 && should_stop()) return false;
        // sums_[i] becomes the cost of facility i at the location of j, with all the others where they are.
        for (int i = 0; i < n; ++i) sums_[i] = costs_.linear.empty() ? 0 : costs_.linear[i * n + point[j]];
        for (size_t layer = 0; layer < layers.size(); ++layer) {
            const T* from_j = &layers[layers.size() - 1 - layer].distance_into[point[j] * n];
            T* distances = distance_step(layer);
            for (int k = 0; k < n; ++k) distances[k] = from_j[point[k]];
            layers[layer].flow_into.add_weighted_rows(distances, sums_.data());
        }
        own_cost[j] = sums_[j];
        // That count leaves out what i and j cost each other. Each of the two visits to a pair adds half.
        const T* flows = layers[0].flow_into.row(j);
        for (size_t layer = 0; layer < layers.size(); ++layer) {
            const T* distances = distance_step(layer);
            for (int i = 0; i < n; ++i) sums_[i] += flows[i] * distances[i];
        }
        add_to_pairs_of(j, sums_.data());
    }
    for (int j = 0; j < n; ++j) {
        for (int i = 0; i < costs_.twin[j]; ++i) table_[place(i, j)] -= own_cost[i] + own_cost[j];
    }
    std::fill(steps_.begin(), steps_.end(), 0);
    sweep(0);
    return true;
}

template <class T>
void SwapTable<T>::apply(Swap swap) {
    const int n = costs_.size, r = swap.first, s = swap.second;
    const auto& layers = costs_.layers;
    const size_t last = layers.size() - 1;
    const int64_t* p = point_.data();
    const T change = difference(swap);
    T own_entry = table_[place(r, s)] - 2 * change;
    for (size_t layer = 0; layer <= last; ++layer) {
        const T *into_r = layers[layer].flow_into.row(r), *into_s = layers[layer].flow_into.row(s);
        const T *to_r = &layers[layer].distance_into[p[r] * n], *to_s = &layers[layer].distance_into[p[s] * n];
        T *a = flow_step(layer), *b = distance_step(layer);
        for (int k = 0; k < n; ++k) a[k] = into_r[k] - into_s[k];
        for (int k = 0; k < n; ++k) b[k] = to_s[p[k]] - to_r[p[k]];
        own_entry += (a[r] - a[s]) * (b[r] - b[s]);  // The sweep takes it off again.
    }
    // sums_[k] becomes what facility k would cost more at the location of s than at that of r.
    std::fill(sums_.begin(), sums_.end(), 0);
    if (!costs_.linear.empty()) {
        for (int k = 0; k < n; ++k) sums_[k] = costs_.linear[k * n + p[s]] - costs_.linear[k * n + p[r]];
    }
    for (size_t layer = 0; layer <= last; ++layer) {
        layers[layer].flow_into.add_weighted_rows(distance_step(last - layer), sums_.data());
    }
    for (const int moved : {r, s}) {
        simd::with_vectors(costs_.vector_bytes,
                           MovedPairs<T>{changes_.data(),
                                         sums_.data(),
                                         {flow_step(0), flow_step(last)},
                                         {distance_step(0), distance_step(last)},
                                         {layers[0].flow_into.row(moved), layers[last].flow_into.row(moved)},
                                         n,
                                         moved,
                                         r + s - moved,
                                         last == 0});
        add_to_pairs_of(moved, changes_.data());
    }
    table_[place(r, s)] = own_entry;
    for (size_t layer = 0; layer <= last; ++layer) sweep(layer);
    std::swap(point_[r], point_[s]);
    cost_ += change;
}

template <class T>
typename SwapTable<T>::Swap SwapTable<T>::cheapest(int offset) const {
    const T* minima = column_minimum_.data() + lanes_;
    const T least = least_;
    int second = offset;
    while (minima[second] != least) second = second + 1 == costs_.size ? 0 : second + 1;
    const int rows = costs_.twin[second];
    int first = offset % rows;
    while (table_[place(first, second)] != least) first = first + 1 == rows ? 0 : first + 1;
    return {first, second};
}

template struct SwapCosts<int32_t>;
template struct SwapCosts<double>;
template class SwapTable<int32_t>;
template class SwapTable<double>;

}  // namespace zconvex::assignment
