#include <csignal>
#include <lockcheck/checker/support/interruption.hpp>

namespace lockcheck::checker {
namespace {

/// `timeout` and the like send one signal twice: to the process, and to its group.
constexpr std::chrono::milliseconds kSameSignal{200};

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): a signal handler takes no argument of ours
std::atomic<bool> is_interrupted{false};
std::atomic<bool> has_had_signal{false};
std::atomic<Budget::Clock::time_point> first_interrupt{};
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void on_interrupt(int signal) {
  const auto now = Budget::Clock::now();
  if (!has_had_signal.exchange(true)) first_interrupt = now;
  is_interrupted = true;
  if (now - first_interrupt.load() < kSameSignal) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void catch_as_interrupt(int signal) {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  struct sigaction before {};
  sigaction(signal, &action, &before);
  if (signal == SIGHUP && before.sa_handler == SIG_IGN) sigaction(signal, &before, nullptr);  // under nohup
}

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) catch_as_interrupt(signal);
}

const std::atomic<bool>& interruption() { return is_interrupted; }

void interrupt() { is_interrupted = true; }

}  // namespace lockcheck::checker
