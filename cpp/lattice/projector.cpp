#include "lattice/projector.hpp"

#include <algorithm>

namespace zconvex::lattice {

namespace {

using Residues = std::vector<uint32_t>;

// Below 2^32 + 2^31 for a product of two residues, and congruent to it.
uint64_t fold(uint64_t value) { return (value & projector_prime) + (value >> 31); }

uint64_t dot(const Residues& a, const Residues& b) {
    uint64_t sum = 0;
    for (size_t j = 0; j < a.size(); ++j) sum += fold(uint64_t{a[j]} * b[j]);
    return sum % projector_prime;
}

uint64_t inverse(uint64_t value) {
    uint64_t result = 1;
    for (uint64_t exponent = projector_prime - 2; exponent > 0;
         exponent /= 2, value = value * value % projector_prime) {
        if (exponent % 2 == 1) result = result * value % projector_prime;
    }
    return result;
}

Residues residues(const Vector& row) {
    constexpr auto prime = static_cast<int64_t>(projector_prime);
    Residues result;
    for (const auto& entry : row) {
        const int64_t rest = entry.fits_int64() ? entry.to_int64() % prime : (entry % prime).to_int64();
        result.push_back(rest < 0 ? rest + prime : rest);
    }
    return result;
}

}  // namespace

// By Gram and Schmidt: the sum of q q' / q'q over an orthogonal basis.
std::vector<uint64_t> projector_modulo_prime(const Matrix& basis, size_t width, const Resources& resources) {
    std::vector<uint64_t> projector(width * width);
    std::vector<Residues> orthogonal;
    std::vector<uint64_t> inverse_squares;
    for (const auto& row : basis) {
        resources.check_time();
        const Residues given = residues(row);
        std::vector<uint64_t> sums(given.begin(), given.end());
        for (size_t i = 0; i < orthogonal.size(); ++i) {
            const auto factor = static_cast<uint32_t>((projector_prime - dot(given, orthogonal[i])) *
                                                      inverse_squares[i] % projector_prime);
            for (size_t j = 0; factor != 0 && j < width; ++j) sums[j] += fold(uint64_t{factor} * orthogonal[i][j]);
        }
        Residues& q = orthogonal.emplace_back(width);
        for (size_t j = 0; j < width; ++j) q[j] = sums[j] % projector_prime;
        inverse_squares.push_back(inverse(dot(q, q)));
        if (inverse_squares.back() == 0) return std::vector<uint64_t>(width * width);
        for (size_t a = 0; a < width; ++a) {
            const auto factor = static_cast<uint32_t>(q[a] * inverse_squares.back() % projector_prime);
            for (size_t b = 0; factor != 0 && b < width; ++b) projector[a * width + b] += fold(uint64_t{factor} * q[b]);
        }
    }
    for (auto& entry : projector) entry %= projector_prime;
    return projector;
}

}  // namespace zconvex::lattice
