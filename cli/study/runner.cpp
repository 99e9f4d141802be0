#include "cli/study/runner.hpp"

#include <fmt/format.h>

#include "cli/io/error.hpp"
#include "cli/io/terminal.hpp"
#include "cli/study/workers.hpp"

namespace bmoll::cli {
namespace {

using Kind = Ranks::Kind;

/// MPI's own waits would keep busy the core that a trial needs.
std::chrono::milliseconds pause_for(const Ranks& ranks) {
  return std::chrono::milliseconds(ranks.alone() ? 50 : 1);
}

class Runner {
 public:
  Runner(const Plan& plan, const StudyFolder& folder, Ranks& ranks)
      : plan_(plan), folder_(folder), ranks_(ranks), runs_(plan.study().runs.size()) {}

  Trials run() {
    resume();
    Workers workers(plan_);
    const auto keep_busy = [&] {
      while (workers.have_room() && next_ < pending_.size()) workers.start(pending_[next_++]);
    };
    ProgressLine line;
    keep_busy();
    while (trials_.finished < trials_.total && !Interruption::was_requested()) {
      if (const std::optional<Workers::Finished> own = workers.wait(pause_for(ranks_))) {
        keep_busy();
        if (!own->file.empty()) record(own->number, own->file);
      }
      while (const std::optional<Ranks::Message> message = ranks_.receive()) {
        if (message->kind == Kind::interrupted) {
          ranks_.abandon();
          return std::move(trials_);
        }
        answer(*message);
      }
      if (line.due()) line.show(progress_bar());
    }
    while (const std::optional<Workers::Finished> own = workers.wait({})) {
      if (!own->file.empty()) record(own->number, own->file);
    }
    return std::move(trials_);
  }

 private:
  void resume() {
    trials_.by_run.assign(runs_, std::vector<Trial>(plan_.study().trials));
    trials_.total = runs_ * plan_.study().trials;
    for (std::size_t number = 0; number < trials_.total; ++number) {
      if (std::optional<Trial> saved = folder_.load(number % runs_, number / runs_)) {
        trials_.by_run[number % runs_][number / runs_] = std::move(*saved);
      } else {
        pending_.push_back(number);
      }
    }
    trials_.finished = trials_.resumed = trials_.total - pending_.size();
  }

  void record(std::size_t number, const std::string& file) {
    trials_.by_run[number % runs_][number / runs_] =
        folder_.save(number % runs_, number / runs_, file);
    ++trials_.finished;
  }

  void answer(const Ranks::Message& message) {
    if (message.kind == Kind::error)
      throw Error(fmt::format("{}\non rank {}", message.text, message.from));
    if (message.kind == Kind::ready && message.text != identity_) {
      throw Error(fmt::format("rank {} has another study, model or version of bmoll than rank 0",
                              message.from));
    }
    if (next_ < pending_.size())
      ranks_.send(message.from, Kind::task, std::to_string(pending_[next_++]));
    if (message.kind == Kind::result)
      record(std::stoul(message.text), message.text.substr(message.text.find('\n') + 1));
  }

  [[nodiscard]] std::string progress_bar() const {
    constexpr std::size_t width = 30;
    const std::size_t done = trials_.finished - trials_.resumed;
    std::string bar = fmt::format("[{:<{}}] {} of {} trials",
                                  std::string(width * trials_.finished / trials_.total, '#'), width,
                                  trials_.finished, trials_.total);
    if (done == 0) return bar;
    return bar +
           fmt::format(", about {:.0f} s left", clock_.seconds() * (pending_.size() - done) / done);
  }

  const Plan& plan_;
  const StudyFolder& folder_;
  Ranks& ranks_;
  const std::size_t runs_;
  const std::string identity_ = ranks_.alone() ? "" : study_identity(plan_);
  Trials trials_;
  std::vector<std::size_t> pending_;
  std::size_t next_ = 0;
  Stopwatch clock_;
};

}  // namespace

Trials run_trials(const Plan& plan, const StudyFolder& folder, Ranks& ranks) {
  return Runner(plan, folder, ranks).run();
}

bool serve_trials(const Plan& plan, Ranks& ranks) {
  Workers workers(plan);
  const std::string identity = study_identity(plan);
  for (unsigned job = 0; job < plan.jobs(); ++job) ranks.send(0, Kind::ready, identity);
  while (!Interruption::was_requested()) {
    while (const std::optional<Ranks::Message> message = ranks.receive()) {
      if (message->kind == Kind::stop) return true;
      workers.start(std::stoul(message->text));
    }
    const std::optional<Workers::Finished> own = workers.wait(pause_for(ranks));
    if (own && !own->file.empty())
      ranks.send(0, Kind::result, fmt::format("{}\n{}", own->number, own->file));
  }
  ranks.send(0, Kind::interrupted);
  return false;
}

}  // namespace bmoll::cli
