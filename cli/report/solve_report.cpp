#include "cli/report/solve_report.hpp"

#include "cli/client/records.hpp"
#include "cli/io/text.hpp"
#include "cli/report/advice.hpp"
#include "cli/report/follower_figures.hpp"
#include "cli/report/variable_figures.hpp"
#include "cli/results/tables.hpp"

namespace bmoll::cli {
namespace {

Section settings_section(Problem& problem, const Description& description) {
  Table table{{"setting", "value"}, {}, 2};
  for (const auto& [name, value] : description.parameters) {
    table.rows.push_back({"parameter " + name, show_number(value, 15)});
  }
  for (const OptionInfo& option : list_options()) {
    const std::string value = problem.option(option.name);
    if (value != option.default_value) table.rows.push_back({option.name, value});
  }
  if (table.rows.empty()) return {"Settings", {"Every option has its default."}};
  return {"Settings", {"Every other option has its default."}, {table}};
}

}  // namespace

Page solve_report(Problem& problem, const Description& description,
                  const std::vector<Result>& results) {
  constexpr std::size_t page_entries = 12;
  std::vector<Series> series;
  for (const Result& result : results) {
    if (!result.usable()) continue;
    const std::string name = attitude(description, results, result);
    series.push_back(
        {name.empty() ? "solution" : name, formulation_style(result.formulation), {&result}});
  }

  Page page{description.name, sizes(description), warnings(results)};
  page.advice = advice(description, results);
  page.sections.push_back({.heading = "The decisions to choose from",
                           .figures = upper_front_figures(description, series)});
  page.sections.push_back(variables_section(description, series));
  double seconds = 0;
  for (const Result& result : results)
    seconds += problem.time_limit() - result.seconds - result.scoring_seconds;
  page.sections.push_back(follower_section(problem, description, series, seconds));

  page.sections.push_back({"Results",
                           notes(results),
                           {comparison_table(description, results, Origin::solved, page_entries)}});
  for (const Result& result : results) {
    if (result.front.empty()) continue;
    page.sections.push_back({front_title(result), {}, {front_table(description, result)}});
  }

  Section progress{.heading = "Progress", .figures = history_figures(description, {{"", series}})};
  for (const Figure& figure : stationarity_figures(series)) progress.figures.push_back(figure);
  page.sections.push_back(std::move(progress));
  page.sections.push_back(settings_section(problem, description));
  return page;
}

}  // namespace bmoll::cli
