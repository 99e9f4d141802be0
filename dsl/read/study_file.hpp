#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace bmoll::dsl {

struct Setting {
  std::string name;
  std::string value;
};

/// One of the study's runs at one point of its sweep.
struct StudyRun {
  std::string name;
  std::vector<Setting> swept;       ///< The sweep's values here; they are among the next two.
  std::vector<Setting> options;     ///< Checked against the option table; later ones win.
  std::vector<Setting> parameters;  ///< Numbers, as text.
};

struct Study {
  std::string name;
  std::string problem;  ///< A path that opens from the working directory, or a plugin's name.
  std::int64_t trials = 1;
  std::int64_t seed = 1;  ///< Trial t, counted from zero, runs with seed + t.
  bool random_starts = false;
  std::vector<StudyRun> runs;
};

/// Throws InputError.
Study read_study_file(const std::string& path);
Study read_study_text(std::string_view bytes, const std::string& path);

}  // namespace bmoll::dsl
