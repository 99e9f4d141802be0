#pragma once

#include <string_view>

#include "cli/plot/figure.hpp"

namespace bmoll::cli {

/// Collects SVG elements. Coordinates are pixels from the top left corner.
class Canvas {
 public:
  void trace(const Points& points, const Style& style);
  void area(const Points& outline, const std::string& colour, double opacity);
  /// `extra` is further attributes, as they are to be written.
  void text(const Label& label, std::string_view extra = {});
  /// With a white rim, to be read on top of lines.
  void outlined_text(const Label& label);
  /// Reading upwards, and centred on `at`.
  void upright_text(Point at, const std::string& content, double size);

  /// What is drawn between these two is cut off at the window's edges.
  void begin_window(Point corner, Point size);
  void end_window();

  [[nodiscard]] std::string document(Point size, const std::string& title) const;

 private:
  std::string body_;
};

/// An estimate in pixels, since the font is the reader's.
double text_width(std::string_view text, double size);
/// The text, shortened to fit `width` pixels.
std::string fit_text(std::string_view text, double size, double width);

}  // namespace bmoll::cli
