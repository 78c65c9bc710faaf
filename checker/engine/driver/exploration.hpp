// The stages from automata to states, set up with each of an attempt's layers that applies to this code.
#pragma once

#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/driver/blueprint.hpp>
#include <lockcheck/checker/engine/layers/true_counts.hpp>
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

  /// Fills in what does not depend on a search.
  void describe(Evidence& evidence) const;

 private:
  [[nodiscard]] Images fold_long_spins(const Budget& budget);
  /// Marks the automata for the layers that only programs get.
  void mark_program();
  void note_memory_layers(Memory memory, Layers layers);
  [[nodiscard]] bool may_skip_loads() const;

  System system_;
  std::optional<System> unfolded_;  ///< if any spin is folded
  Setup setup_;
  std::unique_ptr<Machine> machine_;
  Layers fired_;
  bool may_forget_ = false;
  bool may_weaken_ = false;
  bool has_weak_accesses_ = false;
};

}  // namespace lockcheck::checker
