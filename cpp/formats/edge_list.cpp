#include "formats/edge_list.hpp"

#include <algorithm>
#include <charconv>

#include "formats/numbers.hpp"

namespace zconvex::formats {
namespace {

class EdgeListReader {
public:
    EdgeListReader(Text text, EdgeMeaning meaning, Caller& caller) : text_(text), meaning_(meaning), caller_(caller) {}

    Draft read() {
        if (!next_line() || fields_.size() != 2) refuse_line("the numbers of vertices and of edges");
        const int64_t n = whole(fields_[0], "the number of vertices"), m = whole(fields_[1], "the number of edges");
        if (n < 1 || n > most_vertices) throw Refusal("the number of vertices must be from 1 to 2,000,000");
        slopes_.resize(n);
        for (int64_t count = 0; count < m; ++count) {
            if (!next_line()) {
                throw Refusal(concatenated("the file stops after ", std::to_string(count), " of its ",
                                           std::to_string(m), " edges, so it is cut off or the count is wrong"));
            }
            if (count == 0) is_weighted_ = fields_.size() != 2;
            if (fields_.size() != (is_weighted_ ? 3 : 2)) {
                refuse_line(is_weighted_ ? "two vertices and a weight"
                                         : "two vertices, as the first edge has no weight");
            }
            const int64_t i = vertex(fields_[0]), j = vertex(fields_[1]);
            add(i, j, is_weighted_ ? exact_number(fields_[2], caller_) : Fraction{1});
        }
        if (next_line()) throw Refusal(concatenated("there are more than the ", std::to_string(m), " edges declared"));
        refuse_mirrored_edges();
        for (int64_t j = 0; j < n; ++j) {
            draft_.make_binary(draft_.add_variable(concatenated("x", std::to_string(j + 1))));
            draft_.linear.set(j, slopes_[j]);
        }
        draft_.maximize = meaning_ == EdgeMeaning::maximum_cut;
        return std::move(draft_);
    }

    int64_t line_number = 0;

private:
    static constexpr int64_t most_vertices = 2'000'000;
    static constexpr size_t most_quoted = 40;

    bool next_line() {
        while (!text_.empty()) {
            caller_.count_step();
            ++line_number;
            line_ = take_line(text_);
            line_ = trimmed(line_.substr(0, line_.find_first_of("#%")));
            split(line_, fields_);
            if (!fields_.empty()) return true;
        }
        return false;
    }

    [[noreturn]] void refuse_line(Text expected) const {
        throw Refusal(concatenated("expected ", expected, ", separated by blanks, but found ",
                                   caller_.quoted(line_, most_quoted)));
    }

    int64_t whole(Text word, Text meaning) const {
        int64_t value = 0;
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
        if (error == std::errc() && end == word.data() + word.size() && value >= 0) return value;
        throw Refusal(concatenated("expected ", meaning, ", but found ", caller_.quoted(word, most_quoted)));
    }

    int64_t vertex(Text word) const {
        const int64_t number = whole(word, "a vertex");
        if (1 <= number && number <= std::ssize(slopes_)) return number - 1;
        throw Refusal(
            concatenated("there is no vertex ", word, ", as they count from 1 to ", std::to_string(slopes_.size())));
    }

    // An edge is cut if x_i + x_j - 2 x_i x_j is 1, which a loop never is.
    void add(int64_t i, int64_t j, const Fraction& weight) {
        const bool is_cut = meaning_ == EdgeMeaning::maximum_cut;
        if (is_cut != (i == j)) slopes_[i] = in_lowest_terms(slopes_[i] + weight);
        if (i == j) return;
        if (is_cut) slopes_[j] = in_lowest_terms(slopes_[j] + weight);
        draft_.products.add(i, j, in_lowest_terms(weight * Integer(is_cut ? -2 : 2)));
        if (i > j) backwards_.push_back({j, i, line_number});
    }

    // Such a file may list a whole symmetric matrix, which would count double.
    void refuse_mirrored_edges() {
        std::ranges::sort(backwards_);
        for (size_t k = 0; k < draft_.products.size() && !backwards_.empty(); ++k) {
            const int64_t i = draft_.products.rows[k], j = draft_.products.columns[k];
            const auto mirror = std::ranges::lower_bound(backwards_, std::array<int64_t, 3>{i, j, 0});
            if (mirror == backwards_.end() || (*mirror)[0] != i || (*mirror)[1] != j) continue;
            line_number = (*mirror)[2];
            throw Refusal(concatenated("the edge between ", std::to_string(i + 1), " and ", std::to_string(j + 1),
                                       " is listed in both directions; list each in one only"));
        }
    }

    Text text_, line_;
    EdgeMeaning meaning_;
    Caller& caller_;
    Fields fields_;
    bool is_weighted_ = true;
    std::vector<Fraction> slopes_;
    std::vector<std::array<int64_t, 3>> backwards_;  // The ends and the line of each edge that leads to a lower vertex.
    Draft draft_;
};

}  // namespace

Draft read_edge_list(Text text, EdgeMeaning meaning, Caller& caller) {
    EdgeListReader reader(text, meaning, caller);
    try {
        return reader.read();
    } catch (const Refusal& refusal) {
        throw Refusal(refusal.what(), reader.line_number);
    }
}

}  // namespace zconvex::formats
