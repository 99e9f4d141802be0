#include "core/upper/aimed.hpp"

#include <algorithm>
#include <cmath>

namespace bmoll {

void Aimed::evaluate(const Vector& z, Pieces& pieces) {
  if (held_.size() == 0) {
    fold_.evaluate(z, all_);
  } else {
    Vector whole(z.size() + held_.size());
    whole << z, held_;
    fold_.evaluate(whole, all_);
  }
  const auto counts = [&](Index objective) { return aim_.weights[objective] > 0; };
  pieces.resize(z.size(), std::count_if(all_.objectives.begin(), all_.objectives.end(), counts));
  pieces.totals.setConstant(aim_.weights.size(), -infinity);
  Index piece = 0;
  for (Index i = 0; i < all_.values.size(); ++i) {
    const Index k = all_.objectives[i];
    pieces.totals[k] = std::max(pieces.totals[k], all_.values[i]);
    if (!counts(k)) continue;
    pieces.values[piece] = aim_.weights[k] * (all_.values[i] - aim_.reference[k]);
    pieces.magnitudes[piece] = aim_.weights[k] * (all_.magnitudes[i] + std::abs(aim_.reference[k]));
    pieces.gradients.col(piece) = aim_.weights[k] * all_.gradients.col(i).head(z.size());
    pieces.objectives[piece++] = k;
  }
  const Index n = leash_.start.size();
  if (n == 0 || width_ == 0 || !leashed_) return;

  // It grows only like a logarithm, so that most real slopes outpull it.
  const double strength = 0.1 * width_ * width_ * aim_.weights.dot(leash_.sizes);
  const Vector away = z.head(n) - leash_.start;
  const double slack = static_cast<double>(n) * leash_.length * leash_.length;
  pieces.values.array() += strength * std::log1p(away.squaredNorm() / slack);
  pieces.gradients.topRows(n).colwise() += 2 * strength / (slack + away.squaredNorm()) * away;
}

}  // namespace bmoll
