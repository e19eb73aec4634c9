// The whole tableau, for small programs: one pass over it makes an exchange and gives the exact lengths of all edges.

#include <numeric>

#include "common/simd.hpp"
#include "methods/prices/basis.hpp"

namespace zconvex::prices {

namespace {

constexpr int lanes = 8;
constexpr double negligible_in_a_row = 1e-11;
constexpr double least_first_pivot = 1e-7;
constexpr int exchanges_until_worn = 1000;

// Subtracts from each row the multiple of the pivot row that clears its entry in the column.
struct Pivoting {
    double* tableau;
    int height;
    int width;
    int pivot_row;
    int column;
    const double* factors;
    double* weights;

    template <int Bytes>
    [[gnu::always_inline]] void run() const {
        using Vector = simd::Vector<double, Bytes>;
        constexpr int step = Bytes / sizeof(double);
        const double* source = tableau + static_cast<size_t>(pivot_row) * width;
        for (int i = 0; i < height; ++i) {
            const double factor = factors[i];
            double* target = tableau + static_cast<size_t>(i) * width;
            if (i != pivot_row) target[column] = 0;
            if (factor == 0 && i != pivot_row) continue;
            Vector squares[lanes / step] = {};
            for (int j = 0; j < width; j += lanes) {
                for (int part = 0; part < lanes / step; ++part) {
                    Vector own;
                    Vector other;
                    simd::load(own, target + j + part * step);
                    simd::load(other, source + j + part * step);
                    own += factor * other;
                    simd::store(own, target + j + part * step);
                    squares[part] += own * own;
                }
            }
            double sums[lanes];
            std::memcpy(sums, squares, sizeof sums);
            weights[i] =
                1 + (((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])));
        }
    }
};

class DenseBasis final : public Basis {
public:
    explicit DenseBasis(const FloatProgram& program)
        : program_(&program), width_((program.n + lanes - 1) / lanes * lanes), factors_(program.height()) {}

    std::unique_ptr<Basis> copy() const override { return std::make_unique<DenseBasis>(*this); }
    void assign(const Basis& other) override { *this = static_cast<const DenseBasis&>(other); }
    size_t bytes() const override { return sizeof(double) * (tableau_.size() + 3 * positions_.size()); }
    bool is_worn() const override { return exchanges_ > exchanges_until_worn; }

    void choose(const std::vector<bool>& is_wanted) override {
        const int n = program_->n;
        const int m = program_->height();
        tableau_.assign(static_cast<size_t>(m) * width_, 0);
        members_.resize(m);
        outsiders_.resize(n);
        std::iota(members_.begin(), members_.end(), n);
        std::iota(outsiders_.begin(), outsiders_.end(), 0);
        columns_ = outsiders_;
        columns_.resize(n + m);
        positions_.assign(n + m, -1);
        weights_.assign(m, 1);
        for (int i = 0; i < m; ++i) {
            positions_[n + i] = i;
            for (const auto [j, value] : program_->rows[i]) {
                // A fixed variable can have entries of any size. It is left out, and its effect is found row by row.
                if (is_fixed(j)) continue;
                at(i, j) = value / program_->scale[n + i];
                weights_[i] += at(i, j) * at(i, j);
            }
        }
        for (int j = 0; j < n; ++j) {
            if (!is_wanted[j]) continue;
            int best = -1;
            double largest = least_first_pivot;
            for (int i = 0; i < m; ++i) {
                if (is_wanted[members_[i]] || std::abs(at(i, j)) <= largest) continue;
                best = i;
                largest = std::abs(at(i, j));
            }
            if (best >= 0) pivot(best, j);
        }
        exchanges_ = 0;
    }

    void row(int position, std::vector<Entry>& multiples) override {
        multiples.resize(program_->n);
        const double* entries = &at(position, 0);
        size_t count = 0;
        for (int j = 0; j < program_->n; ++j) {
            multiples[count] = {outsiders_[j], entries[j]};
            count += static_cast<size_t>(std::abs(entries[j]) > negligible_in_a_row);
        }
        multiples.resize(count);
    }

    void follow(std::span<const Entry> moves, std::vector<double>& values) override {
        for (const auto [k, move] : moves) {
            if (k >= program_->n || !is_fixed(k)) {
                add_column(columns_[k], move, values);
                continue;
            }
            for (const auto [i, value] : program_->columns[k]) {
                const int row = program_->n + i;
                const double share = move * value / program_->scale[row];
                if (positions_[row] >= 0) {
                    values[positions_[row]] += share;
                } else {
                    add_column(columns_[row], -share, values);
                }
            }
        }
    }

    double exchange(int position, int entering, double rise, std::vector<double>& values) override {
        const int column = columns_[entering];
        const double move = rise / at(position, column);
        pivot(position, column);
        for (size_t i = 0; i < values.size(); ++i) values[i] += factors_[i] * move;
        ++exchanges_;
        return move;
    }

private:
    double& at(int position, int column) { return tableau_[static_cast<size_t>(position) * width_ + column]; }
    bool is_fixed(int j) const { return program_->box.lower[j] == program_->box.upper[j]; }

    void add_column(int column, double factor, std::vector<double>& values) {
        for (int i = 0; i < program_->height(); ++i) values[i] += at(i, column) * factor;
    }

    void pivot(int position, int column) {
        const int m = program_->height();
        for (int i = 0; i < m; ++i) factors_[i] = std::abs(at(i, column)) > 1e-14 ? at(i, column) : 0;
        const double inverse = 1 / at(position, column);
        factors_[position] = 0;
        at(position, column) = -1;
        for (double& entry : std::span(&at(position, 0), width_)) entry *= -inverse;
        simd::with_vectors(vector_bytes_,
                           Pivoting{tableau_.data(), m, width_, position, column, factors_.data(), weights_.data()});
        work_ += static_cast<int64_t>(tableau_.size()) / 4;
        std::swap(members_[position], outsiders_[column]);
        positions_[members_[position]] = position;
        positions_[outsiders_[column]] = -1;
        columns_[outsiders_[column]] = column;
    }

    const FloatProgram* program_;
    int width_;
    int vector_bytes_ = simd::vector_bytes();
    int exchanges_ = 0;
    simd::AlignedVector<double> tableau_;
    std::vector<int> outsiders_;  // By column.
    std::vector<int> columns_;    // By coordinate.
    std::vector<double> factors_;
};

}  // namespace

std::unique_ptr<Basis> dense_basis(const FloatProgram& program) { return std::make_unique<DenseBasis>(program); }

}  // namespace zconvex::prices
