#include "core/options.hpp"
#include "core/support/error.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/study_file.hpp"
#include "tests/fuzz/exercise.hpp"

namespace {

using bmoll::fuzz::require;

void check_run(const bmoll::dsl::StudyRun& run) {
  for (const auto& parameter : run.parameters) {
    require(bmoll::parse_number(parameter.value).has_value(), "a parameter is a number");
  }
  bmoll::Options options;
  try {
    for (const auto& [name, value] : run.options) {
      bmoll::set_option(options, name, value);
      const std::string written = bmoll::get_option(options, name);
      bmoll::set_option(options, name, written);
      require(bmoll::get_option(options, name) == written,
              "an option reads back as it was written");
    }
  } catch (const bmoll::InputError& error) {
    require(false, error.what());
  }
}

void load(std::string_view bytes) {
  const bmoll::dsl::Study study = bmoll::dsl::read_study_text(bytes, "model/study.yaml");
  require(!study.runs.empty() && study.trials > 0, "there is something to run");
  check_run(study.runs.front());
  check_run(study.runs.back());
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return bmoll::fuzz::exercise(data, size, load);
}
