#include "cli/plot/canvas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

constexpr double letter_width = 0.54;

bool finite(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }

double tenths(double pixels) { return std::round(10 * pixels) / 10; }

/// Leaves out points that lie within a hair of the line between their neighbours, so that a history
/// of a million iterations or a smooth curve makes a small file.
Points thinned(const Points& points) {
  Points kept;
  double drift = 0;
  for (const Point& next : points) {
    if (kept.size() >= 2) {
      const Point from = kept[kept.size() - 2];
      const Point via = kept.back();
      const double direct = std::hypot(next.x - from.x, next.y - from.y);
      const double detour =
          std::hypot(via.x - from.x, via.y - from.y) + std::hypot(next.x - via.x, next.y - via.y);
      drift += std::sqrt(std::max(0.0, detour * detour - direct * direct)) / 2;
      if (drift < 0.2 && std::isfinite(detour)) {
        kept.pop_back();
      } else {
        drift = 0;
      }
    }
    kept.push_back(next);
  }
  return kept;
}

std::string path_data(const Points& points, bool break_at_gaps) {
  std::string data;
  bool drawing = false;
  for (const Point& point : points) {
    if (finite(point)) {
      data += fmt::format("{}{} {}", drawing ? " " : "M", tenths(point.x), tenths(point.y));
    }
    drawing = finite(point) || (drawing && !break_at_gaps);
  }
  return data;
}

std::string marker_data(Point at, Marker marker, double r) {
  if (marker == Marker::circle) {
    return fmt::format("M{0} {1}a{2} {2} 0 1 0 {3} 0a{2} {2} 0 1 0 -{3} 0z", tenths(at.x - r),
                       tenths(at.y), r, 2 * r);
  }
  const double down = marker == Marker::down ? 1 : -1;
  Points corners{{-1.2, -0.8 * down}, {1.2, -0.8 * down}, {0, 1.3 * down}};
  if (marker == Marker::square) corners = {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}};
  if (marker == Marker::diamond) corners = {{-1.25, 0}, {0, -1.25}, {1.25, 0}, {0, 1.25}};
  for (Point& corner : corners) corner = {at.x + r * corner.x, at.y + r * corner.y};
  return path_data(corners, false) + "z";
}

std::string optional_opacity(double opacity) {
  return opacity < 1 ? fmt::format(R"( opacity="{:.2g}")", opacity) : "";
}

}  // namespace

void Canvas::trace(const Points& points, const Style& style) {
  if (const std::string data = path_data(thinned(points), true); style.width > 0 && !data.empty()) {
    const std::string dash =
        style.dash.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", style.dash);
    body_ += fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}{}/>\n",
                         data, style.colour, style.width, dash, optional_opacity(style.opacity));
  }
  if (style.marker == Marker::none) return;
  std::string markers;
  for (const Point& point : points) {
    if (finite(point)) markers += marker_data(point, style.marker, style.size);
  }
  if (markers.empty()) return;
  body_ +=
      fmt::format("<path d=\"{}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"{}\"{}/>\n", markers,
                  style.colour, style.size < 3 ? 0 : 0.8, optional_opacity(style.opacity));
}

void Canvas::area(const Points& outline, const std::string& colour, double opacity) {
  const std::string data = path_data(thinned(outline), false);
  if (data.empty()) return;
  // Solid tiles get a rim of their own colour, or the background would show through their seams.
  body_ += fmt::format("<path d=\"{}z\" fill=\"{}\"{}/>\n", data, colour,
                       opacity < 1 ? optional_opacity(opacity) : " stroke=\"" + colour + "\"");
}

void Canvas::text(const Label& label, std::string_view extra) {
  if (label.text.empty() || !finite(label.at)) return;
  constexpr std::array anchors{"start", "middle", "end"};
  body_ += fmt::format(
      "<text x=\"{}\" y=\"{}\" font-size=\"{}\" text-anchor=\"{}\" fill=\"{}\"{}>{}</text>\n",
      tenths(label.at.x + label.shift.x), tenths(label.at.y + label.shift.y), label.size,
      anchors.at(static_cast<std::size_t>(label.anchor)), label.colour, extra,
      escape_markup(label.text));
}

void Canvas::outlined_text(const Label& label) {
  // Two elements, since not every program that places figures knows paint-order.
  text(label, R"( stroke="#fff" stroke-width="3" aria-hidden="true")");
  text(label);
}

void Canvas::upright_text(Point at, const std::string& content, double size) {
  text({.at = at, .text = content, .size = size},
       fmt::format(" transform=\"rotate(-90 {} {})\"", tenths(at.x), tenths(at.y)));
}

void Canvas::begin_window(Point corner, Point size) {
  body_ += fmt::format(
      "<svg x=\"{0}\" y=\"{1}\" width=\"{2}\" height=\"{3}\" viewBox=\"{0} {1} {2} {3}\">\n",
      tenths(corner.x), tenths(corner.y), size.x, size.y);
}

void Canvas::end_window() { body_ += "</svg>\n"; }

std::string Canvas::document(Point size, const std::string& title) const {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" "
      "viewBox=\"0 0 {0} {1}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" "
      "stroke-linejoin=\"round\">\n<title>{2}</title>\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{3}</svg>\n",
      std::ceil(size.x), std::ceil(size.y), escape_markup(title), body_);
}

double text_width(std::string_view text, double size) {
  double ems = letter_width * static_cast<double>(display_width(text));
  for (const char c : text) {
    if ((c >= 'A' && c <= 'Z') || c == 'm' || c == 'w') ems += 0.2;
    if (std::string_view(" ,.-ijltfr()").find(c) != std::string_view::npos) ems -= 0.2;
  }
  return size * ems;
}

std::string fit_text(std::string_view text, double size, double width) {
  if (text_width(text, size) <= width) return std::string(text);
  return shorten(text, static_cast<std::size_t>(std::max(4.0, width / (letter_width * size))));
}

}  // namespace bmoll::cli
