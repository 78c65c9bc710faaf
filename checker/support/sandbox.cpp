#include <link.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <mutex>
#include <span>
#include <system_error>

namespace lockcheck::checker {
namespace {

constexpr int kTickSignal = SIGVTALRM;
constexpr long kTickNanoseconds = 20'000'000;
/// In the processor's time, so that other load changes nothing.
constexpr std::chrono::milliseconds kFirstPatience{1500};
// Values that no real run gives may send the code astray many times, so only the first loop is waited for in full.
constexpr std::chrono::milliseconds kLaterPatience{40};
/// A jump out of malloc would leave the heap in pieces, so the code gets this much more to come out of the C library.
constexpr std::chrono::seconds kPatienceWithLibrary{5};
/// Code that is blocked takes no time of the processor. But each tick wakes it, and it falls asleep again.
constexpr long kMostSleeps = 75;
constexpr int kEscaped = -1;
constexpr std::size_t kSignalStackBytes = std::size_t{1} << 16U;
constexpr std::array kSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGSYS, kTickSignal};

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a signal handler takes no argument of ours
thread_local Sandbox* running = nullptr;

/// Otherwise a protocol's exit(0) would pass for "nothing violated".
void refuse_exit() {
  if (running == nullptr) return;
  std::fputs("lockcheck: error: the protocol called exit()\n", stderr);
  syscall(SYS_exit_group, 2);  // the hooks would refuse _exit too
}

std::uintptr_t instruction_in([[maybe_unused]] const ucontext_t& context) {
#if defined(__x86_64__)
  return std::uintptr_t(context.uc_mcontext.gregs[REG_RIP]);
#elif defined(__aarch64__)
  return context.uc_mcontext.pc;
#else
  return 0;
#endif
}

std::string_view code_of_c_library() {
  std::string_view code;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* found) {
        for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
          if (std::strstr(object->dlpi_name, "/libc.so") == nullptr || (segment.p_flags & PF_X) == 0) continue;
          // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
          const auto* const start = reinterpret_cast<const char*>(object->dlpi_addr + segment.p_vaddr);
          *static_cast<std::string_view*>(found) = {start, segment.p_memsz};
        }
        return 0;
      },
      &code);
  return code;
}

void on_crash(int signal) {
  for (const char* const part : {"lockcheck: internal error: crashed (", sigdescr_np(signal),
                                 ").\n  The checked code may have written outside its own memory.\n"})
    std::ignore = write(STDERR_FILENO, part, std::strlen(part));
  syscall(SYS_exit_group, 2);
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
  const std::string_view c_library = code_of_c_library();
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
  const itimerspec period{{0, kTickNanoseconds}, {0, kTickNanoseconds}};
  timer_settime(timer_, 0, &period, nullptr);
}

Sandbox::~Sandbox() {
  timer_delete(timer_);
  sigaltstack(&previous_stack_, nullptr);
  SignalHandlers::instance().release();
}

bool Sandbox::tick(bool is_in_c_library) {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  const Usage now{time_of_thread(), usage.ru_nvcsw};
  if (!at_first_tick_) at_first_tick_ = now;
  return now.sleeps - at_first_tick_->sleeps >= kMostSleeps ||
         now.time - at_first_tick_->time >= (is_in_c_library ? patience_ + kPatienceWithLibrary : patience_);
}

void Sandbox::on_signal(int signal, siginfo_t* info, void* context) {
  if (signal == kTickSignal) {
    const std::string_view library = SignalHandlers::instance().c_library;
    const std::uintptr_t at = instruction_in(*static_cast<ucontext_t*>(context));
    if (running == nullptr || !running->tick(at - reinterpret_cast<std::uintptr_t>(library.data()) < library.size()))
      return;
  } else if (running == nullptr) {
    // Not the user's code: let whoever handled this signal before have it.
    sigaction(signal, &SignalHandlers::instance().previous[signal], nullptr);
    raise(signal);
    return;
  }
  running->fault_address_ = signal == SIGSEGV ? reinterpret_cast<std::uintptr_t>(info->si_addr) : 0;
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
  at_first_tick_.reset();
  std::atomic_signal_fence(std::memory_order_seq_cst);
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

void report_crashes() {
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) std::signal(signal, on_crash);
}

}  // namespace lockcheck::checker
