// The building blocks, against closed forms and their defining properties.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "core/linalg/quasi_newton.hpp"
#include "core/linalg/simplex.hpp"
#include "core/linalg/small.hpp"
#include "core/linalg/sparse_factor.hpp"
#include "core/risk/rules/gauss.hpp"
#include "core/risk/statistic.hpp"
#include "core/support/random.hpp"
#include "tests/support/models.hpp"

namespace bmoll::testing {
namespace {

Vector random_vector(Random& random, Index size) {
  Vector vector(size);
  for (double& entry : vector) entry = random.normal();
  return vector;
}

SparseMatrix banded(Random& random, Index size, Index bands) {
  SparseMatrix matrix(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = j; i < std::min(size, j + bands + 1); ++i) {
      matrix.insert(i, j) = i == j ? 5 : random.uniform(-1, 1);
    }
  }
  matrix.makeCompressed();
  return matrix;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(numerics)

BOOST_AUTO_TEST_CASE(projection_on_the_simplex_is_euclidean) {
  // Clipping and rescaling would give (2/3, 1/3, 0).
  const Vector known = project_on_simplex(Vector{{1, 0.5, -1}});
  BOOST_TEST((known - Vector{{0.75, 0.25, 0}}).norm() < 1e-15);
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const Vector v = 2 * random_vector(random, 1 + trial % 7);
    const Vector nearest = project_on_simplex(v);
    BOOST_TEST(nearest.minCoeff() >= 0);
    BOOST_TEST(std::abs(nearest.sum() - 1) < 1e-14);
    BOOST_TEST((v - nearest).maxCoeff() <= (v - nearest).dot(nearest) + 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(simplex_qp_meets_its_optimality_conditions_when_singular) {
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const Index size = 2 + trial % 9;
    Matrix quadratic = Matrix::Zero(size, size);
    for (int rank = 0; rank < trial % 4; ++rank) {
      const Vector column = random_vector(random, size);
      quadratic += column * column.transpose();
    }
    const Vector gradient = random_vector(random, size);
    const Vector start = Vector::Unit(size, 0);
    const Vector best = minimize_on_simplex(quadratic, gradient, start);
    const Vector slope = gradient + quadratic.lazyProduct(best - start);
    BOOST_TEST(slope.dot(best) <= slope.minCoeff() + 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(sparse_factors_solve_and_refuse_indefinite_or_nan) {
  Random random(3);
  for (const Index bands : {0, 1, 2}) {
    for (Index size = 1; size < 10; ++size) {
      SparseMatrix matrix = banded(random, size, bands);
      const auto factor = SparseFactor::create(matrix, 0);
      BOOST_REQUIRE(factor->factorize(matrix, Vector::Ones(size), 0));
      const Vector right = random_vector(random, size);
      Vector solution = right;
      factor->solve(solution);
      const Vector back = matrix.selfadjointView<Eigen::Lower>() * solution + solution;
      BOOST_TEST((back - right).norm() < 1e-13);
      for (const double bad : {-1.0, not_a_number}) {
        matrix.coeffRef(size / 3, size / 3) = bad;
        BOOST_TEST(!factor->factorize(matrix, Vector(), 0));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(fronts_of_every_shape_factorize_a_quasi_definite_matrix) {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    // A dense block, then a grid with random links, and then any constraints.
    const Index block = trial % 8 == 7 ? 150 : 3 * (trial % 8);
    const Index side = 1 + trial % 13;
    const Index negative = trial % 3 * side;
    const Index size = block + side * side + negative;
    Matrix lower = Matrix::Zero(size, size);
    for (Index i = 1; i < size; ++i) {
      for (Index j = 0; j < i; ++j) {
        const bool grid = j >= block && (i - j == 1 || i - j == side) && trial % 5 != 0;
        if (i < block || grid || random.below(2 * size) == 0) lower(i, j) = random.normal();
      }
    }
    lower.diagonal() = (lower + lower.transpose()).cwiseAbs().rowwise().sum().array() + 1;
    lower.diagonal().tail(negative) *= -1;
    const SparseMatrix matrix = lower.sparseView();
    const auto factor = SparseFactor::create(matrix, negative);
    BOOST_TEST(!factor->factorize(matrix, Vector::Constant(size, not_a_number), negative));
    BOOST_REQUIRE(factor->factorize(matrix, Vector(), negative));
    const Vector right = random_vector(random, size);
    Vector solution = right;
    factor->solve(solution);
    BOOST_TEST((matrix.selfadjointView<Eigen::Lower>() * solution - right).norm() < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(an_inverse_pivots_and_shows_a_singular_matrix) {
  Random random(6);
  for (const Index size : {2, 3, 12, 32, 33}) {
    Matrix matrix = random_vector(random, size * size).reshaped(size, size);
    matrix.diagonal().setZero();
    BOOST_TEST((matrix.lazyProduct(inverse(matrix)) - Matrix::Identity(size, size)).norm() < 1e-10);
    matrix.col(1).setZero();
    BOOST_TEST(!inverse(matrix).allFinite());
  }
}

BOOST_AUTO_TEST_CASE(dense_factors_solve_at_even_odd_and_blocked_sizes) {
  Random random(7);
  for (const Index size : {1, 2, 3, 9, 50, 99, 100, 101}) {
    DenseHessian hessian;
    hessian.entries() = Matrix(banded(random, size, size));
    hessian.entries().diagonal().array() += static_cast<double>(size);
    const Matrix whole = hessian.entries().selfadjointView<Eigen::Lower>();
    const Vector expected = random_vector(random, size);
    Vector solution = whole.lazyProduct(expected);
    BOOST_REQUIRE((hessian.factorize(Vector()) && hessian.solve(solution)));
    BOOST_TEST((solution - expected).norm() < 1e-13 * expected.norm());
  }
}

BOOST_AUTO_TEST_CASE(dense_factor_refuses_nan) {
  DenseHessian hessian;
  hessian.entries() = Matrix::Identity(3, 3);
  BOOST_TEST(hessian.factorize(Vector()));
  hessian.entries()(1, 1) = not_a_number;
  BOOST_TEST(!hessian.factorize(Vector()));
}

BOOST_AUTO_TEST_CASE(conjugate_gradients_stop_at_non_positive_curvature) {
  ProductHessian hessian(2, [](VectorIn v, VectorOut product) {
    product << v[0], -v[1];
    return true;
  });
  Vector v{{2, 1}};
  BOOST_TEST(!(hessian.factorize(Vector()) && hessian.solve(v)));
  BOOST_TEST((v - Vector{{2, 1}} * 5 / 3).norm() < 1e-14);
}

BOOST_AUTO_TEST_CASE(quasi_newton_meets_the_secant_equation_in_both_forms) {
  Random random(4);
  for (const Index size : {5, 60}) {
    QuasiNewton model(Vector::LinSpaced(size, 1, 3));
    for (int update = 0; update < 30; ++update) {
      const Vector step = random_vector(random, size);
      const Vector change = step.cwiseProduct(Vector::LinSpaced(size, 9, 1));
      model.update(step, change, 1, false);
      BOOST_TEST((model.multiply(step) - change).norm() < 1e-9 * change.norm());
    }
  }
}

BOOST_AUTO_TEST_CASE(gauss_rules_integrate_a_singular_beta_density) {
  BetaRules rules;
  const Axis whole = rules.axis(0.3, 2.5, {}, 3);
  const double second_moment = 0.3 * 1.3 / (2.8 * 3.8);
  BOOST_TEST(std::abs(whole.masses.dot(whole.nodes.cwiseAbs2()) - second_moment) < 1e-14);
  const Axis left = rules.axis(0.3, 2.5, {0, 0.5, 0.5}, 15);
  const Axis right = rules.axis(0.3, 2.5, {0.5, 0.5, 0}, 15);
  const double mean =
      left.masses.dot(left.nodes) / 2 + (right.masses.dot(right.nodes) + right.masses.sum()) / 2;
  BOOST_TEST(std::abs(mean - 0.3 / 2.8) < 1e-13);
}

BOOST_AUTO_TEST_CASE(tail_splits_the_atom_on_its_threshold) {
  const auto tail = conditional_value_at_risk(0.6)->of(Vector{{1, 4, 2}}, Vector{{0.5, 0.2, 0.3}},
                                                       Vector::Zero(3));
  BOOST_TEST(std::abs(tail.value - 3) < 1e-13);
  BOOST_TEST((tail.shares - Vector{{0, 0.5, 0.5}}).norm() < 1e-13);
  const auto uniform =
      conditional_value_at_risk(0.75)->of(Vector::Zero(1), Vector::Ones(1), Vector::Ones(1));
  BOOST_TEST(std::abs(uniform.value - 0.75) < 1e-13);
}

BOOST_AUTO_TEST_CASE(spread_weights_lie_on_the_simplex_and_hold_its_corners) {
  BOOST_TEST((spread_weights(2, 5).row(0).transpose() - Vector::LinSpaced(5, 0, 1)).norm() == 0);
  for (const Index objectives : {3, 10}) {
    const Matrix weights = spread_weights(objectives, 50);
    BOOST_TEST(weights.cols() == 50);
    BOOST_TEST(weights.minCoeff() == 0);
    BOOST_TEST((weights.colwise().sum().array() - 1).abs().maxCoeff() < 1e-15);
    BOOST_TEST(weights.rowwise().maxCoeff().minCoeff() == 1);
  }
}

BOOST_AUTO_TEST_CASE(projection_on_x_is_the_nearest_point) {
  const auto region = [](const std::string& variables, const std::string& constraints) {
    return compile("upper:\n  variables:\n    x: " + variables +
                   "\n  minimize: y\n  subject_to:\n" + constraints +
                   "lower:\n  variables:\n    y: {}\n  minimize: (y - x[1])^2\n");
  };
  const auto ball = region("{size: 2}", "    - dot(x, x) <= 1\n");
  BOOST_TEST((project(*ball, Vector{{3, 4}}) - Vector{{0.6, 0.8}}).norm() < 1e-9);
  BOOST_TEST((project(*ball, Vector{{0.3, 0.4}}) - Vector{{0.3, 0.4}}).norm() == 0);

  Random random(5);
  const auto simplex = region("{size: 50, min: 0}", "    - sum(i in 1..50, x[i]) == 1\n");
  const auto rising = region("{size: 50}", "    - for i in 2..50, x[i] >= x[i-1]\n");
  for (int trial = 0; trial < 10; ++trial) {
    const Vector v = random_vector(random, 50);
    BOOST_TEST((project(*simplex, v) - project_on_simplex(v)).norm() < 1e-9);
    // Isotonic regression, by its min-max formula.
    const Vector fitted = project(*rising, v);
    for (Index i = 0; i < 50; i += 7) {
      double largest = -infinity;
      for (Index first = 0; first <= i; ++first) {
        double least = infinity;
        for (Index last = i; last < 50; ++last) {
          least = std::min(least, v.segment(first, last - first + 1).mean());
        }
        largest = std::max(largest, least);
      }
      BOOST_TEST(std::abs(fitted[i] - largest) < 1e-8);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bmoll::testing
