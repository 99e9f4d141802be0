#pragma once

#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// Fits the axes to the labels' points, and writes each label beside its point. One that finds no
/// free place in a plot of `size` pixels is left out.
void label_points(Panel& panel, Point size, const std::vector<Label>& labels);

}  // namespace bmoll::cli
