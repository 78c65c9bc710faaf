// The host of a protocol class: runs one call of `step` again from its start, and stops it at the next new access.
#pragma once

#include <lockcheck/checker/front/classes/definition.hpp>
#include <lockcheck/checker/front/classes/history.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <optional>
#include <vector>

namespace lockcheck::checker {

class Rerunner final : public Host {
 public:
  /// How a call of `step` came to an end: with `next` if it returned, else refused, or stopped at `outcome.next`.
  struct Result {
    std::optional<Next<int>> next;
    bool refused = false;
  };

  struct Call {
    int state;
    int instance = 0;
    LocationId freed = kNowhere;  ///< if the instance may be freed by now, the flag that says so
  };

  /// Constructs the instances that `shape.use` needs, and fills `shape` with what they declare.
  Rerunner(const Definition& definition, const Sizing& sizing, Shape& shape);

  /// Adds what is new to `outcome`. `history` ends with the action that the thread is resumed at, if any.
  Result step(int thread, Call call, History& history, Outcome& outcome);
  std::optional<std::string> judge(int invariant, const Snapshot& instant);

  // The locals of the thread that runs next.
  void initialise_locals(int thread);
  void reset_call_locals() {
    for (const auto& instance : instances_) instance->reset_local();
  }
  void save_locals(std::string& into) const;
  /// Returns how many bytes it used.
  std::size_t restore_locals(std::string_view from);

 private:
  enum class Mode : std::uint8_t { constructing, stepping, judging };

  struct Touch {
    LocationId location;
    int line;
  };

  LocationId declare(Location location) override;
  void declare_local(Region region, std::function<void(int)> initialise) override;
  void declare_invariant(const std::string& name, std::function<bool()> holds) override;
  int declare_bound(const std::string& name, int limit) override;
  Reply perform(const Action& action, const Origin& origin) override;
  void wrote(Value value) override;
  void remark(const char* text, bool spurious) override;
  [[noreturn]] void refuse() override;
  void repeat(Region carried, Site site, bool (*body)(void*), void* context) override;
  [[noreturn]] void fail(const std::string& message, Site site) override;
  void warn(const char* message, Site site) override;
  void cut_above(int bound, long long value, Site site) override;
  void doorway_done() override;
  void set_interrupts_off(bool off) override;
  void require_thread(int me, Site site) override;
  Phase phase(int thread, Site site) override;

  /// Both return what went wrong, as Sandbox::run does. What the guard has seen comes first.
  template <class Code>
  std::optional<std::string> guarded(Code code);
  std::optional<std::string> blamed(std::optional<std::string> problem);

  void construct(const Definition& definition);
  Reply perform_in_step(const Action& action, const Origin& origin);
  Reply perform_outside_step(const Action& action, const Origin& origin);
  void require_construction(const std::string& what);
  void require_progress(LocationId location, Site site);
  void checkpoint(std::size_t at, bool done, Region carried);
  [[noreturn]] void stop(const Action& action, const Origin& origin);
  [[noreturn]] void break_down(std::string message, Site site);
  /// For faults that are the code's whatever values it was fed.
  [[noreturn]] void reject(std::string message);
  void raise_rejection();

  Shape& shape_;
  Settings bound_overrides_;
  StepGuard& guard_;
  Sandbox sandbox_;
  Env env_;
  std::vector<std::unique_ptr<Instance>> instances_;
  std::vector<std::pair<std::string_view, std::string>>
      constants_;  ///< its memory, and what that held when it was made
  std::vector<Region> locals_;
  std::vector<std::function<void(int)>> initialisers_;
  std::vector<std::function<bool()>> invariants_;

  Mode mode_ = Mode::constructing;
  std::string rejection_;
  LocationId last_location_ = kNowhere;  ///< of the last access during construction
  const Snapshot* instant_ = nullptr;    ///< while judging
  // While stepping.
  int thread_ = -1;
  LocationId freed_ = kNowhere;
  int loop_depth_ = 0;
  bool refused_ = false;
  History* history_ = nullptr;
  Outcome* outcome_ = nullptr;
  std::vector<Touch> touches_;
};

}  // namespace lockcheck::checker
