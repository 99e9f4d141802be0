#include "core/check/mismatch.hpp"

#include <algorithm>
#include <cmath>

#include "core/check/checker.hpp"

namespace bmoll {
namespace {

constexpr double relative_tolerance = 1e-5;
constexpr Index most_single_columns = 64;
/// A wrong entry is lost in the rounding of too long a sum, so a large matrix is taken in parts.
constexpr Index parts_of_large = 8;

class Search {
 public:
  Search(const Claim& claim, const Vector& signs)
      : claim_(claim),
        amounts_(signs.cwiseProduct(typical_sizes(claim.level, claim.point))),
        differences_(claim.level, claim.function, claim.point, claim.negligible.size()),
        given_(claim.negligible.size()),
        expected_(claim.negligible.size()) {}

  Comparison run() {
    const Index size = amounts_.size();
    const Index parts = size <= most_single_columns ? size : parts_of_large;
    for (Index k = 0; k < parts && !result_.mismatch; ++k) {
      bisect(k * size / parts, (k + 1) * size / parts);
    }
    return result_;
  }

 private:
  /// The output that is most clearly wrong along the variables begin .. end - 1.
  std::optional<Index> wrong_output(Index begin, Index end) {
    Vector v = Vector::Zero(amounts_.size());
    v.segment(begin, end - begin) = amounts_.segment(begin, end - begin);
    if (!differences_.along(direction_of(v), expected_) || !claim_.product(v, given_)) return {};
    result_.made = true;
    std::optional<Index> worst;
    double worst_ratio = 1;
    for (Index j = 0; j < given_.size(); ++j) {
      const double allowed = relative_tolerance * std::abs(expected_[j]) +
                             10 * differences_.uncertainty()[j] + claim_.negligible[j];
      const double ratio = std::abs(given_[j] - expected_[j]) / allowed;
      if (ratio > worst_ratio) {
        worst_ratio = ratio;
        worst = j;
      }
    }
    return worst;
  }

  /// Noise can pass for a smooth change at one step, but hardly at another too.
  void confirm(const Mismatch& suspect) {
    const double amount = 0.77 * amounts_[suspect.variable];
    if (!differences_.along({{suspect.variable, amount}}, expected_)) return;
    const double doubt = std::abs(expected_[suspect.output] / amount - suspect.expected);
    if (100 * doubt < std::abs(suspect.given - suspect.expected)) result_.mismatch = suspect;
  }

  void bisect(Index begin, Index end) {
    if (result_.mismatch || --budget_ < 0) return;
    const std::optional<Index> output = wrong_output(begin, end);
    if (!output) return;
    if (end - begin == 1) {
      confirm({*output, begin, given_[*output] / amounts_[begin],
               expected_[*output] / amounts_[begin]});
      return;
    }
    bisect(begin, (begin + end) / 2);
    bisect((begin + end) / 2, end);
  }

  const Claim& claim_;
  Vector amounts_;
  Differences differences_;
  Vector given_, expected_;
  Comparison result_;
  int budget_ = 400;  ///< Small errors that add up must not lead the search into every column.
};

}  // namespace

Comparison find_mismatch(const Claim& claim, const Vector& signs) {
  return Search(claim, signs).run();
}

Comparison find_transposed_mismatch(const Claim& claim, const Vector& signs,
                                    const Vector& mixture) {
  Vector gradient(claim.point.size());
  Vector values(mixture.size());
  if (!claim.product(mixture, gradient)) return {};
  const auto mixed = [&](const Vector& point, VectorOut out) {
    if (!claim.function(point, values)) return false;
    out[0] = mixture.dot(values);
    return true;
  };
  const auto slope = [&](VectorIn v, VectorOut out) {
    out[0] = gradient.dot(v);
    return true;
  };
  const Vector negligible = Vector::Constant(1, mixture.cwiseProduct(claim.negligible).norm());
  Comparison result = find_mismatch({claim.level, claim.point, mixed, negligible, slope}, signs);
  if (!result.mismatch) return result;

  // The variable is known. Halve the outputs, keeping the half that holds more of the error.
  const Index variable = result.mismatch->variable;
  Vector expected(mixture.size());
  Differences differences(claim.level, claim.function, claim.point, mixture.size());
  if (!differences.along({{variable, 1.0}}, expected)) return {};
  const auto given_over = [&](Index begin, Index end) {
    Vector v = Vector::Zero(mixture.size());
    v.segment(begin, end - begin) = mixture.segment(begin, end - begin);
    const double given = claim.product(v, gradient) ? gradient[variable] : not_a_number;
    return std::pair(given, std::abs(given - v.dot(expected)));
  };
  Index begin = 0;
  Index end = mixture.size();
  while (end - begin > 1) {
    const Index middle = (begin + end) / 2;
    (given_over(begin, middle).second >= given_over(middle, end).second ? end : begin) = middle;
  }
  result.mismatch = {begin, variable, given_over(begin, end).first / mixture[begin],
                     expected[begin]};
  return result;
}

}  // namespace bmoll
