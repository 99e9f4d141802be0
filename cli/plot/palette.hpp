#pragma once

#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// Style `index` of `count`. Colours are safe for colour-blind readers, and dashes and markers
/// differ too, for print in grey.
Style series_style(std::size_t index, std::size_t count);
/// The viridis scale, for a share from 0 to 1.
std::string ramp_colour(double share);

Style as_line(Style style, double width = 1.8);
Style as_dots(Style style, double size = 3.5);

}  // namespace bmoll::cli
