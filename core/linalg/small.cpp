#include "core/linalg/small.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace bmoll {

Spectrum spectrum(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Matrix inverse(const Matrix& square) { return square.partialPivLu().inverse(); }

}  // namespace bmoll
