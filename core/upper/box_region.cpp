#include <algorithm>
#include <cmath>
#include <vector>

#include "core/linalg/dense.hpp"
#include "core/linalg/small.hpp"
#include "core/support/slabs.hpp"
#include "core/support/vectorized.hpp"
#include "core/upper/region.hpp"

namespace bmoll {
namespace {

/// Moves z to the minimizer of a diagonal model with the slope `gradient - pull`, within the
/// bounds. `pull` becomes the model's, and `gives` the reciprocal curvatures of the free variables.
BMOLL_VECTORIZED void clip_step(Index count, double multiple, const double* __restrict metric,
                                const double* __restrict gradient, const double* __restrict z,
                                const double* __restrict min, const double* __restrict max,
                                double* __restrict pull, double* __restrict step,
                                double* __restrict gives, double* __restrict point) {
  for (Index j = 0; j < count; ++j) {
    const double curvature = multiple * metric[j];
    const double give = 1 / curvature;
    const double unbounded = (pull[j] - gradient[j]) * give;
    const double down = min[j] - z[j];
    const double up = max[j] - z[j];
    const bool low = unbounded <= down;
    const bool high = unbounded >= up;
    const double moved = std::min(std::max(z[j] + unbounded, min[j]), max[j]);
    step[j] = low ? down : (high ? up : unbounded);
    point[j] = low ? min[j] : (high ? max[j] : moved);
    pull[j] = curvature * step[j] - pull[j];
    gives[j] = low || high ? 0 : give;
  }
}

/// With bounds alone and B = D - W M^-1 W', the step d is a clipped function of the few numbers
/// u = M^-1 W' d. Newton's method on u is the primal-dual active-set method, at one pass over W
/// a round. Should it cycle, or B be dense, the general region takes over.
class BoxRegion final : public Region {
 public:
  BoxRegion(const Problem& problem, const Extras& extras)
      : Region(problem.structure().upper, extras), problem_(problem), extras_(extras) {}

  Vector project(const Vector& z) override { return z.cwiseMax(min).cwiseMin(max); }

  void centre_on(const Vector& z, const QuasiNewton& model) override {
    centre_ = &z;
    model_ = &model;
    counted_ = false;
    general_centred_ = false;
  }

  bool minimize(const Vector& gradient, Vector& point, Vector& pull) override {
    solved_here_ = !model_->dense() && find_active_set(gradient, point, pull);
    if (solved_here_) return true;
    if (!general_) general_ = constrained_region(problem_, extras_);
    if (!general_centred_) general_->centre_on(*centre_, *model_);
    general_centred_ = true;
    return general_->minimize(gradient, point, pull);
  }

  Vector sensitivity(const Vector& v) override {
    if (!solved_here_) return general_->sensitivity(v);
    Vector result = gives_.cwiseProduct(v);
    if (const LowRank* term = model_->low_rank()) {
      Vector along(term->middle.cols());
      dense::multiply_transposed(term->columns(), result, along);
      Vector push(v.size());
      dense::multiply(term->columns(), capacitance_inverse_.lazyProduct(along).eval(), push);
      result += gives_.cwiseProduct(push);
    }
    return result;
  }

 private:
  /// What one pass finds out about the step that answers some u.
  struct Sweep {
    Vector along;          ///< W' d
    double length = 0;     ///< d' D d
    bool changed = false;  ///< The set of free variables did.
  };

  bool find_active_set(const Vector& gradient, Vector& point, Vector& pull) {
    const LowRank* term = model_->low_rank();
    Vector u = Vector::Zero(term != nullptr ? term->middle.cols() : 0);
    point.resize(gradient.size());
    pull.resize(gradient.size());
    for (int round = 0, steady = 0; round < 20 && steady < 4; ++round) {
      const Sweep found = sweep(gradient, u, point, pull);
      if (term == nullptr) return std::isfinite(found.length);
      if (found.changed) {
        gram_.triangularView<Eigen::StrictlyUpper>() = gram_.transpose();
        capacitance_inverse_ = inverse(term->middle - gram_);
      }
      const Vector residual = found.along - term->middle.lazyProduct(u);
      const Vector change = capacitance_inverse_.lazyProduct(residual);
      if (!change.allFinite()) return false;
      u += change;
      steady = found.changed || round == 0 ? 0 : steady + 1;
      // A model may be too ill-conditioned for many digits, and a step needs few.
      const double error = std::abs(change.dot(gram_.lazyProduct(change)));
      if (steady > 0 && error <= (steady < 3 ? 1e-14 : 1e-10) * found.length) return true;
    }
    return false;
  }

  Sweep sweep(const Vector& gradient, const Vector& u, Vector& point, Vector& pull) {
    const LowRank* term = model_->low_rank();
    const bool pushed = !u.isZero(0);
    Sweep found{Vector::Zero(u.size()), 0, !counted_};
    if (!counted_) gram_.setZero(u.size(), u.size());
    Vector along(u.size());
    for_each_slab(gradient.size(), [&](Index first, Index count) {
      if (pushed) {
        dense::multiply(term->columns().middleRows(first, count), u, pull.segment(first, count));
      } else {
        pull.segment(first, count).setZero();
      }
      clip_step(count, model_->multiple(), &model_->metric()[first], &gradient[first],
                &(*centre_)[first], &min[first], &max[first], &pull[first], slab_step_.data(),
                slab_gives_.data(), &point[first]);
      const auto step = slab_step_.head(count);
      found.length +=
          model_->multiple() * step.cwiseAbs2().dot(model_->metric().segment(first, count));
      if (term != nullptr) {
        const dense::MatrixIn rows = term->columns().middleRows(first, count);
        dense::multiply_transposed(rows, step, along);
        found.along += along;
        if (counted_) {
          found.changed = recount(rows, gives_.segment(first, count)) || found.changed;
        } else {
          dense::add_gram(rows, slab_gives_.head(count), gram_);
        }
      }
      gives_.segment(first, count) = slab_gives_.head(count);
    });
    counted_ = true;
    return found;
  }

  /// Mends the Gram matrix for a slab's variables that were freed or caught. False if none was.
  bool recount(const dense::MatrixIn& rows, VectorIn old_gives) {
    std::vector<Index> changed;
    for (Index j = 0; j < old_gives.size(); ++j) {
      if (slab_gives_[j] != old_gives[j]) changed.push_back(j);
    }
    if (changed.empty()) return false;
    const Vector scales = slab_gives_(changed) - old_gives(changed);
    dense::add_gram(Matrix(rows(changed, Eigen::all)), scales, gram_);
    return true;
  }

  const Problem& problem_;
  Extras extras_;
  const Vector* centre_ = nullptr;
  const QuasiNewton* model_ = nullptr;

  Vector gives_ =
      Vector(min.size());  ///< The diagonal of D^-1, with zeros for the variables on a bound.
  Vector slab_step_ = Vector(std::min(slab_size, min.size()));
  Vector slab_gives_ = Vector(slab_step_.size());
  bool counted_ = false;  ///< The next two are those of this model.
  Matrix gram_;           ///< W' diag(gives) W
  Matrix capacitance_inverse_;

  std::unique_ptr<Region> general_;
  bool general_centred_ = false;
  bool solved_here_ = false;
};

}  // namespace

std::unique_ptr<Region> box_region(const Problem& problem, const Extras& extras) {
  return std::make_unique<BoxRegion>(problem, extras);
}

}  // namespace bmoll
