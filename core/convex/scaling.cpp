#include "core/convex/scaling.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/linalg/components.hpp"
#include "core/support/vectorized.hpp"

namespace bmoll {
namespace {

constexpr int most_passes = 100;
constexpr double settled_exponent = 0.05;
/// A variable may be this much larger than the distances that matter to it, by a shift.
constexpr double largest_shift = 1e5;
/// A variable this small a share of its length is taken to be on its way to zero.
constexpr double vanishing_share = 1e-6;

/// To within a factor of two, and without taking logarithms.
class GeometricMean {
 public:
  void add(double value) {
    if (!(value > 0 && value < infinity)) return;
    exponents_ += static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(value) >> 52U);
    ++count_;
  }
  [[nodiscard]] double value_or(double otherwise) const {
    if (count_ == 0) return otherwise;
    return std::bit_cast<double>(static_cast<std::uint64_t>(exponents_ / count_) << 52U);
  }

 private:
  std::int64_t exponents_ = 0;
  std::int64_t count_ = 0;
};

/// What suggests a length for a group, in equilibrated units.
struct Clues {
  double moved = 0;    ///< The most that a variable is off its bounds, or a row is violated.
  double largest = 0;  ///< Variable.
  GeometricMean slacks, widths;

  [[nodiscard]] double length() const {
    const double distance = std::max(moved, slacks.value_or(0));
    if (distance > 0) return std::max(distance, largest / largest_shift);
    return largest > 0 ? largest : std::min(widths.value_or(1), 1.0);
  }
};

/// A variable that is in no row moves as far as its curvature and its bounds let it. `lengths` and
/// `forces` hold the distances and the gradient's terms on entry.
BMOLL_VECTORIZED void measure_each(Index count, const int* __restrict group,
                                   const double* __restrict min, const double* __restrict max,
                                   const double* __restrict z, const double* __restrict sizes,
                                   const double* __restrict diagonal, double* __restrict lengths,
                                   double* __restrict forces) {
  for (Index j = 0; j < count; ++j) {
    const double width = max[j] - min[j];
    const double pull = forces[j] / diagonal[j];
    const double size = sizes[j];
    const double own = std::abs(z[j]);
    const double free = group[j] < 0 ? diagonal[j] : 0;
    double length = lengths[j];
    length = free > 0 && length < size ? size : length;
    length = free > 0 && length < pull ? pull : length;
    length = length > 1e-150 ? length : 1;
    lengths[j] = length = width > 0 && width < length ? width : length;
    forces[j] += diagonal[j] * (!(free > 0) && own < length ? own : length);
  }
}

}  // namespace

Vector Scaling::lengths_at(const ConvexProgram& program, const Vector& z) {
  const Vector none = Vector::Zero(z.size());
  Scaling scaling;
  scaling.measure_lengths(program, z);
  scaling.measure_forces(program, z, none, none);
  return scaling.lengths;
}

void Scaling::equilibrate(const SparseRows& jacobian, Index size) {
  if (units_.size() == size && entries_ == jacobian.coeffs().matrix()) return;
  entries_ = jacobian.coeffs();
  const int* starts = jacobian.outerIndexPtr();
  const int* columns = jacobian.innerIndexPtr();
  // Binary exponents throughout.
  const Vector sizes = entries_.unaryExpr([](double entry) { return std::logb(entry); });
  units_.setZero(size);
  row_units_.setZero(jacobian.rows());
  Vector sums(size);
  Vector counts(size);
  for (int pass = 0; pass < most_passes; ++pass) {
    sums.setZero();
    counts.setZero();
    for (Index i = 0; i < jacobian.rows(); ++i) {
      double sum = 0;
      double count = 0;
      for (int k = starts[i]; k < starts[i + 1]; ++k) {
        if (entries_[k] == 0) continue;
        sum += sizes[k] + units_[columns[k]];
        ++count;
      }
      row_units_[i] = count > 0 ? sum / count : 0;
      for (int k = starts[i]; k < starts[i + 1]; ++k) {
        if (entries_[k] == 0) continue;
        sums[columns[k]] += row_units_[i] - sizes[k];
        ++counts[columns[k]];
      }
    }
    sums.array() /= counts.array().max(1.0);
    sums.swap(units_);
    if ((sums - units_).cwiseAbs().maxCoeff() < settled_exponent) break;
  }
  const auto power = [](double exponent) { return std::exp2(exponent); };
  units_ = units_.unaryExpr(power);
  row_units_ = row_units_.unaryExpr(power);
}

