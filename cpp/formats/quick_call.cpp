#include "formats/quick_call.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "formats/text.hpp"
#include "lattice/small_system.hpp"

namespace zconvex::formats {
namespace {

// Starting Python with NumPy takes five times as long, so little is lost where this is not enough.
constexpr double seconds_of_a_quick_call = 0.05;
constexpr off_t largest_quick_file = 1 << 16;
constexpr int64_t most_quick_columns = 512;
constexpr size_t memory_of_a_quick_call = size_t{1} << 23;

struct Declined : std::exception {};

void decline_unless(bool condition) {
    if (!condition) throw Declined();
}

bool is_any(Text word, std::initializer_list<Text> words) { return std::ranges::find(words, word) != words.end(); }

struct Call {
    std::string command;
    std::string project;
    bool is_quiet = false;

    Call(std::string name, const std::vector<std::string>& arguments) : command(std::move(name)) {
        for (size_t k = 0; k < arguments.size(); ++k) {
            const Text word = arguments[k];
            if (is_any(word, {"-q", "--quiet"})) {
                is_quiet = true;
            } else if (is_any(word, {"-G", "-H"}) && command == "zsolve") {
                command = word == "-G" ? "graver" : "hilbert";
            } else if (word.starts_with("-p") || word.starts_with("--precision=")) {
                const Text value = word == "-p" && k + 1 < arguments.size() ? Text(arguments[++k])
                                                                            : word.substr(word[1] == 'p' ? 2 : 12);
                decline_unless(is_any(value, {"32", "64", "gmp", "arbitrary"}));
            } else {
                decline_unless(project.empty() && !word.empty() && word[0] != '-' && word.find('\0') == Text::npos);
                project = word;
            }
        }
        decline_unless(!project.empty());
    }

