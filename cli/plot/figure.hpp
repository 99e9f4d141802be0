#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bmoll::cli {

struct Point {
  double x = 0, y = 0;
};
using Points = std::vector<Point>;

struct Range {
  double low = 0, high = 1;
};

enum class Marker { none, circle, square, diamond, down, up };

struct Style {
  std::string colour = "#222222";
  std::string dash{};  ///< An SVG dash array; empty for a solid line.
  Marker marker = Marker::none;
  double width = 1.8;  ///< Of a line, with 0 for none.
  double size = 3.5;   ///< Of a marker.
  double opacity = 1;
};

// Layers hold data coordinates. A point that is not finite is left out, and breaks a line.

/// A line through the points, a marker on each, or both, as the style says.
struct Trace {
  Points points;
  Style style;
};

struct Area {
  Points outline;
  std::string colour;
  double opacity = 1;
};

enum class Anchor { start, middle, end };

struct Label {
  Point at;
  std::string text;
  Anchor anchor = Anchor::middle;
  Point shift{};  ///< In pixels, rightwards and downwards.
  std::string colour = "#222222";
  double size = 11;
};

struct Axis {
  std::string label{};
  bool logarithmic = false;
  bool whole = false;                     ///< Ticks at whole numbers only.
  std::optional<Range> range{};           ///< Otherwise it fits the data.
  std::vector<std::string> categories{};  ///< Names for the positions 0, 1, 2 and so on.
};

struct Panel {
  std::string title{};
  Axis x{}, y{};
  bool has_axes = true;
  bool has_grid = true;
  bool cropped = false;       ///< The data may leave the axes' ranges.
  std::vector<Area> areas{};  ///< Drawn first, then the traces, then the labels.
  std::vector<Trace> traces{};
  std::vector<Label> labels{};
};

struct LegendEntry {
  std::string label;
  Style style;
};

struct ColourBar {
  std::string label;
  Range range;
};

struct Figure {
  std::string name;  ///< Its file's stem.
  std::string title;
  std::string caption;
  std::vector<Panel> panels{};
  std::vector<LegendEntry> legend{};
  std::optional<ColourBar> colour_bar{};
  Point plot_size{380, 260};  ///< Of each panel within its axes, in pixels.
  bool shared_y = false;
};

/// A whole SVG document with a white background, which also stands inline in HTML.
std::string to_svg(const Figure& figure);

}  // namespace bmoll::cli
