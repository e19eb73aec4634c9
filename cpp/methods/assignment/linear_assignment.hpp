#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace zconvex::assignment {

// The linear assignment problem on a square matrix of integers.
template <class Word>
class LinearAssignment {
public:
    std::vector<Word> matrix;

    // The Hungarian method by shortest paths. The prices are dual feasible throughout, so it may end at any row:
    // it returns a lower bound, which is the minimum unless it has reached `enough` or was stopped.
    Word solve(int size, Word enough, const auto& stopped) {
        m_ = size;
        row_price_.resize(m_);
        column_price_.resize(m_);
        row_at_.assign(m_, -1);
        Word total = 0;
        for (int i = 0; i < m_; ++i) {
            total += row_price_[i] = *std::min_element(&matrix[i * m_], &matrix[i * m_] + m_);
        }
        for (int j = 0; j < m_; ++j) column_price_[j] = matrix[j] - row_price_[0];
        for (int i = 1; i < m_; ++i) {
            for (int j = 0; j < m_; ++j)
                column_price_[j] = std::min(column_price_[j], matrix[i * m_ + j] - row_price_[i]);
        }
        for (int j = 0; j < m_; ++j) total += column_price_[j];
        for (int row = 0; row < m_ && total < enough && !stopped(); ++row) total += augment(row);
        return total;
    }

    // What that bound rises by, at least, if `row` takes `column`.
    Word reduced_cost(int row, int column) const {
        return matrix[row * m_ + column] - row_price_[row] - column_price_[column];
    }

    // The column of each row, or nothing if the solve ended early.
    std::vector<int64_t> permutation() const {
        std::vector<int64_t> columns(m_);
        for (int column = 0; column < m_; ++column) {
            if (row_at_[column] < 0) return {};
            columns[row_at_[column]] = column;
        }
        return columns;
    }

private:
    // Matches one more row along a shortest path of reduced costs, whose length it returns.
    Word augment(int root) {
        length_.resize(m_);
        previous_.assign(m_, -1);
        columns_.resize(m_);
        for (int j = 0; j < m_; ++j) {
            length_[j] = reduced_cost(root, j);
            columns_[j] = j;
        }
        int settled = 0, column = 0;
        while (true) {
            int nearest = settled;
            for (int k = settled + 1; k < m_; ++k) {
                const Word gap = length_[columns_[k]] - length_[columns_[nearest]];
                if (gap < 0 || (gap == 0 && row_at_[columns_[k]] < 0)) nearest = k;
            }
            std::swap(columns_[settled], columns_[nearest]);
            column = columns_[settled];
            const int row = row_at_[column];
            if (row < 0) break;
            for (int k = ++settled; k < m_; ++k) {
                const int j = columns_[k];
                if (const Word through = length_[column] + reduced_cost(row, j); through < length_[j]) {
                    length_[j] = through;
                    previous_[j] = column;
                }
            }
        }
        const Word length = length_[column];
        row_price_[root] += length;
        for (int k = 0; k < settled; ++k) {
            const int j = columns_[k];
            row_price_[row_at_[j]] += length - length_[j];
            column_price_[j] -= length - length_[j];
        }
        for (; previous_[column] >= 0; column = previous_[column]) row_at_[column] = row_at_[previous_[column]];
        row_at_[column] = root;
        return length;
    }

    int m_ = 0;
    std::vector<int> row_at_, previous_, columns_;
    std::vector<Word> row_price_, column_price_, length_;
};

}  // namespace zconvex::assignment
