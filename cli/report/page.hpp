#pragma once

#include <filesystem>

#include "cli/io/table.hpp"
#include "cli/plot/figure.hpp"

namespace bmoll::cli {

struct Section {
  std::string heading;
  std::vector<std::string> paragraphs{};
  std::vector<Table> tables{};
  std::vector<Figure> figures{};
};

/// All of its text is plain; to_html escapes it.
struct Page {
  std::string title, subtitle;
  std::vector<std::string> warnings{};
  std::vector<Section> sections{};
  std::vector<std::string> advice{};  ///< Opens the page, after any warnings.
};

/// One file, with no script and nothing to fetch.
std::string to_html(const Page& page);
/// Writes each figure as NAME.svg.
void write_figures(const Page& page, const std::filesystem::path& folder);

}  // namespace bmoll::cli
