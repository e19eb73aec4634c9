#pragma once

#include <array>

#include "common/simd.hpp"
#include "common/stop.hpp"
#include "methods/prices/basis.hpp"
#include "methods/prices/line_search.hpp"

namespace zconvex::prices {

// Where a simplex method starts. Any prices and any basis will do, as each coordinate can stand wherever its price
// makes it cheapest.
struct Start {
    std::vector<double> prices;  // By coordinate. Those of the variables follow from the rows'.
    std::vector<double> places;
    std::vector<bool> is_basic;

    static Start cold(const FloatProgram& program);
    // For a program that was narrowed from the whole one, which this start is for.
    Start for_part(const FloatProgram& part) const;
};

// The dual simplex method on the coordinates, with each cost continued by lines between the integers. It only guides.
//
// Outside the basis a coordinate stands at an integer, with its price between the slopes on either side. One in the
// basis has the price of some segment, and a value that follows from the others'. While such a value is outside its
// segment, the prices can be improved.
class Simplex {
public:
    enum class Ending { optimal, cut_off, unfinished };

    // All that changes in a solve, but the basis.
    struct Position {
        struct Side {
            double slope;
            double end;
        };
        Box box;
        std::vector<double> prices;
        std::vector<double> places;              // In the basis, the lower end of the segment.
        std::vector<std::array<Side, 2>> sides;  // Outside it, the segments below and above.
        std::vector<double> values;              // These three are by position, and in units of `scale`.
        std::vector<double> firsts;
        std::vector<double> lasts;
        std::vector<Entry> moves;  // Which the values have not yet followed.
        double objective = 0;
    };
    struct Saved {
        Position position;
        std::unique_ptr<Basis> basis;
    };

    // `unit` is the least difference between values of the objective, or 0.
    Simplex(const FloatProgram& program, const Start& start, double unit, Stop& stop);

    // Stops as soon as the objective passes the cutoff, which it does wherever no real point is feasible.
    Ending solve(double cutoff, int64_t most_steps);
    // Narrows an interval, which must not become empty.
    void restrict(int k, double lower, double upper);
    // Computes again what rounding has made drift.
    void refresh();

    void save(Saved& saved) const;
    void restore(const Saved& saved);
    // The same, but it leaves `saved` useless.
    void take(Saved& saved);
    size_t bytes() const { return 80 * at_.prices.size() + basis_->bytes(); }
    Start start() const;

    const Box& box() const { return at_.box; }
    std::span<const double> row_prices() const { return std::span(at_.prices).subspan(program_.n); }
    const std::vector<double>& places() const { return at_.places; }
    const std::vector<int>& basics() const { return basis_->members(); }
    double value(int k) const {
        const int position = basis_->position_of(k);
        return position < 0 ? at_.places[k] : at_.values[position] * program_.scale[k];
    }
    double objective() const { return at_.objective; }
    void correct_objective(double objective) { at_.objective = objective; }
    int64_t work() const { return work_; }

private:
    void choose_tilts(double unit);
    void start_from(const std::vector<bool>& is_basic);
    void settle(int k);
    void stand(int k, double t);
    void hold(int position, double first, double last);
    void follow_moves();
    int most_violated() const;
    // False if the objective has passed the cutoff.
    bool step(int position, double cutoff);
    double line_up_movers(int position, int way);

    const FloatProgram& program_;
    Stop& stop_;
    Position at_;
    std::unique_ptr<Basis> basis_;
    LineSearch line_search_;
    int64_t work_between_checks_;  // The work does not count the values of curves.
    // Tiny slopes that are added to the costs, so that prices do not pass many of them at once and go in circles.
    std::vector<double> tilts_;
    std::vector<double> inverse_scales_;
    std::vector<Entry> row_;
    int vector_bytes_ = simd::vector_bytes();
    int64_t work_ = 0;
    int64_t work_at_check_ = 0;
};

}  // namespace zconvex::prices
