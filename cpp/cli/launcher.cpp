// What the executables from `zconvex link` run: _launcher PYTHON COMMAND ARGUMENTS...
// Starting Python takes longer than 4ti2 needs for a small call, so it is started only where there is no quick answer.
#include <unistd.h>

#include <cstdio>
#include <span>
#include <stdexcept>

#include "formats/quick_call.hpp"

int main(int count, char** words) try {
    const std::span<char*> given(words, count);
    if (given.size() < 3) throw std::invalid_argument("this program is run by those that 'zconvex link' writes");
    std::vector<std::string> arguments(given.begin() + 3, given.end());
    if (const auto text = zconvex::formats::answer_quickly(given[2], arguments)) {
        return std::fputs(text->c_str(), stdout) < 0 ? 1 : 0;
    }
    // -P keeps a numpy.py in the caller's folder from being imported.
    arguments.insert(arguments.begin(), {given[1], "-P", "-m", "zconvex", "--in-full", given[2]});
    std::vector<char*> command;
    command.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) command.push_back(argument.data());
    command.push_back(nullptr);
    execv(command.front(), command.data());
    std::perror(command.front());
    return 127;
} catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "zconvex: %s\n", error.what()));
    return 1;
}
