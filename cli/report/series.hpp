#pragma once

#include "cli/client/types.hpp"
#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// What a figure draws in one style: a result, or the usable trials of one run of a study.
struct Series {
  std::string label;
  Style style;
  std::vector<const Result*> trials;
};

/// The series that share a panel.
struct Facet {
  std::string title;
  std::vector<Series> series;
};

/// The upper objective, for an axis. The default name says too little by itself.
std::string value_name(const Description& problem);
/// Each formulation keeps its style from one figure to the next.
Style formulation_style(std::string_view formulation);

/// The value against iterations and against time, with bands over trials.
std::vector<Figure> history_figures(const Description& problem, const std::vector<Facet>& facets);
/// Stationarity against iterations, for first trials; none if the method measured none.
std::vector<Figure> stationarity_figures(const std::vector<Series>& series);
/// The upper-level Pareto fronts of first trials, if there are any.
std::vector<Figure> upper_front_figures(const Description& problem,
                                        const std::vector<Series>& series);

}  // namespace bmoll::cli
