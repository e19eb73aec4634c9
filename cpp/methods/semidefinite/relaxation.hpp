#pragma once

// The semidefinite relaxation of a sign program, at low rank: each sign becomes a unit vector, and each product an
// inner product. The vectors descend on the Lagrangian while the prices of inequalities and rows climb on it. All of
// this is in floats and proves nothing: certificate.hpp decides what the prices are worth.

#include "methods/semidefinite/kernels.hpp"
#include "methods/shared/random.hpp"

namespace zconvex::semidefinite {

// What a node leaves to its children. Prices are for the objective times `scale`, a power of two.
struct Iterate {
    double scale = 1;
    float speed = 1;  // Of the inequalities' prices.
    Table vectors;
    std::vector<float> diagonal;  // The prices of the vectors' lengths: how hard each is pulled outwards.
    Inequalities inequalities;
    std::vector<int> row_ids;
    Table row_prices;

    size_t bytes() const;
};

class Relaxation {
public:
    Relaxation(const SignProgram& program, Kernels kernels, Random& random);
    // `merges` leads from the parent's vertices to the program's.
    Relaxation(const SignProgram& program, const Iterate& parent, const Merges& merges, Kernels kernels,
               Random& random);

    // Must follow any change of the inequalities or the rank. It chooses the rows that matter, and the steps' lengths.
    void prepare();

    // Left alone, the vectors give up directions that later prices need, and regain them only slowly. A barrier keeps
    // all in use, as in an interior-point method, and lowers the bound by about `cost`. Its force stays as it is until
    // the next call. Returns about how many directions are not needed.
    float spread(double cost);
    void widen(Random& random);  // Raises the rank.

    void step();
    // A step that leaves the prices of the inequalities alone, to find the best diagonal for them.
    void settle();

    // Of the Lagrangian, without the program's constant. It tends to the bound, from either side.
    double estimate() const;
    double mean_pull() const;  // In the program's units. A branching raises the bound by about half of it.
    float product(int i, int j) const;
    double weight_of(int i) const;  // How much depends on a vertex.

    const SignProgram& program;
    const Kernels kernels;
    Iterate iterate;
    Balls balls;

private:
    Relaxation(const SignProgram& program, int rank, Kernels kernels);
    void shake(float size, Random& random);
    std::vector<float> stiffness() const;
    void choose_rows(const std::vector<float>& stiffness);
    void choose_steps(const std::vector<float>& stiffness);
    void price_inequalities(float speed);
    void sweep(const std::vector<float>& damping, float over_relaxation);

    struct Course {
        float step;
        float applied = 0;  // The price that is in the couplings.
        float last_move = 0;
    };

    Couplings couplings_;
    std::vector<float> own_stiffness_;  // The length of each vertex's weights.
    std::vector<Course> courses_;       // By inequality.
    std::vector<float> damping_, row_damping_;
    Table spreading_;
    bool is_settling_ = false;
};

}  // namespace zconvex::semidefinite
