#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <lockcheck/checker/support/sandbox.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <mutex>
#include <system_error>

namespace lockcheck::checker {
namespace {

constexpr int kTickSignal = SIGVTALRM;
constexpr long kTickNanoseconds = 20'000'000;
constexpr int kFirstPatience = 75;
// Values that no real run gives may send the code astray many times, so only the first loop is waited for in full.
constexpr int kLaterPatience = 3;
constexpr int kEscaped = -1;
constexpr std::size_t kSignalStackBytes = std::size_t{1} << 16U;
constexpr std::array kSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGSYS, kTickSignal};

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a signal handler takes no argument of ours
thread_local Sandbox* running = nullptr;

/// Otherwise a protocol's exit(0) would pass for "nothing violated".
void refuse_exit() {
  if (running == nullptr) return;
  std::fputs("lockcheck: error: the protocol called exit()\n", stderr);
  _exit(2);
}

}  // namespace

/// Signal handlers belong to the process, so sandboxes on different threads share them.
struct SignalHandlers {
  static SignalHandlers& instance() {
    static SignalHandlers handlers;
    return handlers;
  }

  void retain() {
    const std::lock_guard guard(mutex);
    if (!exit_hooked) exit_hooked = std::atexit(refuse_exit) == 0;
    if (users++ > 0) return;
    struct sigaction action {};
    action.sa_sigaction = Sandbox::on_signal;
    // SA_NODEFER, because the handler leaves by a jump that does not restore the signal mask.
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
    for (const int signal : kSignals) sigaction(signal, &action, &previous[signal]);
  }

  void release() {
    const std::lock_guard guard(mutex);
    if (--users > 0) return;
    for (const int signal : kSignals) sigaction(signal, &previous[signal], nullptr);
  }

  std::mutex mutex;
  int users = 0;
  bool exit_hooked = false;
  std::array<struct sigaction, NSIG> previous{};
};

Sandbox::Sandbox() : patience_(kFirstPatience), signal_stack_(kSignalStackBytes) {
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = kTickSignal;
  event._sigev_un._tid = gettid();
  if (timer_create(CLOCK_MONOTONIC, &event, &timer_) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot create a timer");
  }
  SignalHandlers::instance().retain();
  const stack_t stack{signal_stack_.data(), 0, signal_stack_.size()};
  sigaltstack(&stack, &previous_stack_);
  // Ticks that fall due while the thread is not running merge into one, so a busy machine raises no false alarm.
  const itimerspec period{{0, kTickNanoseconds}, {0, kTickNanoseconds}};
  timer_settime(timer_, 0, &period, nullptr);
}

Sandbox::~Sandbox() {
  timer_delete(timer_);
  sigaltstack(&previous_stack_, nullptr);
  SignalHandlers::instance().release();
}

void Sandbox::on_signal(int signal, siginfo_t* /*info*/, void* /*context*/) {
  if (signal == kTickSignal) {
    if (running == nullptr) return;
    running->ticks_ = running->ticks_ + 1;
    if (running->ticks_ < running->patience_) return;
  } else if (running == nullptr) {
    // Not the user's code: let whoever handled this signal before have it.
    sigaction(signal, &SignalHandlers::instance().previous[signal], nullptr);
    raise(signal);
    return;
  }
  siglongjmp(running->exit_, signal);
}

void Sandbox::escape() { siglongjmp(exit_, kEscaped); }

std::optional<std::string> Sandbox::run(void (*code)(void*), void* context) {
  const int signal = sigsetjmp(exit_, 0);
  if (signal != 0) {
    running = nullptr;
    if (signal == kEscaped) return std::nullopt;
    if (signal != kTickSignal) return std::string("crashes (") + sigdescr_np(signal) + ")";
    patience_ = kLaterPatience;
    return "runs in an endless loop, or a very long one, that makes no shared access";
  }
  ticks_ = 0;
  running = this;
  try {
    code(context);
  } catch (const InputError&) {
    running = nullptr;
    throw;
  } catch (const std::exception& error) {
    running = nullptr;
    return std::string("throws an exception (") + error.what() + ")";
  } catch (...) {
    running = nullptr;
    return "throws an exception";
  }
  running = nullptr;
  return std::nullopt;
}

}  // namespace lockcheck::checker
