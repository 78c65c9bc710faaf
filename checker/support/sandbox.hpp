// Runs the user's code so that a crash, an exception or an endless loop in it comes back as a message.
#pragma once

#include <csetjmp>
#include <csignal>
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

 private:
  std::optional<std::string> run(void (*code)(void*), void* context);
  static void on_signal(int signal, siginfo_t* info, void* context);
  friend struct SignalHandlers;

  sigjmp_buf exit_{};
  volatile std::sig_atomic_t ticks_ = 0;  ///< of the timer, during the running call
  int patience_;                          ///< in ticks
  timer_t timer_{};
  std::vector<char> signal_stack_;
  stack_t previous_stack_{};
};

}  // namespace lockcheck::checker
