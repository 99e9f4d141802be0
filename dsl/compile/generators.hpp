#pragma once

#include <cstdint>

#include "core/support/linear_algebra.hpp"

/// Seeded data. Only +, -, *, / and sqrt in a fixed order, so that every platform gets the same.
namespace bmoll::dsl {

Matrix uniform_matrix(Index rows, Index columns, double low, double high, std::uint64_t seed);

/// Evenly spaced eigenvalues, both ends included, with uniformly random eigenvectors.
Matrix random_spd_matrix(Index size, double smallest, double largest, std::uint64_t seed);

}  // namespace bmoll::dsl
