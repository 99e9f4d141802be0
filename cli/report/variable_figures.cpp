#include "cli/report/variable_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "cli/io/text.hpp"
#include "cli/plot/palette.hpp"
#include "cli/plot/scale.hpp"

namespace bmoll::cli {
namespace {

/// What one figure shows: a block, or all of a level's scalars.
struct Variable {
  Block block;
  std::vector<std::size_t> places;  ///< Of its entries in x or y.
};

/// One result's values of a Variable.
struct Drawn {
  std::string label;
  Style style;
  Vector values;
};

std::vector<Variable> variables_of(const Level& level) {
  std::vector<Variable> variables;
  Variable scalars{{"", 0, {Dimension{0}}}, {}};
  std::size_t place = 0;
  for (const Block& block : level.blocks) {
    if (block.size == 1) {
      scalars.block.shape[0].labels.push_back(block.entry_name(0));
      scalars.places.push_back(place);
    } else {
      std::vector<std::size_t> places(block.size);
      std::iota(places.begin(), places.end(), place);
      variables.push_back({block, std::move(places)});
    }
    place += block.size;
  }
  scalars.block.size = scalars.block.shape[0].size = scalars.places.size();
  if (!scalars.places.empty()) variables.insert(variables.begin(), std::move(scalars));
  return variables;
}

/// The labels of a block's entries, without its name.
std::vector<std::string> entry_labels(const Block& block) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < block.size; ++k) {
    std::string name;
    for (const std::string& label : block.labels(k)) name += (name.empty() ? "" : ", ") + label;
    names.push_back(shorten(name, 28));
  }
  return names;
}

bool has_labels(const Block& block) {
  return std::ranges::any_of(block.shape, [](const Dimension& one) { return !one.labels.empty(); });
}

Points rectangle(Point low, Point high) { return {low, {high.x, low.y}, high, {low.x, high.y}}; }

Extent extent_of(const std::vector<Drawn>& drawn) {
  Extent extent;
  for (const Drawn& one : drawn) {
    for (const double value : one.values) extent.include(value);
  }
  return extent;
}

/// A group of bars for each entry, with their numbers if there is room.
void draw_bars(Figure& figure, const Block& block, const std::vector<Drawn>& drawn) {
  const bool numbered = block.size * drawn.size() <= 24;
  Extent extent = extent_of(drawn);
  extent.include(0);
  const Range span = extent.range();
  const double room = (numbered ? 0.2 : 0.04) * (span.high - span.low);
  Panel panel{.x = {.label = block.name,
                    .range = Range{span.low < 0 ? span.low - room : 0, span.high + room}},
              .y = {.categories = entry_labels(block)},
              .has_grid = false};
  const double thickness = 0.78 / static_cast<double>(drawn.size());
  double offset = -0.39;
  for (const auto& [label, style, values] : drawn) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double top = static_cast<double>(k) + offset;
      panel.areas.push_back({rectangle({0, top}, {values[k], top + thickness}), style.colour, 0.9});
      if (!numbered) continue;
      // What is left of a zero after a solve would read as a number.
      const double shown = std::abs(values[k]) < 1e-9 * room ? 0 : values[k];
      panel.labels.push_back({{values[k], top + thickness / 2},
                              show_number(shown, 4),
                              shown < 0 ? Anchor::end : Anchor::start,
                              {shown < 0 ? -4.0 : 4.0, 4}});
    }
    offset += thickness;
    figure.legend.push_back(
        {label, {.colour = style.colour, .marker = Marker::square, .width = 0, .size = 5.5}});
  }
  const double bar_height = numbered ? 17 : 7;
  figure.plot_size = {340,
                      std::max(60.0, block.size * std::max(18.0, bar_height * drawn.size() + 4))};
  figure.panels = {std::move(panel)};
}

/// The points of a long vector, cut down to the least and greatest in each stretch of a pixel or
/// so.
Points outline_of(const Vector& values, double first_position) {
  const std::size_t stretch = values.size() / 500 + 1;
  Points points;
  for (std::size_t first = 0; first < values.size(); first += stretch) {
    const auto part = std::span(values).subspan(first, std::min(stretch, values.size() - first));
    const auto [low, high] = std::ranges::minmax_element(part);
    for (const auto at : {std::min(low, high), std::max(low, high)}) {
      points.push_back({first_position + static_cast<double>(first + (at - part.begin())), *at});
      if (low == high) break;
    }
  }
  return points;
}

/// The entries from left to right: a line if they are numbered, and dots if they are named.
void draw_profile(Figure& figure, const Block& block, const std::vector<Drawn>& drawn) {
  const bool named = has_labels(block);
  Panel panel{.x = {.label = named ? "" : "index", .whole = true}, .y = {block.name}};
  if (named) {
    panel.x.categories = entry_labels(block);
    panel.x.range = Range{-0.5, static_cast<double>(block.size) - 0.5};
  }
  for (const auto& [label, style, values] : drawn) {
    const Style look = named ? as_dots(style, 2.6) : as_line(style);
    panel.traces.push_back({outline_of(values, named ? 0 : 1), look});
    figure.legend.push_back({label, look});
  }
  figure.panels = {std::move(panel)};
}

