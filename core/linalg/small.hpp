#pragma once

#include "core/support/linear_algebra.hpp"

/// Decompositions of small dense matrices, kept here so that their templates compile once.
namespace bmoll {

struct Spectrum {
  Vector values;  ///< Ascending.
  Matrix vectors;
};

/// Of a symmetric matrix, read from its lower triangle.
Spectrum spectrum(const Matrix& symmetric);

/// Not finite where the matrix is singular.
Matrix inverse(Matrix square);

}  // namespace bmoll
