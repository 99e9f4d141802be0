#include "capi/callbacks/caller.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/check/wording.hpp"
#include "core/support/checkpoint.hpp"
#include "core/support/error.hpp"

namespace bmoll::capi {
namespace {

/// What an empty array points to, since some languages cannot take a null one.
constexpr double nothing = 0;

const double* address(VectorIn v) { return v.size() > 0 ? v.data() : &nothing; }

bool assign(Vector& to, VectorIn from) {
  if (std::memcmp(to.data(), from.data(), to.size() * sizeof(double)) == 0) return false;
  to = from;
  return true;
}

}  // namespace

Caller::Caller(const CallbackProblem& problem)
    : problem_(problem),
      definition_(problem.definition),
      x_(problem.structure().upper.start),
      y_(problem.structure().lower.start),
      user_(definition_.user.get()) {
  if (definition_.create_workspace == nullptr) return;
  user_ = definition_.create_workspace(user_);
  if (user_ == nullptr)
    throw EvaluationError("the callback that creates a workspace returned NULL");
}

Caller::~Caller() {
  if (definition_.destroy_workspace != nullptr) definition_.destroy_workspace(user_);
}

bool Caller::set_x(VectorIn x) {
  if (!assign(x_, x)) return false;
  x_prepared_ = false;
  return true;
}

bool Caller::set_y(VectorIn y) {
  if (!assign(y_, y)) return false;
  y_prepared_ = false;
  return true;
}

bool Caller::set_sample(std::uint64_t key) {
  if (key == sample_ || !problem_.structure().stochastic) return false;
  sample_ = key;
  x_prepared_ = false;
  return true;
}

bool Caller::prepare(Point at) {
  if (definition_.prepare == nullptr || at.y.size() == 0) return true;
  const bool new_x = !x_prepared_ || &at.x != &x_;
  // Without a workspace the user has one place for what was prepared, and every evaluator uses it.
  const bool shared = definition_.create_workspace == nullptr;
  if (!shared && !new_x && y_prepared_ && &at.y == &y_) return true;
  x_prepared_ = false;
  const std::int32_t code = definition_.prepare(at.x.size(), at.x.data(), at.y.size(), at.y.data(),
                                                sample_, new_x || shared ? 1 : 0, user_);
  if (!accept(code, "prepare", at)) return false;
  x_prepared_ = &at.x == &x_;
  y_prepared_ = &at.y == &y_;
  return true;
}

bool Caller::undefined(const char* callback, std::string cause, Point at) {
  failure_ = fmt::format("the {} callback {}", callback, std::move(cause));
  failed_x_ = at.x;
  failed_y_ = at.y;
  return false;
}

std::string Caller::why_undefined() const {
  return failure_ + " at " + describe_point(problem_.structure(), failed_x_, failed_y_);
}

bool Caller::accept(std::int32_t code, const char* callback, Point at) {
  if (code == BMOLL_OK) return true;
  if (code == BMOLL_UNDEFINED) return undefined(callback, "is undefined", at);
  undefined(callback,
            code == BMOLL_FATAL
                ? "failed"
                : fmt::format("returned {}, which is not BMOLL_OK, BMOLL_UNDEFINED or BMOLL_FATAL,",
                              code),
            at);
  throw EvaluationError(why_undefined());
}

bool Caller::finite(const Output& output, const char* callback, Point at) {
  const Eigen::Map<Vector> values(output.data, output.rows * output.columns);
  if (std::isfinite(values.sum())) return true;
  for (Index k = 0; k < values.size(); ++k) {
    if (std::isfinite(values[k])) continue;
    std::string cause = fmt::format("gave {} in {}[{}]",
                                    std::isnan(values[k]) ? "NaN" : "an infinity", output.name, k);
    if (output.layout != nullptr) {
      const auto [row, column] = output.layout->given[k];
      cause += fmt::format(" (row {}, column {})", row, column);
    } else if (output.columns > 1) {
      cause += fmt::format(" (row {}, column {})", k % output.rows, k / output.rows);
    }
    return undefined(callback, std::move(cause), at);
  }
  return true;
}

template <class Call>
bool Caller::fill(const char* callback, Point at, const Output& output, double initial, Call call) {
  checkpoint();
  if (!prepare(at)) return false;
  Eigen::Map<Vector>(output.data, output.rows * output.columns).setConstant(initial);
  return accept(call(output.data), callback, at) && finite(output, callback, at);
}

template <class Call>
bool Caller::fill_sparse(const char* callback, Point at, const Layout& layout, VectorOut entries,
                         Call call) {
  const auto count = static_cast<Index>(layout.given.size());
  if (count > 0 && layout.same_order) {
    return fill(callback, at, {"out", entries.data(), count, 1, &layout}, 0, call);
  }
  if (scratch_.size() <= count) scratch_.resize(count + 1);
  if (!fill(callback, at, {"out", scratch_.data(), count, 1, &layout}, 0, call)) return false;
  layout.gather(scratch_.head(count), entries);
  return true;
}

Point Caller::for_group(std::int32_t group, Point at) const {
  return group == BMOLL_UPPER ? Point{at.x, no_y_} : at;
}

auto Caller::values_call(bmoll_values_fn callback, Point at) {
  return [=, this](double* out) {
    return callback(at.x.size(), at.x.data(), at.y.size(), address(at.y), sample_, out, user_);
  };
}

auto Caller::hessian_call(bmoll_hessian_fn callback, Point at, VectorIn weights,
                          VectorIn multipliers) {
  signed_weights_ = weights.cwiseProduct(problem_.signs[BMOLL_LOWER]);
  return [=, this, lambda = address(multipliers)](double* out) {
    return callback(at.x.size(), at.x.data(), at.y.size(), address(at.y), sample_,
                    signed_weights_.data(), lambda, out, user_);
  };
}

// Values start as NaN, so that one which a callback forgets to set is reported.
bool Caller::objectives(std::int32_t level, Point at, VectorOut values) {
  if (!fill(level == BMOLL_UPPER ? "upper objectives" : "lower objectives", at,
            {"out", values.data(), values.size()}, not_a_number,
            values_call(definition_.levels[level].objective_values, at))) {
    return false;
  }
  values.array() *= problem_.signs[level].array();
  return true;
}

bool Caller::upper_gradients(double* by_x, double* by_y) {
  const Vector& signs = problem_.signs[BMOLL_UPPER];
  Eigen::Map<Matrix> in_x(by_x, x_.size(), signs.size());
  Eigen::Map<Matrix> in_y(by_y, y_.size(), signs.size());
  in_y.setZero();
  const auto call = [&](double* out) {
    return definition_.upper_gradients(x_.size(), x_.data(), y_.size(), y_.data(), sample_, out,
                                       by_y, user_);
  };
  if (!fill("upper gradients", here(), {"by_x", by_x, x_.size(), signs.size()}, 0, call) ||
      !finite({"by_y", by_y, y_.size(), signs.size()}, "upper gradients", here())) {
    return false;
  }
  for (Index j = 0; j < signs.size(); ++j) {
    if (signs[j] > 0) continue;
    in_x.col(j) *= -1;
    in_y.col(j) *= -1;
  }
  return true;
}

bool Caller::lower_gradients(Point at, Matrix& by_y) {
  if (!fill("lower gradients", at, {"out", by_y.data(), by_y.rows(), by_y.cols()}, 0,
            values_call(definition_.lower_gradients, at))) {
    return false;
  }
  for (Index j = 0; j < by_y.cols(); ++j) {
    if (problem_.signs[BMOLL_LOWER][j] < 0) by_y.col(j) *= -1;
  }
  return true;
}

bool Caller::constraints(std::int32_t group, Point at, VectorOut values) {
  constexpr std::array names{"upper constraints", "lower constraints", "coupling constraints"};
  const Point seen = for_group(group, at);
  return fill(names[group], seen, {"out", values.data(), values.size()}, not_a_number,
              values_call(definition_.constraints[group].values, seen));
}

bool Caller::jacobian(std::int32_t group, std::int32_t by, Point at, VectorOut entries) {
  constexpr std::array in_x{"upper Jacobian", "lower Jacobian in x", "coupling Jacobian in x"};
  constexpr std::array in_y{"", "lower Jacobian in y", "coupling Jacobian in y"};
  const Point seen = for_group(group, at);
  return fill_sparse((by == BMOLL_UPPER ? in_x : in_y)[group], seen,
                     problem_.plans[group].jacobians[by], entries,
                     values_call(definition_.constraints[group].jacobians[by].callback, seen));
}

bool Caller::upper_constraint_hessian(VectorIn multipliers, VectorOut entries) {
  const Point at{x_, no_y_};
  const Vector no_weights = Vector::Zero(problem_.structure().lower.objective_count());
  return fill_sparse(
      "upper constraint Hessian", at, problem_.upper_constraint_hessian, entries,
      hessian_call(definition_.upper_constraint_hessian.callback, at, no_weights, multipliers));
}

bool Caller::projection(const Vector& x, VectorOut nearest) {
  const Point at{x, no_y_};
  if (!fill("projection", at, {"out", nearest.data(), nearest.size()}, not_a_number,
            values_call(definition_.projection, at))) {
    return false;
  }
  const Level& upper = problem_.structure().upper;
  for (Index i = 0; i < x.size(); ++i) {
    const double excess = std::max(upper.min[i] - nearest[i], nearest[i] - upper.max[i]);
    if (excess <= 0 || excess <= 1e-9 * typical_size(upper, i, nearest[i])) continue;
    undefined("projection",
              fmt::format("gave {} = {:g}, outside the bounds that should contain X,",
                          upper.variable_name(i), nearest[i]),
              at);
    throw EvaluationError(why_undefined());
  }
  return true;
}

bool Caller::dense_hessian(Block block, VectorIn weights, VectorIn multipliers, Matrix& hessian) {
  const auto& given = block == Block::yy ? definition_.hessian : definition_.mixed_hessian;
  return fill(block == Block::yy ? "Hessian" : "mixed Hessian", here(),
              {"out", hessian.data(), hessian.rows(), hessian.cols()}, 0,
              hessian_call(given.callback, here(), weights, multipliers));
}

bool Caller::sparse_hessian(Block block, VectorIn weights, VectorIn multipliers,
                            VectorOut entries) {
  const auto& given = block == Block::yy ? definition_.hessian : definition_.mixed_hessian;
  return fill_sparse(block == Block::yy ? "Hessian" : "mixed Hessian", here(),
                     block == Block::yy ? problem_.hessian : problem_.mixed_hessian, entries,
                     hessian_call(given.callback, here(), weights, multipliers));
}

bool Caller::product(Block block, VectorIn weights, VectorIn multipliers, VectorIn v,
                     VectorOut product) {
  const auto callback =
      block == Block::yy ? definition_.hessian_product : definition_.mixed_product;
  signed_weights_ = weights.cwiseProduct(problem_.signs[BMOLL_LOWER]);
  return fill(block == Block::yy ? "Hessian product" : "mixed product", here(),
              {"out", product.data(), product.size()}, 0, [&](double* out) {
                return callback(x_.size(), x_.data(), y_.size(), y_.data(), sample_,
                                signed_weights_.data(), address(multipliers), v.data(), out, user_);
              });
}

}  // namespace bmoll::capi
