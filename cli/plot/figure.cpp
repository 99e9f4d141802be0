#include "cli/plot/figure.hpp"

#include <algorithm>
#include <cmath>

#include "cli/plot/canvas.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/scale.hpp"

namespace bmoll::cli {
namespace {

constexpr double tick_size = 11;
constexpr double label_size = 12.5;
constexpr double widest_tick = 330;
constexpr double border = 12;

Style rule(const std::string& colour) { return {.colour = colour, .width = 0.8}; }

void collect(const Panel& panel, double Point::*coordinate, std::vector<double>& data) {
  for (const Area& area : panel.areas) {
    for (const Point& point : area.outline) data.push_back(point.*coordinate);
  }
  for (const Trace& trace : panel.traces) {
    for (const Point& point : trace.points) data.push_back(point.*coordinate);
  }
}

Scale horizontal_scale(const Figure& figure, const Panel& panel) {
  std::vector<double> data;
  collect(panel, &Point::x, data);
  // Long numbers need fewer ticks, and long names may need far fewer.
  const bool named = !panel.x.categories.empty();
  for (double count = figure.plot_size.x / 65;; count -= named ? 0.25 : 1) {
    Scale scale(panel.x, data, count);
    double needed = 0;
    for (const Tick& tick : scale.ticks()) needed += text_width(tick.label, tick_size) + 16;
    if (needed <= figure.plot_size.x || count < (named ? 0.5 : 3)) return scale;
  }
}

Scale vertical_scale(const Figure& figure, const Panel& panel) {
  std::vector<double> data;
  for (const Panel& other : figure.panels) {
    if (figure.shared_y || &other == &panel) collect(other, &Point::y, data);
  }
  return {panel.y, data, figure.plot_size.y / 48};
}

/// A panel with its scales, which knows the room that it needs around its plot.
class PanelView {
 public:
  PanelView(const Figure& figure, const Panel& panel)
      : panel_(panel),
        size_(figure.plot_size),
        x_(horizontal_scale(figure, panel)),
        y_(vertical_scale(figure, panel)) {}

  [[nodiscard]] double left_margin() const {
    if (!panel_.has_axes) return 0;
    double widest = 0;
    for (const Tick& tick : y_.ticks())
      widest = std::max(widest, text_width(tick.label, tick_size));
    return std::min(widest, widest_tick) + (panel_.y.label.empty() ? 10 : 30);
  }

  void draw(Canvas& canvas, Point corner) {
    corner_ = corner;
    canvas.text({.at = place(0.5, 1),
                 .text = fit_text(panel_.title, label_size + 1, size_.x),
                 .shift = {0, -8},
                 .size = label_size},
                R"( font-weight="bold")");
    if (panel_.has_axes) draw_axes(canvas);
    if (panel_.cropped) canvas.begin_window(corner_, size_);
    for (const Area& area : panel_.areas)
      canvas.area(pixels(area.outline), area.colour, area.opacity);
    for (const Trace& trace : panel_.traces) canvas.trace(pixels(trace.points), trace.style);
    if (panel_.cropped) canvas.end_window();
    for (Label label : panel_.labels) {
      label.at = pixel(label.at);
      canvas.outlined_text(label);
    }
  }

 private:
  [[nodiscard]] Point place(double across, double up) const {
    return {corner_.x + across * size_.x, corner_.y + (1 - up) * size_.y};
  }
  [[nodiscard]] Point pixel(Point data) const {
    // Renderers labour over dashed lines that run for miles outside the window.
    const double up = y_.share(data.y);
    return place(x_.share(data.x), std::isfinite(up) ? std::clamp(up, -30.0, 30.0) : up);
  }
  [[nodiscard]] Points pixels(Points points) const {
    for (Point& point : points) point = pixel(point);
    return points;
  }

  void draw_axes(Canvas& canvas) const {
    const double reach = panel_.has_grid ? 1 : 0.015;
    const Style grid = rule(panel_.has_grid ? "#ebebeb" : "#777777");
    for (const Tick& tick : x_.ticks()) {
      const double across = x_.share(tick.value);
      canvas.trace({place(across, 0), place(across, reach)}, grid);
      canvas.text({place(across, 0),
                   fit_text(tick.label, tick_size, size_.x / 2),
                   Anchor::middle,
                   {0, 15},
                   "#444444",
                   tick_size});
    }
    for (const Tick& tick : y_.ticks()) {
      const double up = y_.share(tick.value);
      canvas.trace({place(0, up), place(reach, up)}, grid);
      canvas.text({place(0, up),
                   fit_text(tick.label, tick_size, widest_tick),
                   Anchor::end,
                   {-6, 4},
                   "#444444",
                   tick_size});
    }
    canvas.trace({place(0, 0), place(1, 0), place(1, 1), place(0, 1), place(0, 0)},
                 rule("#777777"));
    canvas.text({.at = place(0.5, 0),
                 .text = fit_text(panel_.x.label, label_size, size_.x + 30),
                 .shift = {0, 34},
                 .size = label_size});
    canvas.upright_text({corner_.x - left_margin() + 11, place(0, 0.5).y},
                        fit_text(panel_.y.label, label_size, size_.y + 30), label_size);
  }

