#pragma once

#include <chrono>
#include <string_view>

namespace bmoll::cli {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// One line of standard error that rewrites itself. It shows only on a terminal, and only once the
/// work has taken long enough to notice.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  /// Whether it is time to call show().
  [[nodiscard]] bool due() const { return terminal_ && clock_.seconds() >= next_; }
  void show(std::string_view text);
  /// Writes a line that stays, in its place. The next show() draws below it.
  void print(std::string_view text);

 private:
  bool terminal_;
  bool shown_ = false;
  Stopwatch clock_;
  double next_ = 0.3;
};

/// From the first call of `arm` on, the first Ctrl-C or SIGTERM asks the work to stop, and the
/// second ends the program.
class Interruption {
 public:
  static void arm();
  static bool was_requested();
};

/// A closed pipe or a full quota then fails one write, and does not end the program amid its files.
void survive_failed_writes();

}  // namespace bmoll::cli