/// The most rows or columns of tiles in a heat map, which keeps a page of images small.
constexpr std::size_t most_tiles = 64;

/// A tile holds the mean of the entries under it.
std::vector<Area> tiles(const Vector& values, std::size_t columns, Range range) {
  const std::size_t rows = values.size() / columns;
  const std::size_t tall = (rows - 1) / most_tiles + 1;
  const std::size_t wide = (columns - 1) / most_tiles + 1;
  std::vector<Area> areas;
  for (std::size_t top = 0; top < rows; top += tall) {
    const std::size_t bottom = std::min(top + tall, rows);
    for (std::size_t left = 0; left < columns; left += wide) {
      const std::size_t right = std::min(left + wide, columns);
      double sum = 0;
      for (std::size_t row = top; row < bottom; ++row) {
        for (std::size_t column = left; column < right; ++column)
          sum += values[row * columns + column];
      }
      const double mean = sum / static_cast<double>((bottom - top) * (right - left));
      areas.push_back({rectangle({left - 0.5, top - 0.5}, {right - 0.5, bottom - 0.5}),
                       ramp_colour(share_of(mean, range))});
    }
  }
  return areas;
}

Vector transposed(const Vector& values, std::size_t columns) {
  Vector turned;
  for (std::size_t column = 0; column < columns; ++column) {
    for (std::size_t k = column; k < values.size(); k += columns) turned.push_back(values[k]);
  }
  return turned;
}

/// A panel for each result, on one scale.
void draw_heat_maps(Figure& figure, const Block& block, const std::vector<Drawn>& drawn) {
  const Dimension& last = block.shape.back();
  Block down{"", block.size / last.size, {block.shape.begin(), block.shape.end() - 1}};
  Block across{"", last.size, {last}};
  // Many names are readable only one under another.
  const bool turned = has_labels(across) && (across.size > down.size || !has_labels(down));
  if (turned) std::swap(down, across);
  const Range range = extent_of(drawn).range();
  for (const auto& [label, style, values] : drawn) {
    figure.panels.push_back(
        {.title = label,
         .x = {.range = Range{-0.5, static_cast<double>(across.size) - 0.5},
               .categories = entry_labels(across)},
         .y = {.categories = entry_labels(down)},
         .has_grid = false,
         .areas = tiles(turned ? transposed(values, last.size) : values, across.size, range)});
  }
  figure.plot_size = {260, std::clamp(16.0 * down.size, 70.0, has_labels(down) ? 640.0 : 260.0)};
  figure.colour_bar = {block.name, range};
  figure.caption += turned ? " The last index runs down." : " The last index runs across.";
  if (std::max(down.size, across.size) > most_tiles) {
    figure.caption += " A tile is the mean of the entries under it.";
  }
}

void draw_variable(Figure& figure, const Block& block, const std::vector<Drawn>& drawn) {
  const auto spread = std::ranges::count_if(block.shape, [](auto& one) { return one.size > 1; });
  if (spread > 1) {
    draw_heat_maps(figure, block, drawn);
  } else if (block.size <= (has_labels(block) ? 30U : 12U)) {
    draw_bars(figure, block, drawn);
  } else {
    draw_profile(figure, block, drawn);
  }
  if (drawn.size() == 1 && figure.legend.size() == 1) figure.legend.clear();
}

/// Adds a level's figures, named STEM-1, STEM-2 and so on.
void draw_level(Section& section, const Level& level, Vector Result::*field,
                const std::vector<Series>& series, const Figure& pattern) {
  constexpr std::size_t most_figures = 9;
  const std::vector<Variable> variables = variables_of(level);
  for (std::size_t k = 0; k < std::min(variables.size(), most_figures); ++k) {
    const auto& [block, places] = variables[k];
    std::vector<Drawn> drawn;
    for (const Series& one : series) {
      const Vector& all = one.trials[0]->*field;
      if (all.size() != level.size) continue;
      Vector& values = drawn.emplace_back(Drawn{one.label, one.style, {}}).values;
      for (const std::size_t place : places) values.push_back(all[place]);
    }
    if (drawn.empty()) return;
    Figure& figure = section.figures.emplace_back(pattern);
    figure.name += fmt::format("-{}", k + 1);
    if (!block.name.empty()) figure.title += ": " + block.name;
    draw_variable(figure, block, drawn);
  }
  if (variables.size() > most_figures) {
    section.paragraphs.push_back(
        fmt::format("{}: {} not drawn; --solution writes them all.", pattern.title,
                    counted(variables.size() - most_figures, "more array")));
  }
}

}  // namespace

Section variables_section(const Description& problem, const std::vector<Series>& series) {
  Section section{"Decisions and responses"};
  draw_level(section, problem.upper, &Result::x, series, {"decision", "Decision", "What you set."});
  draw_level(
      section, problem.lower, &Result::y, series,
      {"response", "Response",
       problem.has_weights()
           ? "The answer at the best weights for an optimistic decision, and at the worst for a "
             "risk-averse one. A mean over weights has no single answer."
           : "The answer to each decision."});
  return section;
}

}  // namespace bmoll::cli
