// LU factors and a list of the exchanges since, for large programs.
//
// The equations are R z - t = 0. A row that was in the basis at the last factorisation keeps its own position and needs
// no factors, so these cover only the variables in the basis, on the other rows.

#include "methods/prices/basis.hpp"
#include "methods/prices/factors.hpp"

namespace zconvex::prices {

namespace {

constexpr double negligible = 1e-13;
constexpr double least_multiple = 1e-11;
constexpr size_t most_exchanges = 100;

// What copies of a basis share, since it does not change or is only scratch. They must stay on one thread.
struct Matrix {
    Lines rows;
    Lines columns;
    std::vector<double> edge;  // The last row of the inverse.
    std::vector<double> column;
    std::vector<double> by_variable;
    std::vector<int> touched;
};

struct Factorisation {
    Factors factors;
    std::vector<int> matched;  // The variables' positions.
    Lines outer_columns;       // For each of those, the variable's entries in the rows that have none.
    Lines outer_rows;
    std::vector<int> unmatched;
};

struct Exchange {
    int position;
    double pivot;
    std::vector<Entry> others;
};

class SparseBasis final : public Basis {
public:
    explicit SparseBasis(const FloatProgram& program)
        : n_(program.n), m_(program.height()), matrix_(std::make_shared<Matrix>()) {
        matrix_->rows = program.rows;
        for (int i = 0; i < m_; ++i) {
            for (int place = program.rows.starts[i]; place < program.rows.starts[i + 1]; ++place) {
                matrix_->rows.entries[place].value /= program.scale[n_ + i];
            }
        }
        matrix_->columns = matrix_->rows.transposed(n_);
        matrix_->by_variable.resize(n_);
        matrix_->column.resize(m_);
    }

    std::unique_ptr<Basis> copy() const override { return std::make_unique<SparseBasis>(*this); }
    void assign(const Basis& other) override { *this = static_cast<const SparseBasis&>(other); }
    size_t bytes() const override { return 4 * n_ + 16 * (m_ + exchanged_entries_ / 4); }
    bool is_worn() const override { return exchanges_.size() >= most_exchanges || extra_work_ > work_to_factorise_; }

    void choose(const std::vector<bool>& is_wanted) override {
        std::vector<int> variables;
        Lines kernel;
        for (int j = 0; j < n_; ++j) {
            if (!is_wanted[j]) continue;
            variables.push_back(j);
            for (const Entry& entry : matrix_->columns[j]) {
                if (!is_wanted[n_ + entry.index]) kernel.entries.push_back(entry);
            }
            kernel.end_line();
        }
        auto fresh = std::make_shared<Factorisation>(Factorisation{Factors(kernel, m_), {}, {}, {}, {}});
        std::vector<int> members(m_);
        for (int i = 0; i < m_; ++i) members[i] = n_ + i;
        for (int column = 0; column < kernel.size(); ++column) {
            if (const int row = fresh->factors.row_of(column); row >= 0) members[row] = variables[column];
        }
        std::vector<double> weights(m_, 1);
        for (int i = 0; i < m_; ++i) {
            if (!positions_.empty() && positions_[members[i]] >= 0) weights[i] = weights_[positions_[members[i]]];
            if (!(weights[i] < 1e12)) weights[i] = 1;
            (members[i] < n_ ? fresh->matched : fresh->unmatched).push_back(i);
            if (members[i] < n_) {
                for (const Entry& entry : matrix_->columns[members[i]]) {
                    if (members[entry.index] >= n_) fresh->outer_columns.entries.push_back(entry);
                }
            }
            fresh->outer_columns.end_line();
        }
        fresh->outer_rows = fresh->outer_columns.transposed(m_);
        members_ = std::move(members);
        weights_ = std::move(weights);
        positions_.assign(n_ + m_, -1);
        for (int i = 0; i < m_; ++i) positions_[members_[i]] = i;
        work_to_factorise_ =
            40 * (fresh->factors.entries() + variables.size()) + 10 * (matrix_->rows.entries.size() + m_);
        factorisation_ = std::move(fresh);
        work_ += static_cast<int64_t>(work_to_factorise_);
        exchanges_.clear();
        exchanged_entries_ = extra_work_ = 0;
    }

