#include "cli/study/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <array>
#include <boost/crc.hpp>
#include <cerrno>
#include <nlohmann/json.hpp>

#include "cli/io/error.hpp"
#include "cli/io/input.hpp"
#include "cli/results/formats.hpp"

namespace bmoll::cli {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

/// Notices a change; it is no defence against a forgery.
class Fingerprint {
 public:
  void add(std::string_view bytes) {
    const std::string length = std::to_string(bytes.size()) + ":";
    crc_.process_bytes(length.data(), length.size());
    crc_.process_bytes(bytes.data(), bytes.size());
  }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", crc_.checksum()); }

 private:
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> crc_;
};

/// The number of trials is left out, so that a study can be given more.
std::string settings_fingerprint(const Study& study) {
  Fingerprint print;
  print.add(fmt::format("{} {}", study.seed, study.random_starts));
  for (const StudyRun& run : study.runs) {
    print.add(run.name);
    for (const Settings* settings : {&run.swept, &run.options, &run.parameters}) {
      print.add(std::to_string(settings->size()));
      for (const auto& [name, value] : *settings) {
        print.add(name);
        print.add(value);
      }
    }
  }
  return print.text();
}

std::string problem_fingerprint(const Plan& plan) {
  Fingerprint print;
  for (const std::string& file : plan.problem_files()) print.add(read_file(file));
  return print.text();
}

/// One thing that the folder's trials depend on, and what to say if it differs.
struct Mark {
  std::string key, value, complaint;
};

std::vector<Mark> marks(const Plan& plan) {
  return {{"study", plan.study().name, "holds the output of another study"},
          {"settings", settings_fingerprint(plan.study()),
           "holds the output of another study: its runs, options, parameters or seed differ"},
          {"problem", problem_fingerprint(plan),
           "holds results for another problem: the model, its data or the plugin has changed"}};
}

bool has_content(const fs::path& path) {
  return fs::exists(fs::symlink_status(path)) && !(fs::is_directory(path) && fs::is_empty(path));
}

int open_folder(const fs::path& path) {
  check_writable_folder(path);
  make_folder(path);
  return ::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

double number(const Json& value) { return value.is_null() ? unknown : value.get<double>(); }

Vector numbers(const Json& values) {
  Vector vector;
  for (const Json& value : values) vector.push_back(number(value));
  return vector;
}

UpperConstraints saved_violations(const Json& saved) {
  UpperConstraints violated;
  for (const Json& one : saved) {
    violated.push_back({one.at("name"), number(one.at("violation")),
                        numbers(one.value("weights", Json::array()))});
  }
  return violated;
}

/// Reads what a study uses of a result.
Result saved_result(const Json& saved) {
  Result result;
  result.formulation = saved.at("formulation");
  result.status = saved.at("status");
  result.message = saved.at("message");
  result.weights_search = saved.value("weights_search", "sampled");
  result.stationarity = number(saved.at("stationarity"));
  result.iterations = saved.at("iterations");
  result.seconds = number(saved.at("seconds"));
  if (saved.contains("value")) result.values = {number(saved.at("value"))};
  result.x = numbers(saved.value("x", Json::array()));
  const Json scores = saved.value("scores", Json::object());
  const Json violations = saved.value("score_violations", Json::object());
  for (const auto& score : scores.items()) {
    const Json violated = violations.value(score.key(), Json::array());
    result.scores.push_back({score.key(), number(score.value()), "", saved_violations(violated)});
  }
  for (const Json& point : saved.value("front", Json::array())) {
    result.front.push_back(
        {numbers(point.at("values")), numbers(point.at("x")), number(point.at("stationarity"))});
  }
  for (const Json& row : saved.at("history")) {
    result.history.push_back({row.at(0), number(row.at(1)), number(row.at(2)), number(row.at(3))});
  }
  return result;
}

Trial saved_trial(const std::string& text, const std::string& first_version) {
  const Json saved = Json::parse(text);
  Trial results;
  for (const Json& result : saved.at("results")) results.push_back(saved_result(result));
  for (Result& result : results) result.version = saved.value("bmoll", first_version);
  return results;
}

}  // namespace

std::string trial_file_text(const Trial& results) {
  return json_text([&](JsonWriter& writer) {
    writer.member("bmoll", std::string(bmoll_version()));
    writer.key("results").objects(results, [&](const Result& result) {
      write_result(writer, result, !result.front.empty());
      writer.key("history").array(result.history, [&](const Iterate& row) {
        writer.value(std::array{static_cast<double>(row.iteration), row.seconds, row.value,
                                row.stationarity});
      });
    });
  });
}

std::string study_identity(const Plan& plan) {
  std::string identity = bmoll_version();
  for (const Mark& mark : marks(plan)) identity += "\n" + mark.value;
  return identity;
}

StudyFolder::StudyFolder(fs::path path, const Plan& plan)
    : path_(std::move(path)), lock_(open_folder(path_)) {
  // Some network file systems have no locks; a study may run there all the same.
  if (::flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw Error(fmt::format("another study is running in {}", path_.string()));
  }
  first_version_ = claim(plan);
  make_folder(path_ / "trials");
}

std::optional<Trial> StudyFolder::load(std::size_t run, std::size_t trial) const {
  const fs::path file = trial_file(run, trial);
  if (!fs::exists(file)) return std::nullopt;
  try {
    Trial results = saved_trial(read_file(file), first_version_);
    if (!results.empty()) return results;
  } catch (const Json::exception&) {
    print_message(fmt::format("bmoll: {} is damaged, so that trial runs again", file.string()));
  }
  return std::nullopt;
}

Trial StudyFolder::save(std::size_t run, std::size_t trial, const std::string& text) const {
  write_file(trial_file(run, trial), text);
  return saved_trial(text, first_version_);
}

fs::path StudyFolder::trial_file(std::size_t run, std::size_t trial) const {
  return path_ / "trials" / fmt::format("run-{:03}-trial-{:03}.json", run + 1, trial + 1);
}

std::string StudyFolder::claim(const Plan& plan) const {
  const auto refusal = [&](const std::string& complaint) {
    return Error(fmt::format("{} {}\nhint: give --out another folder, or clear this one",
                             path_.string(), complaint));
  };
  const fs::path manifest = path_ / "manifest.json";
  const Json earlier =
      fs::exists(manifest) ? Json::parse(read_file(manifest), nullptr, false) : Json();
  const bool claimed = earlier.contains("bmoll") && earlier["bmoll"].is_string();
  const std::vector<Mark> wanted = marks(plan);
  if (claimed && has_content(path_ / "trials")) {
    for (const Mark& mark : wanted) {
      if (earlier.value(mark.key, Json()) != mark.value) throw refusal(mark.complaint);
    }
    return earlier["bmoll"];
  }
  for (const std::string name : {"manifest.json", "trials", "figures", "history.csv", "trials.csv",
                                 "fronts.csv", "summary.json", "report.html"}) {
    if (has_content(path_ / name) && !(claimed && name == "manifest.json")) {
      throw refusal(fmt::format("already holds {}, which is not known to be this study's", name));
    }
  }
  write_json_file(manifest, [&](JsonWriter& writer) {
    for (const Mark& mark : wanted) writer.member(mark.key, mark.value);
    writer.member("bmoll", std::string(bmoll_version()));
  });
  return bmoll_version();
}

}  // namespace bmoll::cli
