#pragma once

#include <filesystem>
#include <optional>

#include "cli/io/descriptor.hpp"
#include "cli/study/plan.hpp"

namespace bmoll::cli {

/// What one trial gave: a result per formulation.
using Trial = std::vector<Result>;

std::string trial_file_text(const Trial& results);
/// Equal for processes whose trials can stand in for each other.
std::string study_identity(const Plan& plan);

/// A study's output folder, locked against other runs. It keeps each finished trial in a file of
/// its own, from which an interrupted study resumes.
class StudyFolder {
 public:
  /// Throws if the folder is in use, or holds another study's output or files that are in the way.
  StudyFolder(std::filesystem::path path, const Plan& plan);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Nothing for a trial that is yet to run, or whose file is damaged.
  [[nodiscard]] std::optional<Trial> load(std::size_t run, std::size_t trial) const;
  /// Takes a trial_file_text, and returns what `load` would.
  [[nodiscard]] Trial save(std::size_t run, std::size_t trial, const std::string& text) const;

 private:
  [[nodiscard]] std::filesystem::path trial_file(std::size_t run, std::size_t trial) const;
  /// Returns the version of bmoll that began the study.
  [[nodiscard]] std::string claim(const Plan& plan) const;

  std::filesystem::path path_;
  Descriptor lock_;
  std::string first_version_;  ///< Stands for that of a trial whose file names none.
};

}  // namespace bmoll::cli
