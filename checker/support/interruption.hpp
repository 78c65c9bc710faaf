// The user's wish to stop: Ctrl-C, or a signal to end.
#pragma once

#include <atomic>
#include <future>
#include <lockcheck/checker/support/budget.hpp>
#include <thread>

namespace lockcheck::checker {

/// From now on the first such signal only sets `interruption`, so that what has been found is kept and nothing is left
/// behind. A later one ends the process.
void catch_interrupts();
/// As that, for one more signal.
void catch_as_interrupt(int signal);

const std::atomic<bool>& interruption();
/// For a signal that another rank has had.
void interrupt();

/// Runs work that cannot be stopped on a thread of its own, and leaves it there if the user interrupts. So it must own
/// all that it uses.
template <class Work>
auto unless_interrupted(Work work) {
  std::packaged_task<decltype(work())()> task(std::move(work));
  auto result = task.get_future();
  std::thread thread(std::move(task));
  while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    if (!interruption()) continue;
    thread.detach();
    throw LimitReached("interrupted");
  }
  thread.join();
  return result.get();
}

}  // namespace lockcheck::checker
