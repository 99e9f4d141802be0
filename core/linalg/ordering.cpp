#include "core/linalg/ordering.hpp"

#include <Eigen/OrderingMethods>
#include <cmath>
#include <vector>

#include "core/linalg/components.hpp"

namespace bmoll {
namespace {

/// Multiplications per entry of the matrix, below which no other order is worth trying.
constexpr double cheap_factorization = 100;

Permutation minimum_degree(const SparseMatrix& triangle) {
  Permutation inverse;
  Eigen::AMDOrdering<int>()(triangle.selfadjointView<Eigen::Lower>(), inverse);
  return inverse.inverse();
}

}  // namespace

EliminationTree::EliminationTree(const SparseMatrix& triangle, const Permutation& order,
                                 double most)
    : parents(triangle.rows(), -1), counts(triangle.rows()) {
  const auto size = static_cast<int>(triangle.rows());
  SparseMatrix upper(size, size);
  upper.selfadjointView<Eigen::Upper>() = triangle.selfadjointView<Eigen::Lower>().twistedBy(order);
  std::vector<int> visited(size, -1);
  for (int k = 0; k < size && work < most; ++k) {
    visited[k] = k;
    for (SparseMatrix::InnerIterator entry(upper, k); entry; ++entry) {
      for (int i = entry.index(); visited[i] != k; i = parents[i]) {
        if (parents[i] < 0) parents[i] = k;
        visited[i] = k;
        work += ++counts[i];
      }
    }
  }
}

Permutation fill_reducing_order(const SparseMatrix& triangle, Index dual) {
  Permutation plain = minimum_degree(triangle);
  if (dual == 0) return plain;
  const double plain_work = EliminationTree(triangle, plain).work;
  if (plain_work < cheap_factorization * static_cast<double>(triangle.nonZeros())) return plain;

  // The rows that touch one block of the Hessian become a clique of the Schur complement.
  const Index primal = triangle.rows() - dual;
  const SparseMatrix hessian = triangle.topLeftCorner(primal, primal);
  const std::vector<int> block = linked_groups(hessian);
  std::vector<Eigen::Triplet<double>> touches;
  for (Index j = 0; j < primal; ++j) {
    for (SparseMatrix::InnerIterator entry(triangle, j); entry; ++entry) {
      if (entry.row() >= primal) touches.emplace_back(entry.row() - primal, block[j], 1);
    }
  }
  SparseMatrix incidence(dual, primal);
  incidence.setFromTriplets(touches.begin(), touches.end());
  double pairs = 0;
  for (Index b = 0; b < primal; ++b) pairs += std::pow(incidence.col(b).nonZeros(), 2);
  if (pairs > plain_work / 10) return plain;
  SparseMatrix complement(dual, dual);
  complement.setIdentity();
  complement += incidence * SparseMatrix(incidence.transpose());

  Permutation normal(triangle.rows());
  normal.indices() << minimum_degree(hessian).indices(),
      minimum_degree(complement).indices().array() + static_cast<int>(primal);
  return EliminationTree(triangle, normal, plain_work).work < plain_work ? normal : plain;
}

}  // namespace bmoll
