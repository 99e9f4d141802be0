#pragma once

#include "cli/client/types.hpp"
#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// Points of a Pareto front, each with a value per objective.
struct Cloud {
  std::string label;
  Style style;
  Columns points{};
  bool curve = false;      ///< The points are in order along a curve.
  Vector best{}, worst{};  ///< The optimistic and the worst point; empty where there is none.
};

/// Draws two objectives in the plane, three in pairs, and more on parallel axes.
void draw_objective_space(Figure& figure, const std::vector<Objective>& objectives,
                          const std::vector<Cloud>& clouds);

/// Marks the optimistic and the worst point, as every figure does.
void mark_extremes(Panel& panel, const Points& best, const Points& worst,
                   const std::string& colour);
void explain_extremes(Figure& figure);

}  // namespace bmoll::cli
