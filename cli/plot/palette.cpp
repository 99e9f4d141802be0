#include "cli/plot/palette.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace bmoll::cli {

Style series_style(std::size_t index, std::size_t count) {
  // Okabe and Ito's palette, without the yellow that fades on white.
  constexpr std::array colours{"#0072b2", "#009e73", "#d55e00", "#cc79a7",
                               "#e69f00", "#56b4e9", "#222222"};
  constexpr std::array dashes{"", "7 3", "2 2.5", "8 2.5 2 2.5"};
  constexpr std::array markers{Marker::circle, Marker::square, Marker::diamond};
  const double share = 0.9 * static_cast<double>(index) / std::max(1.0, count - 1.0);
  return {.colour = count <= colours.size() ? colours.at(index) : ramp_colour(share),
          .dash = dashes.at(index % dashes.size()),
          .marker = markers.at(index % markers.size())};
}

std::string ramp_colour(double share) {
  constexpr std::array<std::array<double, 3>, 9> stops{{{68, 1, 84},
                                                        {71, 45, 123},
                                                        {59, 82, 139},
                                                        {44, 114, 142},
                                                        {33, 145, 140},
                                                        {40, 174, 128},
                                                        {94, 201, 98},
                                                        {173, 220, 48},
                                                        {253, 231, 37}}};
  const double place = (std::isnan(share) ? 0.5 : std::clamp(share, 0.0, 1.0)) * (stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  std::string colour = "#";
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const double level = std::lerp(stops.at(below).at(channel), stops.at(below + 1).at(channel),
                                   place - static_cast<double>(below));
    colour += fmt::format("{:02x}", std::lround(level));
  }
  return colour;
}

Style as_line(Style style, double width) {
  style.marker = Marker::none;
  style.width = width;
  return style;
}

Style as_dots(Style style, double size) {
  style.width = 0;
  style.size = size;
  return style;
}

}  // namespace bmoll::cli
