#include "cli/plot/contour.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "cli/plot/scale.hpp"

namespace bmoll::cli {
namespace {

constexpr std::size_t nodes = 81;  // Along each side of the grid.

/// Two neighbouring nodes, the lower-numbered first.
using Edge = std::pair<std::size_t, std::size_t>;

struct Grid {
  Points points;
  std::vector<double> values;

  [[nodiscard]] Point crossing(Edge edge, double level) const {
    const auto [from, to] = edge;
    const double share = (level - values[from]) / (values[to] - values[from]);
    return {std::lerp(points[from].x, points[to].x, share),
            std::lerp(points[from].y, points[to].y, share)};
  }
};

/// Marching triangles, which unlike squares have no ambiguous case. Maps the edge by which the
/// contour enters a triangle, with the higher ground on one fixed side, to the edge it leaves by.
std::map<Edge, Edge> contour_steps(const Grid& grid, double level) {
  std::map<Edge, Edge> steps;
  const auto cross = [&](std::array<std::size_t, 3> corners) {
    std::optional<Edge> in, out;
    for (std::size_t k = 0; k < 3; ++k) {
      const std::size_t from = corners.at(k);
      const std::size_t to = corners.at((k + 1) % 3);
      if (!std::isfinite(grid.values[from])) return;
      const bool above = grid.values[from] > level;
      if (above != (grid.values[to] > level)) (above ? in : out) = std::minmax(from, to);
    }
    if (in && out) steps[*in] = *out;
  };
  for (std::size_t k = 0; k + nodes < grid.values.size(); ++k) {
    if (k % nodes == nodes - 1) continue;
    cross({k, k + 1, k + nodes + 1});
    cross({k, k + nodes + 1, k + nodes});
  }
  return steps;
}

std::vector<Points> contour_lines(const Grid& grid, double level) {
  std::map<Edge, Edge> steps = contour_steps(grid, level);
  std::map<Edge, Edge> open_starts = steps;
  for (const auto& step : steps) open_starts.erase(step.second);
  std::vector<Points> lines;
  while (!steps.empty()) {
    Edge edge =
        open_starts.empty() ? steps.begin()->first : open_starts.extract(open_starts.begin()).key();
    Points& line = lines.emplace_back(1, grid.crossing(edge, level));
    while (const auto step = steps.extract(edge)) {
      edge = step.mapped();
      line.push_back(grid.crossing(edge, level));
    }
  }
  return lines;
}

/// A place on the line near the rim of the plot, where the data seldom are, and clear of other
/// labels.
std::optional<Point> label_place(const Points& line, Range x, Range y, const Panel& panel) {
  const auto in_square = [&](Point at) { return Point{share_of(at.x, x), share_of(at.y, y)}; };
  std::optional<Point> best;
  double outermost = 0;
  for (const Point& point : line) {
    const Point at = in_square(point);
    const double reach = std::max(std::abs(at.x - 0.5), std::abs(at.y - 0.5));
    const bool crowded = std::ranges::any_of(panel.labels, [&](const Label& label) {
      const Point other = in_square(label.at);
      return std::abs(other.x - at.x) < 0.08 && std::abs(other.y - at.y) < 0.06;
    });
    if (reach > outermost && reach < 0.46 && !crowded) {
      outermost = reach;
      best = point;
    }
  }
  return best;
}

}  // namespace

void add_contours(Panel& panel, Range x, Range y, const std::function<double(Point)>& function) {
  panel.has_grid = false;
  Grid grid;
  std::vector<double> sorted;
  for (std::size_t row = 0; row < nodes; ++row) {
    for (std::size_t column = 0; column < nodes; ++column) {
      grid.points.push_back({std::lerp(x.low, x.high, column / (nodes - 1.0)),
                             std::lerp(y.low, y.high, row / (nodes - 1.0))});
      grid.values.push_back(function(grid.points.back()));
      if (std::isfinite(grid.values.back())) sorted.push_back(grid.values.back());
    }
  }
  if (sorted.empty()) return;
  // A pole in one corner must not take all the levels.
  std::ranges::sort(sorted);
  Extent levels;
  levels.include(sorted[sorted.size() / 100]);
  levels.include(sorted[sorted.size() - 1 - sorted.size() / 50]);
  for (const Tick& level : round_ticks(levels.range(), 12)) {
    for (const Points& line : contour_lines(grid, level.value)) {
      panel.traces.push_back({line, {.colour = "#a6a6a6", .width = 0.7}});
      if (const auto place = label_place(line, x, y, panel)) {
        panel.labels.push_back({*place, level.label, Anchor::middle, {0, 3}, "#666666", 9});
      }
    }
  }
}

}  // namespace bmoll::cli
