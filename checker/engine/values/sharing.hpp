// Which locations are shared. Only an access to a shared location is a step.
#pragma once

#include <bit>
#include <lockcheck/checker/terms/action.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <vector>

namespace lockcheck::checker {

/// After this many private accesses in a row, the next one counts as a step. So a wait on a variable that nobody writes
/// is a cycle, not an endless step.
inline constexpr int kLongestSilentRun = 256;

/// A least fixpoint: it starts with nothing shared, and shares a location only when a use requires that.
class Sharing {
 public:
  explicit Sharing(Memory memory) : memory_(memory) {}

  /// True if this use makes the location shared.
  bool note(int thread, const Action& action) {
    if (!touches_value(action.kind) || is_shared(action.location)) return false;
    Use& use = use_of(action.location);
    use.threads |= thread_bit(thread);
    use.written = use.written || action.kind != Kind::load;
    use.shared = (use.written && std::popcount(use.threads) > 1) || matters_even_alone(action);
    return use.shared;
  }

  /// An invariant reads the location. True if this makes it shared.
  bool note_observed(LocationId location) {
    Use& use = use_of(location);
    if (use.shared || !use.written) return false;
    use.shared = true;
    return true;
  }

  [[nodiscard]] bool is_shared(LocationId location) const {
    return std::size_t(location) < uses_.size() && uses_[location].shared;
  }
  [[nodiscard]] bool is_step(const Action& action) const {
    return !touches_value(action.kind) || is_shared(action.location);
  }

 private:
  struct Use {
    ThreadSet threads = 0;
    bool written = false;
    bool shared = false;
  };

  /// Whether the access is a step even if only one thread makes it: it may block, fail spuriously, or act as a fence.
  [[nodiscard]] bool matters_even_alone(const Action& action) const {
    const bool drains = action.kind == Kind::modify || (action.kind == Kind::store && action.order == Order::seq_cst);
    return (action.kind == Kind::update && !action.is_bookkeeping) || action.alternatives > 1 || action.may_block ||
           (drains && heeds_orders(memory_));
  }

  Use& use_of(LocationId location) {
    if (std::size_t(location) >= uses_.size()) uses_.resize(location + 1);
    return uses_[location];
  }

  Memory memory_;
  std::vector<Use> uses_;
};

}  // namespace lockcheck::checker
