// Runs the user's code so that a crash, an exception or an endless loop in it comes back as a message.
#pragma once

#include <chrono>
#include <csetjmp>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// Belongs to the thread that made it. It is a seat belt, not a prison: code that scribbles on the heap can still
/// hurt the checker.
class Sandbox {
 public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  /// Returns what went wrong, as in "crashes (segmentation fault)", or nothing if `code` returned or called
  /// `escape`. InputError passes through.
  template <class Code>
  std::optional<std::string> run(Code code) {
    return run([](void* context) { (*static_cast<Code*>(context))(); }, &code);
  }

  /// Abandons the running code without unwinding it: a destructor there might make an access that never happened.
  [[noreturn]] void escape();

  /// What the last crash tried to reach.
  [[nodiscard]] std::uintptr_t fault_address() const { return fault_address_; }

 private:
  std::optional<std::string> run(void (*code)(void*), void* context);
  /// Whether the running call is now to be given up.
  bool tick(bool is_in_c_library);
  static void on_signal(int signal, siginfo_t* info, void* context);
  friend struct SignalHandlers;

  sigjmp_buf exit_{};
  /// Of the running call, from its first tick on.
  struct Usage {
    std::chrono::nanoseconds time;  ///< of the processor
    long sleeps;
  };
  std::optional<Usage> at_first_tick_;
  std::chrono::nanoseconds patience_;
  std::uintptr_t fault_address_ = 0;
  timer_t timer_{};
  std::vector<char> signal_stack_;
  stack_t previous_stack_{};
};

/// From now on a crash outside any sandbox ends the process with a message and status 2. It may be a late effect of the
/// user's code.
void report_crashes();

}  // namespace lockcheck::checker
