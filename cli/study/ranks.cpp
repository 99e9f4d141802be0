#include "cli/study/ranks.hpp"

#include <bmoll.h>
#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <thread>

#include "cli/io/error.hpp"
#include "cli/io/terminal.hpp"
#include "cli/mpi/module.h"

namespace bmoll::cli {
namespace {

/// Open MPI, MPICH and its relatives, MVAPICH, and Slurm's srun each say how many they started.
bool is_one_of_several() {
  constexpr std::array names{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                             "SLURM_STEP_NUM_TASKS"};
  return std::ranges::any_of(names, [](const char* name) {
    const char* count = std::getenv(name);
    return count != nullptr && std::strtol(count, nullptr, 10) > 1;
  });
}

const bmoll_mpi* load_mpi() {
  // The text is the library's, whereas a function's address may be a stub in this program.
  Dl_info library{};
  dladdr(bmoll_version(), &library);
  const std::filesystem::path module =
      std::filesystem::weakly_canonical(library.dli_fname).parent_path() / "bmoll" / "mpi.so";
  if (!std::filesystem::exists(module)) {
    throw Error(
        "this bmoll was built without MPI, so it cannot share a study among ranks\n"
        "hint: install an MPI, such as Debian's libopenmpi-dev, and build bmoll again");
  }
  // MPI's own plugins look for its symbols in the global scope.
  void* const loaded = dlopen(module.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* const functions = loaded != nullptr ? dlsym(loaded, "bmoll_mpi_functions") : nullptr;
  if (functions == nullptr) throw Error(fmt::format("cannot load MPI: {}", dlerror()));
  return static_cast<const bmoll_mpi*>(functions);
}

}  // namespace

Ranks::Ranks() {
  if (!is_one_of_several()) return;
  mpi_ = load_mpi();
  mpi_->start(&rank_, &size_);
}

void Ranks::send(int to, Kind kind, const std::string& text) const {
  if (text.size() > std::numeric_limits<int>::max())
    throw Error("a trial's results are past the 2 GB that one rank can send to another");
  mpi_->send(to, static_cast<int>(kind), text.data(), static_cast<int>(text.size()));
}

std::optional<Ranks::Message> Ranks::receive() {
  int from = 0;
  int tag = 0;
  int size = 0;
  if (mpi_ == nullptr || mpi_->probe(&from, &tag, &size) == 0) return std::nullopt;
  Message message{from, static_cast<Kind>(tag), std::string(size, '\0')};
  mpi_->receive(from, tag, message.text.data(), size);
  dismissed_ = dismissed_ || message.kind == Kind::stop;
  return message;
}

void Ranks::part() noexcept {
  if (mpi_ == nullptr) return;
  try {
    for (int rank = 1; leads() && rank < size_; ++rank) send(rank, Kind::stop);
    for (int present = size_ - 1; leads() ? present > 0 : !dismissed_;) {
      if (Interruption::was_requested()) return abandon();
      const std::optional<Message> message = receive();
      if (!message) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      if (message && message->kind == Kind::left) --present;
    }
    if (!leads()) send(0, Kind::left);
    mpi_->finish();
  } catch (const std::exception&) {
    // The launcher ends a job in which a rank has left without finishing.
  }
  abandon();
}

}  // namespace bmoll::cli
