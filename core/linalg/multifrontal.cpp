#include "core/linalg/multifrontal.hpp"

#include <algorithm>
#include <span>

#include "core/linalg/dense.hpp"
#include "core/support/checkpoint.hpp"

namespace bmoll {
namespace {

/// Most fronts of a KKT matrix are leaves of one or two pivots. Their Schur complement is added to
/// the parent as it is worked out, which saves storing it.
bool is_light(const AssemblyTree::Front& front) { return front.children == 0 && front.pivots <= 2; }

void eliminate_light(const AssemblyTree::Front& front, double* panel, double* pivots) {
  const Index size = front.size();
  const double first = 1 / (pivots[0] = panel[0]);
  const double link = front.pivots == 2 ? panel[1] : 0;
  for (Index i = 1; i < size; ++i) panel[i] *= first;
  if (front.pivots == 1) return;
  double* const right = panel + size;
  const double second = 1 / (pivots[1] = right[1] - link * panel[1]);
  for (Index i = 2; i < size; ++i) right[i] = (right[i] - link * panel[i]) * second;
}

}  // namespace

MultifrontalFactor::MultifrontalFactor(const SparseMatrix& pattern, Index negative)
    : tree_(pattern, fill_reducing_order(pattern, negative)),
      factor_(tree_.factor_size + dense::margin),
      stack_(Vector::Zero(tree_.stack_size + dense::margin)),
      pivots_(pattern.rows()),
      ordered_(pattern.rows()),
      gathered_(tree_.largest_front) {}

bool MultifrontalFactor::factorize(const SparseMatrix& matrix, const Vector& shift,
                                   Index negative) {
  // A quadratic's Hessian comes again in each step of a solve.
  if (entries_.size() > 0 && shift_.size() == shift.size() && shift_ == shift &&
      entries_ == matrix.coeffs().matrix()) {
    return true;
  }
  entries_.resize(0);
  const double* entries = matrix.valuePtr();
  const int* diagonal = matrix.outerIndexPtr();
  factor_.setZero();
  for (Index k = 0; k < matrix.nonZeros(); ++k) factor_[tree_.targets[k]] = entries[k];
  for (Index j = 0; j < shift.size(); ++j) factor_[tree_.targets[diagonal[j]]] += shift[j];
  eliminate();
  if (negative > 0) {
    return pivots_.allFinite() && (pivots_.array() < 0).count() == negative &&
           (pivots_.array() != 0).all();
  }
  least_pivot = 1;
  for (Index j = 0; j < pivots_.size(); ++j) {
    const double own = entries[diagonal[j]] + (shift.size() > 0 ? shift[j] : 0);
    least_pivot = std::min(least_pivot, relative_pivot(pivots_[tree_.order.indices()[j]], own));
  }
  if (least_pivot <= smallest_pivot) return false;
  entries_ = matrix.coeffs();
  shift_ = shift;
  return true;
}

void MultifrontalFactor::extend_add(const Front& child, int first, int last, double* block,
                                    Index stride, int origin) const {
  const int* const places = tree_.places.data() + child.rows;
  const Index rest = child.rest;
  if (is_light(child)) {
    const double* const left = factor_.data() + child.panel + child.pivots;
    const double* const right = child.pivots == 2 ? left + child.size() : left;
    const double second = child.pivots == 2 ? pivots_[child.first + 1] : 0;
    for (Index j = first; j < last; ++j) {
      double* const to = block + (places[j] - origin) * stride;
      const double a = pivots_[child.first] * left[j];
      const double b = second * right[j];
      for (Index i = j; i < rest; ++i) to[places[i] - origin] -= a * left[i] + b * right[i];
    }
    return;
  }
  for (Index j = first; j < last; ++j) {
    const double* const from = stack_.data() + child.update + j * rest;
    double* const to = block + (places[j] - origin) * stride;
    if (places[rest - 1] - places[j] == rest - 1 - j) {
      Vector::Map(to + (places[j] - origin), rest - j) += Vector::Map(from + j, rest - j);
    } else {
      for (Index i = j; i < rest; ++i) to[places[i] - origin] += from[i];
    }
  }
}

void MultifrontalFactor::eliminate() {
  struct Child {
    const Front* front;
    int pivotal;  ///< How many of its rows are pivots of its parent.
  };
  std::vector<Child> waiting;
  for (const Front& front : tree_.fronts) {
    if (front.size() > 64) checkpoint();
    double* const panel = factor_.data() + front.panel;
    if (is_light(front)) {
      eliminate_light(front, panel, pivots_.data() + front.first);
      if (front.rest > 0) waiting.push_back({&front, 0});
      continue;
    }
    double* const update = stack_.data() + front.update;
    const std::span children = std::span(waiting).last(front.children);
    for (auto& [child, pivotal] : children) {
      while (pivotal < child->rest && tree_.places[child->rows + pivotal] < front.pivots) ++pivotal;
      extend_add(*child, 0, pivotal, panel, front.size(), 0);
    }
    dense::eliminate(front.size(), front.pivots, panel, pivots_.data() + front.first, update);
    for (const auto& [child, pivotal] : children)
      extend_add(*child, pivotal, child->rest, update, front.rest, front.pivots);
    waiting.resize(waiting.size() - children.size());
    if (front.rest > 0) waiting.push_back({&front, 0});
  }
}

// A front of one or two pivots is not worth gathering.
void MultifrontalFactor::solve(VectorOut v) {
  ordered_ = tree_.order * v;
  double* const all = ordered_.data();
  double* const gathered = gathered_.data();
  for (const Front& front : tree_.fronts) {
    const int* const rows = tree_.rows.data() + front.rows;
    const double* const panel = factor_.data() + front.panel;
    double* const own = all + front.first;
    const double* const left = panel + front.pivots;
    const double first = own[0];
    if (front.pivots == 1) {
      for (int i = 0; i < front.rest; ++i) all[rows[i]] -= left[i] * first;
    } else if (front.pivots == 2) {
      const double* const right = left + front.size();
      const double second = own[1] -= panel[1] * first;
      for (int i = 0; i < front.rest; ++i) all[rows[i]] -= left[i] * first + right[i] * second;
    } else {
      dense::substitute_forward(front.size(), front.pivots, panel, own, gathered);
      for (int i = 0; i < front.rest; ++i) all[rows[i]] -= gathered[i];
    }
  }
  ordered_.array() /= pivots_.array();
  for (auto front = tree_.fronts.rbegin(); front != tree_.fronts.rend(); ++front) {
    const int* const rows = tree_.rows.data() + front->rows;
    const double* const panel = factor_.data() + front->panel;
    double* const own = all + front->first;
    if (front->pivots > 2) {
      for (int i = 0; i < front->rest; ++i) gathered[i] = all[rows[i]];
      dense::substitute_backward(front->size(), front->pivots, panel, own, gathered);
      continue;
    }
    const double* const left = panel + front->pivots;
    const double* const right = front->pivots == 2 ? left + front->size() : left;
    double first = 0;
    double second = 0;
    for (int i = 0; i < front->rest; ++i) {
      first += left[i] * all[rows[i]];
      second += right[i] * all[rows[i]];
    }
    if (front->pivots == 2) first += panel[1] * (own[1] -= second);
    own[0] -= first;
  }
  v = tree_.order.transpose() * ordered_;
}

}  // namespace bmoll
