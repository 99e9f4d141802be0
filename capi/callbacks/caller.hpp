#pragma once

#include <string>

#include "capi/callbacks/problem.hpp"

namespace bmoll::capi {

/// A point other than the caller's own is passed as another vector.
struct Point {
  const Vector& x;
  const Vector& y;
};

/// Runs the user's callbacks for one evaluator: keeps its workspace, calls `prepare` when due,
/// gives objectives the solver's sign, and turns failures into words. Calls return false where
/// undefined.
class Caller {
 public:
  explicit Caller(const CallbackProblem& problem);
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller();

  // Each says whether anything changed.
  bool set_x(VectorIn x);
  bool set_y(VectorIn y);
  bool set_sample(std::uint64_t key);

  [[nodiscard]] std::uint64_t sample() const { return sample_; }
  [[nodiscard]] Point here() const { return {x_, y_}; }
  [[nodiscard]] const Vector& variables(std::int32_t level) const {
    return level == BMOLL_UPPER ? x_ : y_;
  }
  /// The caller's point, with the variables of one level replaced.
  [[nodiscard]] Point moved(std::int32_t level, const Vector& to) const {
    return level == BMOLL_UPPER ? Point{to, y_} : Point{x_, to};
  }

  bool objectives(std::int32_t level, Point at, VectorOut values);
  bool upper_gradients(double* by_x, double* by_y);
  bool lower_gradients(Point at, Matrix& by_y);
  bool constraints(std::int32_t group, Point at, VectorOut values);
  bool jacobian(std::int32_t group, std::int32_t by, Point at, VectorOut entries);
  bool upper_constraint_hessian(VectorIn multipliers, VectorOut entries);
  bool projection(const Vector& x, VectorOut nearest);

  enum class Block { yy, xy };
  bool dense_hessian(Block block, VectorIn weights, VectorIn multipliers, Matrix& hessian);
  bool sparse_hessian(Block block, VectorIn weights, VectorIn multipliers, VectorOut entries);
  bool product(Block block, VectorIn weights, VectorIn multipliers, VectorIn v, VectorOut product);

  [[nodiscard]] std::string why_undefined() const;

 private:
  /// An array that a callback fills, with what is needed to name one of its entries.
  struct Output {
    const char* name;
    double* data;
    Index rows;
    Index columns = 1;
    const Layout* layout = nullptr;
  };

  bool prepare(Point at);
  bool accept(std::int32_t code, const char* callback, Point at);
  bool finite(const Output& output, const char* callback, Point at);
  bool undefined(const char* callback, std::string cause, Point at);
  template <class Call>
  bool fill(const char* callback, Point at, const Output& output, double initial, Call call);
  template <class Call>
  bool fill_sparse(const char* callback, Point at, const Layout& layout, VectorOut entries,
                   Call call);
  [[nodiscard]] Point for_group(std::int32_t group, Point at) const;
  auto values_call(bmoll_values_fn callback, Point at);
  auto hessian_call(bmoll_hessian_fn callback, Point at, VectorIn weights, VectorIn multipliers);

  const CallbackProblem& problem_;
  const Definition& definition_;
  Vector x_, y_, no_y_, signed_weights_, scratch_;
  std::uint64_t sample_ = exact_sample;
  bool x_prepared_ = false;
  bool y_prepared_ = false;
  std::string failure_;
  Vector failed_x_, failed_y_;
  void* user_;
};

}  // namespace bmoll::capi
