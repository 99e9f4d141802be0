#include "core/support/checkpoint.hpp"

#include <utility>

namespace bmoll {
namespace {

thread_local Supervisor* thread_supervisor = nullptr;

}  // namespace

Supervision::Supervision(Supervisor* supervisor)
    : outer_(std::exchange(thread_supervisor, supervisor)) {}

Supervision::~Supervision() { thread_supervisor = outer_; }

Supervisor* Supervision::current() { return thread_supervisor; }

void checkpoint() {
  if (Supervisor* const supervisor = thread_supervisor) supervisor->poll();
}

}  // namespace bmoll
