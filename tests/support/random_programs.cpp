#include "tests/support/random_programs.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/convex/solver.hpp"
#include "core/support/random.hpp"

namespace bmoll::testing {
namespace {

/// Small whole numbers, so that dependent rows are exactly so.
Matrix whole_numbers(Index rows, Index columns, double density, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) {
    entry = random.uniform() < density ? static_cast<double>(random.below(9) - 4) : 0;
  }
  return matrix;
}

Vector random_units(Index size, double decades, Random& random) {
  Vector units(size);
  for (double& unit : units) unit = std::exp2(std::round(random.uniform(-3.3, 3.3) * decades));
  return units;
}

}  // namespace

QuadraticProgram::QuadraticProgram(const Matrix& curvature, Vector slope_in, const Matrix& rows,
                                   Vector limits_in, Vector origin, bool sparse)
    : slope(std::move(slope_in)),
      limits(std::move(limits_in)),
      curvature_(curvature),
      origin_(std::move(origin)) {
  const Index size = slope.size();
  min.setConstant(size, -infinity);
  max.setConstant(size, infinity);
  equality.assign(rows.rows(), false);
  jacobian = rows.sparseView();
  quadratic = true;
  noise = 1e-14;
  dense_.entries() = curvature;
  if (!sparse) return;
  const SparseMatrix triangle = Matrix(curvature.triangularView<Eigen::Lower>()).sparseView();
  sparse_ = std::make_unique<SparseHessian>(SparseMatrix(triangle + 0 * diagonal_pattern(size)));
}

bool QuadraticProgram::move(const Vector& z) {
  const Vector away = z - origin_;
  gradient = slope + curvature_ * away;
  value_ = away.dot(slope + gradient) / 2;
  constraints = jacobian * away - limits;
  return true;
}

Hessian* QuadraticProgram::hessian(VectorIn /*multipliers*/) {
  return sparse_ ? static_cast<Hessian*>(sparse_.get()) : &dense_;
}

KnownProgram random_program(std::uint64_t seed, Verdict verdict) {
  Random random(seed);
  const auto chance = [&](double probability) { return random.uniform() < probability; };
  const auto count = [&](Index most) { return static_cast<double>(1 + random.below(most)); };
  const Index size = 1 + random.below(chance(0.7) ? 8 : 60);
  const Index rows = random.below(2 * size + 2) + (verdict == Verdict::infeasible ? 2 : 0);
  const double density = std::min(1.0, random.uniform(2, 8) / static_cast<double>(size));
  const double degeneracy = chance(0.3) ? 0 : random.uniform(0, 0.7);

  const double shift = chance(0.15) ? 1e6 : 0;

  // An unbounded program falls along this ray, which no row or bound and no curvature may stop.
  Vector ray = Vector::Zero(size);
  if (verdict == Verdict::no_minimum) {
    ray = whole_numbers(size, 1, 0.5, random);
    ray[0] = 1;
  }
  Matrix root = whole_numbers(chance(0.5) ? 0 : random.below(size + 2), size, density, random);
  root.col(0) -= root * ray;
  const Matrix curvature = root.transpose() * root;
  const Vector solution = whole_numbers(size, 1, 0.8, random);

  Matrix a = whole_numbers(rows, size, density, random);
  a.col(0) -= a * ray;
  Vector slacks = Vector::Zero(rows);
  Vector multipliers = Vector::Zero(rows);
  std::vector<bool> equality(rows);
  for (Index i = 0; i < rows; ++i) {
    if (i > 0 && chance(degeneracy / 2)) {
      a.row(i) = (chance(0.5) ? -1 : 2) * a.row(random.below(i));
      if (chance(0.5)) a.row(i) += a.row(random.below(i));
    }
    equality[i] = chance(0.2);
    if (equality[i]) {
      multipliers[i] = count(7) - 4;
    } else if (chance(0.4)) {
      slacks[i] = count(5);
    } else if (!chance(degeneracy)) {
      multipliers[i] = count(5);
    }
  }
  Vector limits = a * solution + slacks;
  if (verdict == Verdict::infeasible) {
    const Vector mix = whole_numbers(rows - 1, 1, 0.5, random).cwiseAbs();
    a.row(rows - 1) = -mix.transpose() * a.topRows(rows - 1);
    limits[rows - 1] =
        -mix.dot(limits.head(rows - 1)) - std::pow(10.0, random.uniform(shift > 0 ? -1 : -3, 1));
  }

  Vector slope = -a.transpose() * multipliers - curvature * solution - ray;
  Vector min = Vector::Constant(size, -infinity);
  Vector max = -min;
  for (Index j = 0; j < size; ++j) {
    for (const double side : {-1, 1}) {
      if (side * ray[j] > 0 || chance(side < 0 ? 0.2 : 0.6)) continue;
      const bool active = chance(side < 0 ? 0.5 : 0.2);
      (side < 0 ? min : max)[j] = solution[j] + (active ? 0 : side * count(5));
      if (active && ray[j] == 0 && !chance(degeneracy)) slope[j] -= side * count(5);
    }
  }

  KnownProgram known{nullptr, verdict, 0, 0, {}, {}, {}};
  known.units = random_units(size, chance(0.6) ? 0 : 3, random);
  known.row_units = random_units(rows, chance(0.6) ? 0 : 3, random);
  known.scale = random_units(1, chance(0.5) ? 0 : 6, random)[0];
  known.value = known.scale * solution.dot(slope + curvature * solution / 2);
  const Vector origin = shift * known.units;
  const auto per_unit = known.units.cwiseInverse().eval();
  known.program = std::make_unique<QuadraticProgram>(
      known.scale * per_unit.asDiagonal() * curvature * per_unit.asDiagonal(),
      known.scale * slope.cwiseProduct(per_unit),
      known.row_units.asDiagonal() * a * per_unit.asDiagonal(),
      known.row_units.cwiseProduct(limits), origin, chance(0.5));
  known.program->min = origin + min.cwiseProduct(known.units);
  known.program->max = origin + max.cwiseProduct(known.units);
  known.program->equality = equality;
  known.start = chance(0.5) ? Vector::Zero(size) : Vector(origin + known.units);

  known.scale *= 1 + slope.lpNorm<1>();
  return known;
}

std::string fault_in(const KnownProgram& known) {
  QuadraticProgram& program = *known.program;
  ConvexSolver solver(program);
  Vector z = known.start;
  Vector multipliers;
  for (const char* start : {"cold", "warm"}) {
    const Verdict verdict = solver.solve(z, multipliers, Barrier(), 1e-9);
    if (verdict == Verdict::not_solved) return "not solved";
    if (verdict != known.verdict) {
      return fmt::format("{}: verdict {} for {}", start, static_cast<int>(verdict),
                         static_cast<int>(known.verdict));
    }
    if (verdict != Verdict::solved) break;
    program.move(z);
    double violation = (program.min - z).cwiseMax(z - program.max).cwiseMax(0.0).maxCoeff();
    for (Index i = 0; i < program.constraints.size(); ++i) {
      const double value = program.constraints[i] / known.row_units[i];
      violation = std::max(violation, program.equality[i] ? std::abs(value) : value);
    }
    const double error = std::abs(program.value() - known.value) / known.scale;
    if (!(violation < 1e-6 && error < 1e-7)) {
      return fmt::format("{}: violation {:.1e}, error {:.1e}", start, violation, error);
    }
  }
  return "";
}

}  // namespace bmoll::testing
