#include "cli/plot/point_labels.hpp"

#include <algorithm>
#include <cmath>

#include "cli/plot/canvas.hpp"
#include "cli/plot/scale.hpp"

namespace bmoll::cli {

void label_points(Panel& panel, Point size, const std::vector<Label>& labels) {
  constexpr double text_size = 10;
  Extent across, up;
  for (const Label& label : labels) {
    across.include(label.at.x);
    up.include(label.at.y);
  }
  const Range x = across.range(0.06);
  const Range y = up.range(0.1);
  panel.x.range = x;
  panel.y.range = y;

  struct Box {
    double left, right, base;
  };
  std::vector<Box> taken;
  for (const Label& label : labels) {
    const Point pixel{share_of(label.at.x, x) * size.x, (1 - share_of(label.at.y, y)) * size.y};
    const double width = text_width(label.text, text_size);
    // A trade-off falls from left to right, which leaves these corners free in this order.
    for (const Point shift : {Point{5, -6}, Point{-5, 14}, Point{5, 15}, Point{-5, -7}}) {
      const double left = pixel.x + shift.x - (shift.x < 0 ? width : 0);
      const Box box{left, left + width, pixel.y + shift.y};
      const auto overlaps = [&](const Box& other) {
        return box.left < other.right && box.right > other.left &&
               std::abs(box.base - other.base) < text_size + 2;
      };
      if (!(box.left > 0 && box.right < size.x) || std::ranges::any_of(taken, overlaps)) continue;
      taken.push_back(box);
      panel.labels.push_back({label.at, label.text, shift.x < 0 ? Anchor::end : Anchor::start,
                              shift, "#444444", text_size});
      break;
    }
  }
}

}  // namespace bmoll::cli
