#include "cli/study/sheets.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "cli/results/formats.hpp"

namespace bmoll::cli {
namespace {

/// A CSV file whose every row opens by saying which trial it belongs to.
class Sheet {
 public:
  Sheet(Output& output, const Plan& plan) : csv_(output), plan_(plan) {
    for (const StudyRun& run : plan.study().runs) {
      for (const Setting& setting : run.swept) {
        if (std::ranges::count(swept_, setting.name) == 0) swept_.push_back(setting.name);
      }
    }
  }

  CsvWriter& begin_header() {
    constexpr std::array<std::string_view, 17> taken{
        "run",       "trial",      "seed",      "status",   "formulation",  "iteration",
        "seconds",   "value",      "score_opt", "score_rn", "score_ra",     "stationarity",
        "objective", "iterations", "message",   "point",    "bmoll_version"};
    csv_.text("run");
    for (const std::string& name : swept_) {
      csv_.text(std::ranges::count(taken, name) == 0 ? name : "swept_" + name);
    }
    return csv_.texts({"trial", "seed", "status"});
  }

  CsvWriter& begin_row(const Group& group, std::size_t trial) {
    const StudyRun& run = plan_.study().runs[group.run];
    csv_.text(run.name);
    for (const std::string& name : swept_) {
      const auto setting = std::ranges::find(run.swept, name, &Setting::name);
      number_or_text(setting == run.swept.end() ? std::string_view() : setting->value);
    }
    csv_.integer(static_cast<std::int64_t>(trial) + 1).integer(plan_.seed(trial));
    return csv_.text(group.trials[trial]->status);
  }

 private:
  void number_or_text(std::string_view cell) {
    double number = 0;
    const auto [end, error] = std::from_chars(cell.begin(), cell.end(), number);
    if (error == std::errc() && end == cell.end() && std::isfinite(number)) {
      csv_.number(number);
    } else {
      csv_.text(cell);
    }
  }

  CsvWriter csv_;
  const Plan& plan_;
  std::vector<std::string> swept_;
};

/// Starts a row of the trial at hand.
using NewRow = std::function<CsvWriter&()>;

void write_sheet(const std::filesystem::path& path, const Plan& plan, const Groups& groups,
                 const std::function<void(CsvWriter&)>& end_header,
                 const std::function<void(const NewRow&, const Result&)>& write_rows) {
  write_file(path, [&](Output& output) {
    Sheet sheet(output, plan);
    end_header(sheet.begin_header());
    for (const Group& group : groups) {
      for (std::size_t trial = 0; trial < group.trials.size(); ++trial) {
        write_rows([&]() -> CsvWriter& { return sheet.begin_row(group, trial); },
                   *group.trials[trial]);
      }
    }
  });
}

void history_rows(const NewRow& row, const Result& result) {
  for (const Iterate& iterate : result.history) end_history_row(row(), result, iterate);
}

void end_trial_header(CsvWriter& csv) {
  csv.texts({"formulation", "value", "score_opt", "score_rn", "score_ra", "stationarity",
             "iterations", "seconds", "message", "bmoll_version"});
  csv.end_row();
}

void trial_row(const NewRow& row, const Result& result) {
  CsvWriter& csv = row().text(result.formulation).number(result.value());
  for (const char* under : {"opt", "rn", "ra"}) csv.number(result.score(under));
  csv.number(result.stationarity).integer(result.iterations).number(result.seconds);
  csv.text(result.message).text(result.version).end_row();
}

}  // namespace

void write_sheets(const std::filesystem::path& folder, const Plan& plan, const Groups& groups) {
  write_sheet(folder / "history.csv", plan, groups, end_history_header, history_rows);
  write_sheet(folder / "trials.csv", plan, groups, end_trial_header, trial_row);
  const std::vector<Objective>& objectives = plan.description(0).upper.objectives;
  if (objectives.size() == 1) return;
  write_sheet(
      folder / "fronts.csv", plan, groups,
      [](CsvWriter& csv) {
        csv.texts({"formulation", "point", "objective", "value"}).end_row();
      },
      [&](const NewRow& row, const Result& result) {
        std::int64_t number = 0;
        for (const FrontPoint& point : result.front) {
          ++number;
          for (std::size_t k = 0; k < point.values.size(); ++k) {
            CsvWriter& csv = row().text(result.formulation).integer(number);
            csv.text(k < objectives.size() ? objectives[k].name : std::to_string(k + 1));
            csv.number(point.values[k]).end_row();
          }
        }
      });
}

}  // namespace bmoll::cli
