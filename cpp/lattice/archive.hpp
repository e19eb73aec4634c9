#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "lattice/completion.hpp"

// Completions as bytes that mean the same on every machine.
namespace zconvex::lattice {

using ByteSink = std::function<void(std::span<const uint8_t>)>;

void write_completions(const std::vector<Completion>& completions, const ByteSink& sink);

// `ranges` are those of the whole lattice. Throws std::invalid_argument if the bytes are malformed.
std::vector<Completion> read_completions(std::span<const uint8_t> bytes, const std::vector<Range>& ranges);

}  // namespace zconvex::lattice