void Scaling::measure_lengths(const ConvexProgram& program, const Vector& z) {
  const SparseRows& jacobian = program.jacobian;
  const Index size = z.size();
  if (group_.empty()) {
    group_ = linked_groups(jacobian);
    group_.resize(size, -1);
    groups_ = 1 + std::ranges::max(group_);
  }
  distances_ = (z - program.min).cwiseMin(program.max - z).cwiseMin(z.cwiseAbs()).cwiseMax(0.0);
  if (groups_ > 0) {
    equilibrate(jacobian, size);
    std::vector<Clues> clues(groups_);
    for (Index j = 0; j < size; ++j) {
      if (group_[j] < 0) continue;
      Clues& own = clues[group_[j]];
      const bool bounded = program.min[j] > -infinity || program.max[j] < infinity;
      if (bounded) own.moved = std::max(own.moved, distances_[j] / units_[j]);
      own.largest = std::max(own.largest, std::abs(z[j]) / units_[j]);
      own.widths.add((program.max[j] - program.min[j]) / units_[j]);
    }
    for (Index i = 0; i < jacobian.rows(); ++i) {
      const SparseRows::InnerIterator first(jacobian, i);
      if (!first) continue;
      Clues& own = clues[group_[first.col()]];
      const double value = program.constraints[i] / row_units_[i];
      if (std::abs(value) <= 1e-12 * own.largest) continue;
      if (value > 0 || program.equality[i]) own.moved = std::max(own.moved, std::abs(value));
      own.slacks.add(std::abs(value));
    }
    for (Index j = 0; j < size; ++j) {
      if (group_[j] >= 0) distances_[j] = clues[group_[j]].length() * units_[j];
    }
  }
  // What is left of a variable that went to zero is no length.
  distances_ = (distances_.array() > 1e-14 * distances_.maxCoeff()).select(distances_, 0.0);
  if (program.least_size.size() > 0) distances_ = distances_.cwiseMax(program.least_size);
}

void Scaling::measure_forces(const ConvexProgram& program, const Vector& z, const Vector& terms,
                             const Vector& diagonal) {
  const Index size = terms.size();
  const Vector sizes = coupled_sizes(z, diagonal);
  lengths = distances_;
  forces = terms;
  measure_each(size, group_.data(), program.min.data(), program.max.data(), z.data(), sizes.data(),
               diagonal.data(), lengths.data(), forces.data());
  if (groups_ == 0 && (size == 0 || forces.minCoeff() > 0)) return;
  std::vector<GeometricMean> changes(groups_);
  GeometricMean everywhere;
  double largest_change = 0;
  for (Index j = 0; j < size; ++j) {
    if (group_[j] < 0) continue;
    largest_change = std::max(largest_change, forces[j] * std::min(lengths[j], std::abs(z[j])));
  }
  for (Index j = 0; j < size; ++j) {
    const double change = lengths[j] * forces[j];
    // What is left of a force that went to zero would drag the mean down without limit.
    const bool vanishes = std::abs(z[j]) < vanishing_share * lengths[j] &&
                          terms[j] <= 10 * diagonal[j] * std::abs(z[j]);
    if (group_[j] >= 0 && (vanishes || change < epsilon * largest_change)) continue;
    if (group_[j] >= 0) changes[group_[j]].add(change);
    everywhere.add(change);
  }
  const double usual = everywhere.value_or(1);
  for (Index j = 0; j < size; ++j) {
    if (group_[j] >= 0) {
      forces[j] = changes[group_[j]].value_or(usual) / lengths[j];
    } else if (forces[j] == 0) {
      forces[j] = usual / lengths[j];
    }
  }
}

}  // namespace bmoll
