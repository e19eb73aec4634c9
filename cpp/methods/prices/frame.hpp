#pragma once

#include "canonical/program.hpp"
#include "common/stop.hpp"
#include "methods/prices/float_program.hpp"

namespace zconvex::prices {

// An end of a coordinate's interval in the box that is not the program's own: that one is open or too far for doubles.
struct Wall {
    int coordinate;
    int way;  // 1 for an upper end, -1 for a lower one.
};

// Of the grids of real rows with curved costs. A fine one gives a sharper bound, in far more steps of the simplex
// method.
enum class Fineness { coarse, fine };

// A program in doubles around an integer point, and the way back to exact numbers.
struct Frame {
    enum class Fit { good, empty, beyond_doubles };

    Fit fit = Fit::good;
    std::vector<Grid> grids;  // By coordinate.
    FloatProgram program;
    std::vector<Wall> walls;
    bool has_coarse_grids = false;
    double rise_off_the_grids = 0;  // The most that real rows can cost more than at the ends of their grids.

    double place_of(const Wall& wall) const {
        return (wall.way < 0 ? program.box.lower : program.box.upper)[wall.coordinate];
    }
    // The value at which a coordinate's curve is 0.
    Integer anchor(int k) const { return grids[k].at(program.curves[k].anchor()); }
    Fractions anchors() const;
};

// Each variable's value nearest to 0.
std::vector<Integer> plain_point(const std::vector<Coordinate>& coordinates, size_t n);

// `point` lies within the variables' bounds. Where they are open or far, walls stand at the distance `reach`.
Frame frame_around(const canonical::Program& program, const std::vector<Coordinate>& coordinates,
                   const std::vector<Integer>& point, double reach, Fineness fineness, StopPoller& poller);

}  // namespace zconvex::prices
