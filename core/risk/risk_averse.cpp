#include "core/risk/risk_averse.hpp"

#include <algorithm>
#include <cmath>

namespace bmoll {
namespace {

constexpr double long_move = 0.2;

}  // namespace

double RiskAverse::distance(const Response& a, const Response& b) const {
  return (search_.position_of(a) - search_.position_of(b)).cwiseAbs().maxCoeff();
}

void RiskAverse::bring_up_to_date(const Vector& x) {
  std::vector<Response*> all;
  for (Response& anchor : anchors_) all.push_back(&anchor);
  moved_ = peaks_;
  for (Peak& peak : moved_) all.push_back(&peak.response);
  phi_.evaluate(x, all, Need::all_gradients);
  for (Peak& peak : moved_) search_.climb(x, peak, Need::all_gradients);
}

void RiskAverse::evaluate(const Vector& x, Pieces& pieces) {
  bring_up_to_date(x);
  pieces.resize(x.size(), static_cast<Index>(anchors_.size()) * objective_count() +
                              static_cast<Index>(moved_.size()));
  Index piece = 0;
  const auto add = [&](const Response& response, Index objective) {
    pieces.values[piece] = response.values[objective];
    pieces.magnitudes[piece] = response.magnitudes[objective];
    pieces.gradients.col(piece) = response.by_x.col(objective);
    pieces.objectives[piece++] = objective;
  };
  for (const Response& anchor : anchors_) {
    for (Index k = 0; k < objective_count(); ++k) add(anchor, k);
  }
  for (std::size_t i = 0; i < moved_.size(); ++i) {
    add(moved_[i].response, moved_[i].objective);
    if (distance(moved_[i].response, peaks_[i].response) > long_move && leaps_.size() < 8) {
      leaps_.emplace_back(moved_[i].response.weights, moved_[i].response);
      leaps_.emplace_back(peaks_[i].response.weights, peaks_[i].response);
    }
  }
}

// A peak that leaps hides a kink inside one piece; anchors at both ends show it.
bool RiskAverse::adapt() {
  bool added = false;
  for (const Response& end : leaps_) added = add_anchor(end, long_move / 2) || added;
  leaps_.clear();
  return added;
}

bool RiskAverse::add_anchor(const Response& response, double spacing) {
  const auto near = [&](const Response& anchor) { return distance(anchor, response) <= spacing; };
  if (std::any_of(anchors_.begin(), anchors_.end(), near)) return false;
  if (anchors_.size() >= 40 + static_cast<std::size_t>(response.weights.size())) {
    anchors_.erase(std::min_element(
        anchors_.begin(), anchors_.end(),
        [](const Response& a, const Response& b) { return a.values.sum() < b.values.sum(); }));
  }
  anchors_.push_back(response);
  anchors_.back().kept.wanted = phi_.can_keep(anchors_.size());
  if (response.values.size() == 0) anchors_.back().values = Vector::Constant(1, infinity);
  return true;
}

void RiskAverse::add_peaks(std::vector<Peak> found) {
  const std::size_t most = std::min<std::size_t>(2 * phi_.structure().upper.size() + 4, 16);
  const Index objective = found.front().objective;
  for (const Peak& peak : peaks_) {
    if (peak.objective == objective) found.push_back(peak);
  }
  std::erase_if(peaks_, [&](const Peak& peak) { return peak.objective == objective; });
  std::stable_sort(found.begin(), found.end(), [&](const Peak& a, const Peak& b) {
    return search_.height(a) > search_.height(b);
  });
  const std::size_t first = peaks_.size();
  for (Peak& peak : found) {
    const auto same = [&](const Peak& other) {
      return distance(other.response, peak.response) < 0.01 * peak.radius;
    };
    if (peak.response.weights.maxCoeff() == 1) {
      add_anchor(peak.response, 0);
    } else if (peaks_.size() - first < most &&
               std::none_of(peaks_.begin() + static_cast<Index>(first), peaks_.end(), same)) {
      peaks_.push_back(std::move(peak));
    }
  }
}

Change RiskAverse::review(Vector& x, double tolerance) {
  const bool first = anchors_.empty() && peaks_.empty();
  const Index corners = phi_.structure().lower.objective_count();
  for (Index j = 0; first && corners <= 4 && j < corners; ++j) {
    add_anchor(Response(Vector::Unit(corners, j), phi_.centre()), 0);
  }
  bring_up_to_date(x);
  accept();
  Change change = first ? Change::pieces : Change::none;
  for (Index k = 0; k < objective_count(); ++k) {
    double known = -infinity;
    for (const Response& anchor : anchors_) known = std::max(known, anchor.values[k]);
    for (const Peak& peak : peaks_) {
      if (peak.objective == k) known = std::max(known, search_.height(peak));
    }
    std::vector<Peak> found = search_.peaks(x, k);
    const Response& worst = found.front().response;
    if (!first && worst.values[k] <= known + search_.margin(worst, k, tolerance)) continue;
    if (!first) add_anchor(worst, 1e-3);
    add_peaks(std::move(found));
    change = Change::pieces;
  }
  return change;
}

Score RiskAverse::score(const Vector& x, double /*tolerance*/, bool with_gradients) {
  smooth(0);
  return search_.score(x, peaks_, with_gradients);
}

}  // namespace bmoll