  const Panel& panel_;
  Point size_;
  Scale x_, y_;
  Point corner_;
};

/// Returns the far corner of what it drew.
Point draw_panels(Canvas& canvas, const Figure& figure) {
  std::vector<PanelView> views;
  double left = 0;
  double top = 0;
  double bottom = 6;
  for (const Panel& panel : figure.panels) {
    left = std::max(left, views.emplace_back(figure, panel).left_margin());
    if (!panel.title.empty()) top = 18;
    if (panel.has_axes) bottom = 44;
  }
  const Point cell{left + figure.plot_size.x + 18, top + figure.plot_size.y + bottom};
  const auto fitting = static_cast<std::size_t>(std::max(1.0, 1150 / cell.x));
  const std::size_t rows = (views.size() + fitting - 1) / fitting;
  const std::size_t columns = (views.size() + rows - 1) / rows;
  for (std::size_t k = 0; k < views.size(); ++k) {
    const std::size_t row = k / columns;
    views[k].draw(canvas, {border + left + cell.x * (k % columns), border + top + cell.y * row});
  }
  return {border + cell.x * columns, border + cell.y * rows};
}

/// Centred rows of entries. Returns their height.
double draw_legend(Canvas& canvas, const std::vector<LegendEntry>& legend, Point used) {
  constexpr double line_height = 19;
  const double room = used.x - 2 * border;
  const auto label = [&](const LegendEntry& entry) { return fit_text(entry.label, 12, room - 50); };
  const auto sample = [](const LegendEntry& entry) { return entry.style.width > 0 ? 26.0 : 10.0; };
  const auto width = [&](const LegendEntry& entry) {
    // Without Helvetica or Arial, the reader's font may be wider.
    return sample(entry) + 6 + 1.15 * text_width(label(entry), 12) + 10;
  };
  double height = 0;
  for (std::size_t first = 0, last = 0; first < legend.size();
       first = last, height += line_height) {
    double taken = 0;
    // Samples of lines and bare markers explain different things, so they part rows if they must.
    double rest = 0;
    for (std::size_t k = first; k < legend.size(); ++k) rest += width(legend[k]);
    do {
      taken += width(legend[last++]);
    } while (last < legend.size() && taken + width(legend[last]) <= room &&
             (rest <= room || sample(legend[last]) == sample(legend[first])));
    Point at{(used.x - taken + 12) / 2, used.y + height + 9};
    for (std::size_t k = first; k < last; at.x += width(legend[k++])) {
      const LegendEntry& entry = legend[k];
      canvas.trace({at, {at.x + sample(entry), at.y}}, as_line(entry.style, entry.style.width));
      canvas.trace({{at.x + sample(entry) / 2, at.y}}, as_dots(entry.style, entry.style.size));
      canvas.text({at, label(entry), Anchor::start, {sample(entry) + 6, 4}, "#222222", 12});
    }
  }
  return height;
}

/// Returns its height.
double draw_colour_bar(Canvas& canvas, const ColourBar& bar, Point used) {
  constexpr int steps = 48;
  constexpr double width = 240;
  const auto at = [&](double share, double down) {
    return Point{(used.x - width) / 2 + share * width, used.y + down};
  };
  for (int k = 0; k < steps; ++k) {
    const double from = static_cast<double>(k) / steps;
    const double to = from + 1.0 / steps;
    canvas.area({at(from, 4), at(to, 4), at(to, 14), at(from, 14)}, ramp_colour((from + to) / 2),
                1);
  }
  for (const Tick& tick : round_ticks(bar.range, 3.5)) {
    const double share = share_of(tick.value, bar.range);
    canvas.trace({at(share, 14), at(share, 18)}, rule("#444444"));
    canvas.text({.at = at(share, 29), .text = tick.label, .colour = "#444444"});
  }
  canvas.text(
      {.at = at(0.5, 45), .text = fit_text(bar.label, label_size, width), .size = label_size});
  return 54;
}

}  // namespace

std::string to_svg(const Figure& figure) {
  Canvas canvas;
  Point used = draw_panels(canvas, figure);
  if (figure.colour_bar) used.y += draw_colour_bar(canvas, *figure.colour_bar, used);
  used.y += draw_legend(canvas, figure.legend, used);
  return canvas.document({used.x, used.y + 6}, figure.title);
}

}  // namespace bmoll::cli
