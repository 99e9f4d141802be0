#include "cli/report/page.hpp"

#include <bmoll.h>
#include <fmt/format.h>

#include "cli/io/output.hpp"
#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1d2127; --faint: #59626d; --rule: #d9dde2; --paper: #fff; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e7eb; --faint: #a3acb7; --rule: #3a414a; --paper: #16191d; }
}
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
       max-width: 1160px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { margin: 0; }
h2 { margin: 2rem 0 0.7rem; font-size: 1.2rem; border-bottom: 1px solid var(--rule); }
p { margin: 0.4rem 0; max-width: 60rem; }
.faint, figcaption, footer { color: var(--faint); }
.warning { border-left: 4px solid #d55e00; background: #d55e001a; padding: 0.4rem 0.8rem; }
.advice { font-size: 1.12rem; margin: 0.7rem 0; max-width: 52rem; }
.scroll { overflow-x: auto; margin: 0.6rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.12rem 0.8rem; text-align: right; white-space: nowrap; }
.text { text-align: left; white-space: normal; }
tr:first-child th { border-bottom: 2px solid var(--rule); }
.heading th { text-align: left; padding: 0.5rem 0 0.1rem; }
.figures { display: flex; flex-wrap: wrap; gap: 1.5rem 2rem; }
figure { margin: 0; max-width: 100%; break-inside: avoid; }
.scroll > svg { display: block; max-width: 100%; height: auto; border-radius: 4px; }
.panels > svg { min-width: 600px; }
figcaption { width: 0; min-width: 100%; font-size: 0.88rem; margin-top: 0.3rem; }
figcaption b { color: var(--ink); }
footer { margin: 2.5rem 0; font-size: 0.85rem; }
</style>
)";

std::string section_html(const Section& section) {
  if (section.tables.empty() && section.figures.empty() && section.paragraphs.empty()) return "";
  std::string html = fmt::format("<h2>{}</h2>\n", escape_markup(section.heading));
  for (const Table& table : section.tables) html += to_html(table);
  for (const std::string& text : section.paragraphs) {
    html += fmt::format("<p class=\"faint\">{}</p>\n", escape_markup(text));
  }
  if (section.figures.empty()) return html;
  html += "<div class=\"figures\">\n";
  for (const Figure& figure : section.figures) {
    // On a narrow screen, several panels scroll instead of shrinking past reading.
    html += fmt::format(
        "<figure>\n<div class=\"scroll{}\">{}</div><figcaption><b>{}.</b> "
        "{}</figcaption>\n</figure>\n",
        figure.panels.size() > 1 ? " panels" : "", to_svg(figure), escape_markup(figure.title),
        escape_markup(figure.caption));
  }
  return html + "</div>\n";
}

}  // namespace

std::string to_html(const Page& page) {
  std::string html = fmt::format(
      "{0}<title>{1}</title>\n</head>\n<body>\n<h1>{1}</h1>\n<p class=\"faint\">{2}</p>\n", head,
      escape_markup(page.title), escape_markup(page.subtitle));
  for (const std::string& warning : page.warnings) {
    html += fmt::format("<p class=\"warning\">{}</p>\n", escape_markup(warning));
  }
  for (const std::string& sentence : page.advice) {
    html += fmt::format("<p class=\"advice\">{}</p>\n", escape_markup(sentence));
  }
  for (const Section& section : page.sections) html += section_html(section);
  return html +
         fmt::format("<footer>Drawn by bmoll {}.</footer>\n</body>\n</html>\n", bmoll_version());
}

void write_figures(const Page& page, const std::filesystem::path& folder) {
  for (const Section& section : page.sections) {
    for (const Figure& figure : section.figures) {
      make_folder(folder);
      write_file(folder / (figure.name + ".svg"), to_svg(figure));
    }
  }
}

}  // namespace bmoll::cli
