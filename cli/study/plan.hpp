#pragma once

#include "cli/client/problem.hpp"

namespace bmoll::cli {

/// A study whose every run has been loaded once, so that a mistake shows before any trial starts.
class Plan {
 public:
  /// With no number of `jobs`, an MPI rank has one, and a process on its own one per core.
  Plan(const std::string& path, unsigned jobs, bool among_ranks);

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] unsigned jobs() const { return jobs_; }
  [[nodiscard]] const Description& description(std::size_t run) const {
    return runs_[run].description;
  }
  /// The files that the runs' problems were read from, each once.
  [[nodiscard]] std::vector<std::string> problem_files() const;
  /// Whether every run solves the same problem.
  [[nodiscard]] bool shares_parameters() const;

  [[nodiscard]] std::int64_t seed(std::size_t trial) const;
  /// A problem for the calling thread alone, with the trial's options.
  [[nodiscard]] Problem problem(std::size_t run, std::size_t trial) const;

 private:
  struct Loaded {
    Problem problem;
    Description description;
  };

  [[nodiscard]] Settings options(const StudyRun& run) const;
  Loaded load(const StudyRun& run);

  Study study_;
  unsigned jobs_;
  bool among_ranks_;
  std::vector<Loaded> runs_;
};

/// `batch=10, n=5`.
std::string settings_label(const Settings& settings);
/// The run's name, and its point of the sweep.
std::string run_label(const StudyRun& run);

}  // namespace bmoll::cli
