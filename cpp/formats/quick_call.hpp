#pragma once

#include <optional>
#include <string>
#include <vector>

namespace zconvex::formats {

// Answers a call of graver, hilbert or zsolve that has plain flags, small plain files and a quick result, and returns
// what to print. Anything else, a mistake included, it leaves to zconvex.cli.drop_in, which starts afresh.
std::optional<std::string> answer_quickly(std::string command, const std::vector<std::string>& arguments);

}  // namespace zconvex::formats
