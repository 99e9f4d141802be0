#include "core/linalg/sparse_factor.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "core/linalg/multifrontal.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

class DiagonalFactor final : public SparseFactor {
 public:
  bool factorize(const SparseMatrix& matrix, const Vector& shift, Index negative) override {
    pivots_ = matrix.coeffs();
    if (shift.size() > 0) pivots_ += shift;
    if (negative > 0) return (pivots_.array() < 0).count() == negative;
    return pivots_.minCoeff() > 0 && pivots_.sum() < infinity;
  }
  void solve(VectorOut v) override { v.array() /= pivots_.array(); }

 private:
  Vector pivots_;
};

// Elimination along a tridiagonal matrix waits on one division after another. Running it from both
// ends towards the middle (a twisted factorization) gives the processor two chains at once.
// Returns the least relative pivot.
BMOLL_VECTORIZED double factorize_twisted(Index size, const double* __restrict entries,
                                          double* __restrict pivots, double* __restrict ratios) {
  const Index middle = size / 2;
  double least = 1;
  double from_top = 0;
  double from_bottom = 0;
  const auto eliminate = [&](Index row, double coupling, double& carried) {
    const double pivot = pivots[row] - carried;
    if (!(pivot >= least * pivots[row] && pivot > 0 && pivot < infinity)) {
      least = std::min(least, relative_pivot(pivot, pivots[row]));
    }
    carried = coupling * coupling / pivot;
    pivots[row] = 1 / pivot;
    ratios[row] = coupling * pivots[row];
  };
  for (Index top = 0, bottom = size - 1; top < middle; ++top, --bottom) {
    eliminate(top, entries[2 * top + 1], from_top);
    if (bottom > middle) eliminate(bottom, entries[2 * bottom - 1], from_bottom);
  }
  from_top += from_bottom;
  eliminate(middle, 0, from_top);
  return least;
}

BMOLL_VECTORIZED void solve_twisted(Index size, const double* __restrict pivots,
                                    const double* __restrict ratios, double* __restrict v) {
  const Index middle = size / 2;
  const Index below = size - 1 - middle;
  double top = v[0];
  double bottom = v[size - 1];
  for (Index k = 1; k < middle; ++k) {
    v[k] = top = v[k] - ratios[k - 1] * top;
    if (k < below) v[size - 1 - k] = bottom = v[size - 1 - k] - ratios[size - k] * bottom;
  }
  v[middle] -= ratios[middle - 1] * top + ratios[middle + 1] * bottom;
  top = bottom = v[middle] *= pivots[middle];
  for (Index k = 1; k <= middle; ++k) {
    const Index up = middle - k;
    const Index down = middle + k;
    v[up] = top = v[up] * pivots[up] - ratios[up] * top;
    if (k <= below) v[down] = bottom = v[down] * pivots[down] - ratios[down] * bottom;
  }
}

/// Positive definite matrices of three or more rows, with both neighbours of each diagonal entry.
class TridiagonalFactor final : public SparseFactor {
 public:
  bool factorize(const SparseMatrix& matrix, const Vector& shift, Index /*negative*/) override {
    const Index size = matrix.rows();
    pivots_ = Eigen::Map<const Vector, 0, Eigen::InnerStride<2>>(matrix.valuePtr(), size);
    if (shift.size() > 0) pivots_ += shift;
    ratios_.resize(size);
    least_pivot = factorize_twisted(size, matrix.valuePtr(), pivots_.data(), ratios_.data());
    return least_pivot > smallest_pivot;
  }
  void solve(VectorOut v) override {
    solve_twisted(v.size(), pivots_.data(), ratios_.data(), v.data());
  }

 private:
  Vector pivots_;  ///< Their reciprocals.
  Vector ratios_;
};

bool tridiagonal(const SparseMatrix& pattern) {
  const Index size = pattern.rows();
  if (size < 3 || pattern.nonZeros() != 2 * size - 1) return false;
  for (Index k = 0; k < pattern.nonZeros(); ++k) {
    if (pattern.innerIndexPtr()[k] != (k + 1) / 2) return false;
  }
  return true;
}

}  // namespace

std::unique_ptr<SparseFactor> SparseFactor::create(const SparseMatrix& pattern, Index negative) {
  if (pattern.nonZeros() == pattern.rows()) return std::make_unique<DiagonalFactor>();
  if (negative == 0 && tridiagonal(pattern)) return std::make_unique<TridiagonalFactor>();
  return std::make_unique<MultifrontalFactor>(pattern, negative);
}

// Without pivoting, the size of a pivot does not tell whether its row depends on earlier ones. But
// such a pivot is made of the shift alone, and grows with it.
std::vector<Index> append_independent_rows(const SparseMatrix& triangle, double threshold,
                                           SparseRows& rows) {
  const Vector diagonal = triangle.diagonal().cwiseAbs();
  const Vector scales = (diagonal.array() > 0).select(diagonal.cwiseSqrt().cwiseInverse(), 0.0);
  const SparseMatrix scaled = scales.asDiagonal() * triangle * scales.asDiagonal();
  Eigen::SimplicialLDLT<SparseMatrix> ldlt;
  ldlt.analyzePattern(scaled);
  const auto pivots = [&](double shift) {
    ldlt.setShift(shift).factorize(scaled);
    return Vector(ldlt.permutationPinv() * ldlt.vectorD().cwiseAbs());
  };
  const Vector before = pivots(threshold);
  const Vector after = pivots(10 * threshold);
  std::vector<Index> independent;
  for (Index j = 0; j < diagonal.size(); ++j) {
    if (after[j] < 5 * before[j]) independent.push_back(j);
  }
  const SparseRows whole = triangle.selfadjointView<Eigen::Lower>();
  SparseRows joined(rows.rows() + std::ssize(independent), whole.cols());
  for (Index i = 0; i < joined.rows(); ++i) {
    const bool added = i >= rows.rows();
    joined.startVec(i);
    for (SparseRows::InnerIterator entry(added ? whole : rows,
                                         added ? independent[i - rows.rows()] : i);
         entry; ++entry) {
      if (!added || entry.value() != 0) joined.insertBack(i, entry.col()) = entry.value();
    }
  }
  joined.finalize();
  rows.swap(joined);
  return independent;
}

SparseMatrix diagonal_pattern(Index size) {
  SparseMatrix pattern(size, size);
  pattern.setIdentity();
  return pattern;
}

SparseMatrix full_pattern(Index size) {
  SparseMatrix pattern(size, size);
  pattern.reserve(size * (size + 1) / 2);
  for (Index column = 0; column < size; ++column) {
    pattern.startVec(column);
    for (Index row = column; row < size; ++row) pattern.insertBack(row, column) = 0;
  }
  pattern.finalize();
  return pattern;
}

}  // namespace bmoll
