#include "methods/semidefinite/balls.hpp"

#include <algorithm>
#include <cmath>

namespace zconvex::semidefinite {

Ball::Ball(const Row& row) {
    double squares = 0;
    for (const auto& [vertex, coefficient] : row.entries)
        squares += vertex == 0 ? 0 : std::pow(to_double(coefficient), 2);
    scale = 1 / std::sqrt(std::max(squares, 1.0));
    radius = static_cast<float>(to_double(row.radius) * scale);
    for (const auto& [vertex, coefficient] : row.entries) {
        vertices.push_back(vertex);
        coefficients.push_back(static_cast<float>(to_double(coefficient) * scale));
    }
}

std::vector<float> Balls::choose(const std::vector<float>& stiffness) {
    constexpr float nearly = 0.1F;
    std::erase_if(chosen, [&](int r) { return all[r].price_length == 0 && all[r].excess < -nearly * all[r].radius; });
    at_vertex.resize(stiffness.size());
    for (auto& incidences : at_vertex) incidences.clear();
    for (const int r : chosen) {
        for (size_t k = 0; k < all[r].vertices.size(); ++k)
            at_vertex[all[r].vertices[k]].push_back({r, all[r].coefficients[k]});
    }
    std::vector<float> damping(stiffness.size());
    for (const int r : chosen) {
        Ball& ball = all[r];
        float give = 1e-20F;
        for (size_t k = 0; k < ball.vertices.size(); ++k) {
            const int i = ball.vertices[k];
            if (i > 0)
                give += ball.coefficients[k] * ball.coefficients[k] * static_cast<float>(at_vertex[i].size()) /
                        stiffness[i];
        }
        ball.penalty = std::sqrt(static_cast<float>(ball.vertices.size())) / give;
        for (size_t k = 0; k < ball.vertices.size(); ++k) {
            damping[ball.vertices[k]] += ball.penalty * ball.coefficients[k] * ball.coefficients[k];
        }
    }
    return damping;
}

}  // namespace zconvex::semidefinite