    std::string path(Text extension) const { return concatenated(project, ".", extension); }
};

std::optional<struct stat> status_of(const std::string& path) {
    struct stat status{};
    return lstat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

int64_t whole_number(Text token) {
    int64_t value = 0;
    const auto [end, error] = std::from_chars(token.begin(), token.end(), value);
    decline_unless(error == std::errc() && end == token.end());
    return value;
}

struct Table {
    int64_t rows = 0;
    int64_t columns = 0;
    std::vector<std::string> tokens;
};

std::optional<Table> table_in(const Call& call, const std::string& extension) {
    const std::string capitals = upper_case(extension);
    for (const std::string& other : {capitals, capitals.substr(0, 1) + extension.substr(1), extension + ".gz"}) {
        decline_unless(!status_of(call.path(other)));
    }
    const auto status = status_of(call.path(extension));
    if (!status) return {};
    decline_unless(S_ISREG(status->st_mode) && status->st_size <= largest_quick_file);
    std::string content(status->st_size + 1, ' ');
    std::FILE* file = std::fopen(call.path(extension).c_str(), "rb");
    decline_unless(file != nullptr);
    const size_t length = std::fread(content.data(), 1, content.size(), file);
    decline_unless(std::fclose(file) == 0 && length + 1 == content.size());
    Table table;
    for (size_t start = 0; (start = content.find_first_not_of(" \t\r\n", start)) != std::string::npos;) {
        const size_t end = content.find_first_of(" \t\r\n", start);
        table.tokens.push_back(content.substr(start, end - start));
        start = end;
    }
    decline_unless(table.tokens.size() >= 2);
    table.rows = whole_number(table.tokens[0]);
    table.columns = whole_number(table.tokens[1]);
    table.tokens.erase(table.tokens.begin(), table.tokens.begin() + 2);
    decline_unless(table.rows >= 0 && table.rows <= most_quick_columns && table.columns > 0 &&
                   table.columns <= most_quick_columns && table.rows * table.columns == std::ssize(table.tokens));
    return table;
}

// The tokens of an optional file, or else the default.
std::vector<std::string> row_in(const Call& call, const std::string& extension, bool is_allowed, size_t length,
                                const std::string& otherwise) {
    const auto table = table_in(call, extension);
    if (!table) return {length, otherwise};
    decline_unless(is_allowed && table->rows == 1 && table->tokens.size() == length);
    return table->tokens;
}

// As in zconvex.formats.fourti2.Project.read_system.
lattice::System system_of(const Call& call) {
    const auto matrix = table_in(call, "mat");
    const auto generators = table_in(call, "lat");
    const auto& table = matrix ? matrix : generators;
    if (!table || (matrix && generators)) throw Declined();
    lattice::System system;
    const size_t m = table->rows;
    const size_t n = system.n = table->columns;
    system.is_lattice = !matrix;
    system.matrix.resize(m);
    for (size_t k = 0; k < m * n; ++k) system.matrix[k / n].emplace_back(whole_number(table->tokens[k]));
    static const std::map<Text, int> relations{{"=", 0}, {"0", 0}, {"<", -1}, {"-1", -1}, {">", 1}, {"1", 1}};
    for (const std::string& token : row_in(call, "rel", matrix && call.command != "graver", m, "=")) {
        decline_unless(relations.contains(token));
        system.relations.push_back(relations.at(token));
    }
    for (const std::string& token : row_in(call, "rhs", matrix && call.command == "zsolve", m, "0")) {
        system.rhs.emplace_back(whole_number(token));
    }
    const auto signs = row_in(call, "sign", true, n,
                              call.command == "graver"    ? "2"
                              : call.command == "hilbert" ? "1"
                                                          : "0");
    const auto lower = row_in(call, "lb", call.command != "hilbert", n, "");
    const auto upper = row_in(call, "ub", true, n, "");
    const auto bound = [](const std::string& token, bool is_signed, int side) -> std::optional<Integer> {
        if (token.empty()) return is_signed ? std::optional<Integer>(0) : std::nullopt;
        if (token == "*" || Integer(whole_number(token)).sign() == -side) return {};
        return whole_number(token);
    };
    for (size_t j = 0; j < n; ++j) {
        decline_unless(is_any(signs[j], {"0", "1", "-1", "2"}));
        system.lower.push_back(bound(lower[j], signs[j] == "1", -1));
        system.upper.push_back(bound(upper[j], signs[j] == "-1", 1));
        system.is_free.push_back(signs[j] == "0");
    }
    return system;
}

std::string text_of(const lattice::Matrix& vectors, size_t n) {
    std::string text = concatenated(std::to_string(vectors.size()), " ", std::to_string(n), "\n");
    for (const lattice::Vector& vector : vectors) {
        for (const Integer& entry : vector) {
            decline_unless(entry.fits_int64());
            text += std::to_string(entry.to_int64());
            text += ' ';
        }
        text.back() = '\n';
    }
    return text;
}

void write_whole(const std::string& path, const std::string& text) {
    const std::string draft = concatenated(path, ".", std::to_string(getpid()), ".part");
    std::FILE* file = std::fopen(draft.c_str(), "wbx");
    decline_unless(file != nullptr);
    bool is_written = std::fwrite(text.data(), 1, text.size(), file) == text.size() && std::fflush(file) == 0;
    is_written = is_written && fsync(fileno(file)) == 0;
    is_written = std::fclose(file) == 0 && is_written && std::rename(draft.c_str(), path.c_str()) == 0;
    if (!is_written) unlink(draft.c_str());
    decline_unless(is_written);
}

std::string answer(const Call& call) {
    decline_unless(!status_of(call.path("backup")) && std::getenv("ZCONVEX_INSTRUCTIONS") == nullptr);
    Stop stop(seconds_of_a_quick_call);
    const lattice::System system = system_of(call);
    ThreadPool pool(1, stop);
    lattice::Progress progress;
    lattice::Resources resources{stop, memory_of_a_quick_call, pool, progress};
    lattice::Solutions found = lattice::minimal_solutions(system, resources);
    found.pairs.insert(found.pairs.end(), found.free.begin(), found.free.end());

    std::vector<std::pair<Text, const lattice::Matrix*>> outputs{{"zfree", &found.free}};
    if (call.command == "graver") outputs.emplace_back("gra", &found.pairs);
    if (call.command == "hilbert") outputs.emplace_back("hil", &found.homogeneous);
    if (call.command == "zsolve")
        outputs.insert(outputs.end(), {{"zhom", &found.homogeneous}, {"zinhom", &found.inhomogeneous}});
    // An earlier run's results must not pass for this one's.
    for (const auto& [extension, vectors] : outputs) {
        const auto status = status_of(call.path(extension));
        decline_unless(!status || (S_ISREG(status->st_mode) && unlink(call.path(extension).c_str()) == 0));
    }
    std::string counts;
    for (const auto& [extension, vectors] : outputs) {
        if (extension == "zfree" && vectors->empty()) continue;
        write_whole(call.path(extension), text_of(*vectors, system.n));
        counts += concatenated(counts.empty() ? "" : ", ", std::to_string(vectors->size()), " in .", extension);
    }
    const int64_t hundredths = std::llround(stop.elapsed_seconds() * 100);
    const std::string seconds =
        concatenated(std::to_string(hundredths / 100), ".", std::to_string(100 + hundredths % 100).substr(1));
    return call.is_quiet ? "" : concatenated("Vectors written: ", counts, ". Time: ", seconds, " s\n");
}

}  // namespace

std::optional<std::string> answer_quickly(std::string command, const std::vector<std::string>& arguments) {
    try {
        return answer(Call(std::move(command), arguments));
    } catch (const Declined&) {
        return {};
    } catch (const Stopped&) {
        return {};
    }
}

}  // namespace zconvex::formats
