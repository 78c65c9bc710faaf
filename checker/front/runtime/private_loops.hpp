// Loops that take no step. One that never ends must become a cycle of steps, so that the search finds the hang. One
// that is only long must run at full speed.
#pragma once

#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

class PrivateLoops {
 public:
  PrivateLoops(Runtime& runtime, Code& code) : runtime_(runtime), code_(code) {}

  /// At the start of each run.
  void begin() {
    turns_ = 0;
    has_skipped_ = false;
  }
  /// The thread stands just before a jump backwards.
  void turn();
  [[nodiscard]] bool has_run_long() const { return has_skipped_; }

 private:
  bool repeats_state();
  bool keeps_its_course();

  Runtime& runtime_;
  Code& code_;
  std::size_t turns_ = 0;
  bool has_skipped_ = false;  ///< some jumps of this run have passed no hook
  std::string earlier_state_;
  std::vector<Address> earlier_calls_;
};

}  // namespace lockcheck::checker
