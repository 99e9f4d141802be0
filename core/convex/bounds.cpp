#include "core/convex/bounds.hpp"

namespace bmoll {
namespace {

template <typename Visit>
void for_each_bound(const Vector& min, const Vector& max, Visit visit) {
  for (Index j = 0; j < min.size(); ++j) {
    if (min[j] > -infinity) visit(Bound{j, -1, min[j] == max[j]});
  }
  for (Index j = 0; j < min.size(); ++j) {
    if (max[j] < infinity && min[j] != max[j]) visit(Bound{j, 1, false});
  }
}

}  // namespace

std::vector<Bound> finite_bounds(const Vector& min, const Vector& max) {
  std::vector<Bound> bounds;
  for_each_bound(min, max, [&](const Bound& bound) { bounds.push_back(bound); });
  return bounds;
}

BoundRows::BoundRows(const Vector& min, const Vector& max) : fixed_(2 * min.size()) {
  Index row = 0;
  for_each_bound(min, max, [&](const Bound& bound) {
    const bool continues = !runs_.empty() && runs_.back().sign == bound.sign &&
                           runs_.back().variable + runs_.back().length == bound.variable;
    if (!continues) runs_.push_back({row, bound.variable, 0, bound.sign});
    ++runs_.back().length;
    fixed_[row++] = bound.fixed ? 1 : 0;
  });
  fixed_.conservativeResize(row);
}

void BoundRows::gather(const Vector& v, bool with_signs, VectorOut rows) const {
  for (const Run& run : runs_) {
    rows.segment(run.row, run.length) =
        (with_signs ? run.sign : 1) * v.segment(run.variable, run.length);
  }
}

void BoundRows::scatter(VectorIn rows, bool with_signs, double factor, Vector& v) const {
  for (const Run& run : runs_) {
    v.segment(run.variable, run.length) +=
        (with_signs ? run.sign * factor : factor) * rows.segment(run.row, run.length);
  }
}

}  // namespace bmoll
