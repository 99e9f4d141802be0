#include "core/convex/face.hpp"

#include <cmath>

#include "core/support/random.hpp"

namespace bmoll {
namespace {

/// Each round leaves of a curved direction the proximal term's share of its curvature.
constexpr int projection_rounds = 3;
/// How far along a flat direction the Hessian is taken again, in lengths.
constexpr double second_look = 1e-3;
/// By how much a long way across the face may magnify the errors of the first solution.
constexpr double face_error = 100;

}  // namespace

FlatDirections::FlatDirections(KktStep& kkt, const Vector& z, const Vector& multipliers)
    : kkt_(kkt), test_(kkt_), point_{z, multipliers, {}}, multipliers_(multipliers) {
  const ConvexProgram& program = kkt.program;
  test_.least_size = program.least_size.size() > 0 ? program.least_size : Vector::Zero(z.size());
}

bool FlatDirections::prepare(const Vector& z) {
  point_.z = z;
  kkt_.begin(exact_);
  if (!kkt_.move(z) || !kkt_.take_hessian(multipliers_)) return false;
  if (classified_) return factorize();
  classified_ = true;
  const auto hold = [&](const auto& binds) {
    point_.multipliers = (binds || kkt_.equality.array() != 0).select(multipliers_, 0.0);
    point_.slacks =
        (binds || kkt_.equality.array() != 0).select(0.0, (-kkt_.values).cwiseMax(1e-300));
  };
  hold(multipliers_.array() > 0);
  test_.measure(point_);
  stationarity_ = test_.stationarity(point_);
  violations_ = (kkt_.equality.array() != 0).select(kkt_.values, kkt_.values.cwiseMax(0.0));
  const Vector negligible = test_.negligible_multipliers(point_);
  hold(multipliers_.array() > negligible.array());
  if (factorize() && kkt_.shift <= merely_singular) return true;
  // The program is not convex, and every active constraint may be needed to hold it.
  hold(multipliers_.array() > 0);
  return factorize();
}

bool FlatDirections::factorize() {
  const Vector none = Vector::Zero(point_.z.size());
  if (!kkt_.compute(point_, 0, none)) return false;
  if (kkt_.shift > 0 || kkt_.compliance() < 1 / kkt_.program.hessian_rounding()) return true;
  // The matrix is singular, and factorized by the luck of its rounding.
  kkt_.regularization.least_shift = merely_singular;
  return kkt_.compute(point_, 0, none);
}

// A proximal step keeps what is flat, and all but removes the rest.
bool FlatDirections::project(Vector& v) {
  for (int round = 0; round < projection_rounds; ++round) {
    Vector dual = Vector::Zero(kkt_.count);
    v.array() *= kkt_.proximal.array();
    if (!kkt_.solve(v, dual)) return false;
  }
  return true;
}

Vector FlatDirections::sample() {
  Random random(0);
  Vector v = (kkt_.proximal.array() > 0).select(kkt_.proximal.cwiseSqrt().cwiseInverse(), 0.0);
  for (double& entry : v) entry *= random.normal();
  if (kkt_.shift > merely_singular || !project(v) || !(kkt_.proximal.dot(v.cwiseAbs2()) > 1e-12)) {
    return {};
  }
  return v / v.cwiseQuotient(kkt_.scaling.lengths).cwiseAbs().maxCoeff();
}

bool FlatDirections::change(const Vector& gradient) {
  Vector v = (kkt_.proximal.array() > 0).select(gradient.cwiseQuotient(kkt_.proximal), 0.0);
  const double whole = gradient.cwiseAbs2().cwiseQuotient(merely_singular * kkt_.curvature).sum();
  const double error = 100 * kkt_.program.rounding();
  return !project(v) || kkt_.proximal.dot(v.cwiseAbs2()) > error * error * whole;
}

bool FlatDirections::solve(Vector& primal, Vector& dual) {
  if (!kkt_.solve_unbiased(primal, dual)) return false;
  Vector flat = primal;
  if (!project(flat)) return false;
  primal -= flat;
  return true;
}

bool FlatDirections::solved_by(const Vector& z) {
  if (!kkt_.move(z)) return false;
  const PrimalDualPoint there{z, multipliers_,
                              (multipliers_.array() > 0).select(0.0, point_.slacks)};
  test_.first_size.resize(0);
  test_.measure(there);
  return test_.stationarity(there) <=
             face_error * (stationarity_ + kkt_.program.hessian_rounding()) &&
         test_.feasible((kkt_.values - violations_) / face_error, KktTest::Rigor::lenient);
}

Face::Face(FlatDirections& flat)
    : inner_(flat.kkt().program), inner_rows_(flat.kkt().rows), origin_(flat.point().z) {
  const Vector& slacks = flat.point().slacks;
  min = inner_.min;
  max = inner_.max;
  Index row = inner_rows_;
  for (const Bound& bound : finite_bounds(inner_.min, inner_.max)) {
    if (slacks[row++] == 0) min[bound.variable] = max[bound.variable] = origin_[bound.variable];
  }
  for (Index i = 0; i < inner_rows_; ++i) equality.push_back(slacks[i] == 0);
  violations_ = inner_.constraints.cwiseMax(0.0);
  jacobian = inner_.jacobian;
  const SparseMatrix curvature = curvature_on_face(flat);
  hessian_rows_ = append_independent_rows(curvature, inner_.hessian_rounding(), jacobian);
  single_point = std::ssize(hessian_rows_) == (min.array() < max.array()).count();
  equality.resize(jacobian.rows(), true);
  constraints.resize(jacobian.rows());
  linear_constraints = inner_.linear_constraints;
  quadratic = inner_.quadratic;
  noise = inner_.noise;
  least_size = 1e-3 * flat.kkt().scaling.lengths;
}

/// A function such as z^4 has no curvature at its minimum, but has some nearby.
void Face::add_nearby_curvature(FlatDirections& flat, const Vector& noise_level,
                                SparseMatrix& triangle) {
  const Vector& lengths = flat.kkt().scaling.lengths;
  Vector across = lengths;
  Random random(1);
  for (double& entry : across) entry *= random.uniform(-1, 1);
  const Vector along = flat.sample();
  SparseMatrix nearby;
  const auto look = [&](const Vector& step) {
    if (step.size() == 0 || !inner_.move((origin_ + step).cwiseMax(min).cwiseMin(max))) {
      return false;
    }
    Hessian* hessian = inner_.hessian(flat.point().multipliers.head(inner_rows_));
    if (hessian != nullptr) nearby = hessian->triangle();
    return hessian != nullptr;
  };
  const Vector own = triangle.diagonal();
  for (const double side : {second_look, -second_look}) {
    if (!look(side * across)) continue;
    degenerate =
        degenerate || (nearby.diagonal().array() > 100 * (own + noise_level).array()).any();
  }
  for (const double side : {second_look, -second_look}) {
    // Cut short by a bound, the step leaves the tie, and the null space of the Hessian may turn.
    const Vector point = along.size() > 0 ? Vector(origin_ + side * along) : origin_;
    const Vector error = 1e-12 * lengths;
    const bool inside =
        (point.array() >= (min - error).array() && point.array() <= (max + error).array()).all();
    if ((inside || degenerate) && look(side * along)) {
      // At an inflection the two sides would cancel.
      triangle.coeffs() += (nearby.diagonal().sum() < 0 ? -1 : 1) * nearby.coeffs();
    }
  }
}

/// The Hessian among the variables that are not fixed, without what may be its own error.
SparseMatrix Face::curvature_on_face(FlatDirections& flat) {
  const KktStep& kkt = flat.kkt();
  SparseMatrix triangle = kkt.hessian().triangle();
  const Vector noise_level =
      inner_.hessian_rounding() * kkt.terms.cwiseQuotient(kkt.scaling.lengths);
  if (!inner_.quadratic || !inner_.linear_constraints) {
    add_nearby_curvature(flat, noise_level, triangle);
  }
  const Vector diagonal = triangle.diagonal();
  const auto counts = [&](Index j) { return min[j] < max[j] && diagonal[j] > noise_level[j]; };
  triangle.prune(
      [&](Index i, Index j, double entry) { return entry != 0 && counts(i) && counts(j); });
  // A variable that is curved by itself is simply fixed, and so stays exactly where it is.
  Vector neighbours = Vector::Zero(diagonal.size());
  for (Index j = 0; j < diagonal.size(); ++j) {
    for (SparseMatrix::InnerIterator entry(triangle, j); entry; ++entry) {
      if (entry.row() != j) neighbours[entry.row()] = neighbours[j] = 1;
    }
  }
  for (Index j = 0; j < diagonal.size(); ++j) {
    if (counts(j) && neighbours[j] == 0) min[j] = max[j] = origin_[j];
  }
  triangle.prune([&](Index i, Index /*j*/, double /*entry*/) { return neighbours[i] != 0; });
  return triangle;
}

void Face::set_quadratic(const Vector& centre, const Vector& slope, const QuasiNewton& model) {
  centre_ = centre;
  slope_ = slope;
  model_ = &model;
  quadratic = strictly_convex = true;
}

void Face::copy_constraints(const Vector& z) {
  constraints = jacobian * (z - origin_);
  for (Index i = 0; i < inner_rows_; ++i) {
    if (equality[i]) continue;
    constraints[i] = inner_.constraints[i] - violations_[i];
    const int first = jacobian.outerIndexPtr()[i];
    const int count = jacobian.outerIndexPtr()[i + 1] - first;
    jacobian.coeffs().segment(first, count) = inner_.jacobian.coeffs().segment(first, count);
  }
}

bool Face::move_constraints(const Vector& z) {
  if (!inner_.move_constraints(z)) return false;
  copy_constraints(z);
  return true;
}

bool Face::move(const Vector& z) {
  if (!(model_ != nullptr ? inner_.move_constraints(z) : inner_.move(z))) return false;
  copy_constraints(z);
  if (model_ == nullptr) {
    gradient = inner_.gradient;
    terms_ = inner_.gradient_terms();
    return true;
  }
  const Vector pull = model_->multiply(z - centre_);
  gradient = slope_ + pull;
  terms_ = slope_.cwiseAbs() + pull.cwiseAbs();
  value_ = (z - centre_).dot(slope_ + pull / 2);
  return true;
}

Vector Face::inner_multipliers(VectorIn multipliers) const {
  Vector own = multipliers.head(inner_rows_);
  for (Index i = 0; i < inner_rows_; ++i) own[i] = equality[i] ? 0 : own[i];
  return own;
}

bool Face::constraint_hessian(VectorIn multipliers, SparseMatrix& triangle) {
  return inner_.constraint_hessian(inner_multipliers(multipliers), triangle);
}

Hessian* Face::hessian(VectorIn multipliers) {
  if (model_ == nullptr) return inner_.hessian(inner_multipliers(multipliers));
  SparseMatrix triangle = 0 * diagonal_pattern(origin_.size());
  if (!linear_constraints && !constraint_hessian(multipliers, triangle)) return nullptr;
  if (model_->dense()) {
    dense_.entries() = model_->matrix() + triangle;
    return &dense_;
  }
  triangle.diagonal() += model_->diagonal();
  if (!sparse_) sparse_ = std::make_unique<SparseHessian>(triangle);
  sparse_->entries().coeffs() = triangle.coeffs();
  sparse_->low_rank = model_->low_rank();
  return sparse_.get();
}

Vector Face::hessian_multipliers(const Vector& multipliers) const {
  Vector spread = Vector::Zero(origin_.size());
  spread(hessian_rows_) = multipliers.segment(inner_rows_, std::ssize(hessian_rows_));
  return spread;
}

}  // namespace bmoll
