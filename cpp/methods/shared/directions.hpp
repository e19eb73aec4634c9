#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/integer.hpp"

namespace zconvex {

// Test vectors, one per ± pair, laid out for scanning. A vector is a list of moves, and a move is "coordinate j
// changes by d". Few moves are distinct, so a scan prices each once and then only adds. Move m ^ 1 undoes move m.
class Directions {
public:
    struct Move {
        uint32_t coordinate;
        Integer change;
    };

    // `entries` holds `count` vectors of `width` coordinates each. They are scanned in this order.
    template <class Entry>
    Directions(std::span<const Entry> entries, size_t count, size_t width);

    size_t size() const { return starts_.size() - 1; }
    size_t width() const { return first_move_.size() - 1; }
    size_t longest_support() const { return longest_support_; }
    std::span<const uint32_t> moves_of(size_t vector) const {
        return {vector_moves_.data() + starts_[vector], vector_moves_.data() + starts_[vector + 1]};
    }
    const std::vector<Move>& moves() const { return moves_; }
    // The moves of coordinate j are first_move(j) up to first_move(j + 1).
    uint32_t first_move(size_t coordinate) const { return first_move_[coordinate]; }

private:
    std::vector<Move> moves_;
    std::vector<uint32_t> first_move_{0};
    std::vector<uint32_t> vector_moves_;
    std::vector<size_t> starts_{0};
    size_t longest_support_ = 0;
};

}  // namespace zconvex