    void row(int position, std::vector<Entry>& multiples) override {
        std::vector<double>& edge = matrix_->edge;
        std::vector<double>& sums = matrix_->by_variable;
        std::vector<int>& touched = matrix_->touched;
        edge.assign(m_, 0);
        edge[position] = 1;
        solve_transposed(edge);
        multiples.clear();
        touched.clear();
        double length = 0;
        for (int i = 0; i < m_; ++i) {
            const double factor = edge[i];
            if (std::abs(factor) <= negligible) continue;
            length += factor * factor;
            if (positions_[n_ + i] < 0 && std::abs(factor) > least_multiple) multiples.push_back({n_ + i, factor});
            for (const auto [j, value] : matrix_->rows[i]) {
                if (sums[j] == 0) touched.push_back(j);
                sums[j] -= factor * value;
            }
        }
        for (const int j : touched) {
            if (positions_[j] < 0 && std::abs(sums[j]) > least_multiple) multiples.push_back({j, sums[j]});
            sums[j] = 0;
        }
        weights_[position] = length;
        work_ += static_cast<int64_t>(6 * m_ + 2 * (factorisation_->factors.entries() + exchanged_entries_) +
                                      touched.size());
    }

    void follow(std::span<const Entry> moves, std::vector<double>& values) override {
        const std::vector<double>& column = solved(moves);
        for (int i = 0; i < m_; ++i) values[i] -= column[i];
    }

    double exchange(int position, int entering, double rise, std::vector<double>& values) override {
        const Entry unit{entering, 1};
        const std::vector<double>& column = solved({&unit, 1});
        std::vector<double>& products = matrix_->edge;
        solve(products);
        const double pivot = column[position];
        const double move = -rise / pivot;
        const double length = weights_[position];
        auto exchange = std::make_shared<Exchange>(Exchange{position, pivot, {}});
        thread_local std::vector<Entry> others;
        others.clear();
        for (int i = 0; i < m_; ++i) {
            if (std::abs(column[i]) <= negligible || i == position) continue;
            others.push_back({i, column[i]});
            values[i] -= column[i] * move;
            const double ratio = column[i] / pivot;
            weights_[i] = std::max(weights_[i] + ratio * (ratio * length - 2 * products[i]), 1e-4);
        }
        weights_[position] = length / (pivot * pivot);
        exchange->others = others;
        exchanged_entries_ += others.size() + 1;
        extra_work_ += 2 * exchanged_entries_;
        exchanges_.push_back(std::move(exchange));
        positions_[members_[position]] = -1;
        members_[position] = entering;
        positions_[entering] = position;
        return move;
    }

private:
    const std::vector<double>& solved(std::span<const Entry> moves) {
        std::vector<double>& x = matrix_->column;
        std::ranges::fill(x, 0);
        for (const auto [k, move] : moves) {
            if (k >= n_) {
                x[k - n_] -= move;
            } else {
                for (const auto [i, value] : matrix_->columns[k]) x[i] += value * move;
            }
        }
        solve(x);
        return x;
    }

    void solve(std::vector<double>& x) const {
        const Factorisation& base = *factorisation_;
        base.factors.solve(x);
        for (const int i : base.unmatched) x[i] = -x[i];
        if (!base.outer_columns.entries.empty()) {
            for (const int position : base.matched) {
                const double factor = x[position];
                if (factor == 0) continue;
                for (const auto [i, value] : base.outer_columns[position]) x[i] += value * factor;
            }
        }
        for (const auto& exchange : exchanges_) {
            double& own = x[exchange->position];
            if (std::abs(own) <= negligible) continue;
            const double factor = own /= exchange->pivot;
            for (const auto [i, value] : exchange->others) x[i] -= value * factor;
        }
    }

    void solve_transposed(std::vector<double>& x) const {
        for (auto exchange = exchanges_.rbegin(); exchange != exchanges_.rend(); ++exchange) {
            double sum = x[(*exchange)->position];
            for (const auto [i, value] : (*exchange)->others) sum -= value * x[i];
            x[(*exchange)->position] = std::abs(sum) > negligible ? sum / (*exchange)->pivot : 0;
        }
        const Factorisation& base = *factorisation_;
        for (const int i : base.unmatched) {
            const double factor = x[i];
            if (factor == 0) continue;
            for (const auto [position, value] : base.outer_rows[i]) x[position] += value * factor;
            x[i] = -factor;
        }
        base.factors.solve_transposed(x);
    }

    int n_;
    int m_;
    std::shared_ptr<Matrix> matrix_;
    std::shared_ptr<const Factorisation> factorisation_;
    std::vector<std::shared_ptr<const Exchange>> exchanges_;
    size_t exchanged_entries_ = 0;
    size_t extra_work_ = 0;
    size_t work_to_factorise_ = 0;
};

}  // namespace

std::unique_ptr<Basis> sparse_basis(const FloatProgram& program) { return std::make_unique<SparseBasis>(program); }

}  // namespace zconvex::prices
