#include "cli/io/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string>
#include <tuple>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

constexpr const char* erase_line = "\r\x1b[K";

bool errors_go_to_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 10 ? size.ws_col : 80;
}

std::atomic<double> interrupted_at = 0;  ///< On the monotonic clock; zero if never.
std::atomic<bool> announces_stop = false;

void on_stop_signal(int signal) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = static_cast<double>(clock.tv_sec) + 1e-9 * static_cast<double>(clock.tv_nsec);
  double first = 0;
  if (interrupted_at.compare_exchange_strong(first, now)) {
    constexpr std::string_view line = "\r\x1b[KStopping. Press Ctrl-C again to quit at once.\n";
    if (announces_stop) std::ignore = ::write(STDERR_FILENO, line.data(), line.size());
  } else if (now - first > 0.05) {  // `timeout` sends each signal twice.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

// A plugin's child processes would inherit a signal that is blocked or ignored, but not a handler.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

ProgressLine::ProgressLine() : terminal_(errors_go_to_terminal()) {}

ProgressLine::~ProgressLine() {
  if (shown_) std::fputs(erase_line, stderr);
}

void ProgressLine::show(std::string_view text) {
  std::fputs((erase_line + shorten(text, terminal_width() - 1)).c_str(), stderr);
  shown_ = true;
  next_ = clock_.seconds() + 0.1;
}

void ProgressLine::print(std::string_view text) {
  std::fputs(((shown_ ? erase_line : "") + printable(text) + '\n').c_str(), stderr);
  shown_ = false;
}

void Interruption::arm() {
  announces_stop = errors_go_to_terminal();
  for (const int signal : {SIGINT, SIGTERM}) handle(signal, on_stop_signal);
}

bool Interruption::was_requested() { return interrupted_at != 0; }

void survive_failed_writes() {
  for (const int signal : {SIGPIPE, SIGXFSZ}) handle(signal, [](int) {});
}

}  // namespace bmoll::cli
