#pragma once

#include <optional>
#include <string>

struct bmoll_mpi;

namespace bmoll::cli {

/// The processes that an MPI launcher started, or else just this one. Only the main thread uses it.
class Ranks {
 public:
  enum class Kind {
    // From rank 0.
    task,  ///< The number of a trial.
    stop,
    // To it.
    ready,   ///< A rank has room for one more trial; the text identifies its study.
    result,  ///< The number of a trial, a line break, and the trial's file.
    error,
    interrupted,
    left,  ///< The answer to `stop`, and the rank's last word.
  };
  struct Message {
    int from;
    Kind kind;
    std::string text;
  };

  /// Throws Error if there are several and this build lacks MPI.
  Ranks();
  ~Ranks() { part(); }
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  [[nodiscard]] bool leads() const { return rank_ == 0; }
  [[nodiscard]] bool alone() const { return size_ == 1; }

  void send(int to, Kind kind, const std::string& text = "") const;
  /// Does not wait.
  std::optional<Message> receive();
  /// Rank 0 dismisses the others, and they wait for that. Nothing can be sent afterwards.
  void part() noexcept;
  /// Parts without a word, since other ranks may have been killed.
  void abandon() { mpi_ = nullptr; }

 private:
  const bmoll_mpi* mpi_ = nullptr;
  int rank_ = 0;
  int size_ = 1;
  bool dismissed_ = false;
};

}  // namespace bmoll::cli
