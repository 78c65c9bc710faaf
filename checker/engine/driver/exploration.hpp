// The stages from automata to states, set up as one attempt wants them: merged steps, folded spins, machine.
#pragma once

#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/driver/blueprint.hpp>
#include <lockcheck/checker/engine/machine/true_counts.hpp>
#include <lockcheck/checker/engine/search/search.hpp>

namespace lockcheck::checker {

class Exploration {
 public:
  Exploration(Blueprint blueprint, const Budget& budget);
  Exploration(const Exploration&) = delete;
  Exploration& operator=(const Exploration&) = delete;
  ~Exploration() = default;

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const Machine& machine() const { return *machine_; }
  [[nodiscard]] bool has_symmetry() const { return has_symmetry_; }

  /// Fills in what does not depend on a search.
  void describe(Evidence& evidence) const;

 private:
  [[nodiscard]] Images fold_long_spins(const Budget& budget);
  [[nodiscard]] bool may_skip_loads() const;

  System system_;
  std::optional<System> unfolded_;  ///< if any spin is folded
  Setup setup_;
  std::unique_ptr<Machine> machine_;
  bool has_symmetry_ = false;
  bool shares_actors_ = false;
  bool may_forget_ = false;
  bool has_merged_steps_ = false;
  bool has_skipped_loads_ = false;
  bool has_quiet_steps_ = false;
  bool omits_reorderings_ = false;
  bool has_weak_accesses_ = false;
};

}  // namespace lockcheck::checker
