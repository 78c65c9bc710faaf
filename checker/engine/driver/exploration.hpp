// The stages from automata to states, set up with each of an attempt's layers that applies to this code.
#pragma once

#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/driver/blueprint.hpp>
#include <lockcheck/checker/engine/layers/anchor.hpp>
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
  [[nodiscard]] bool is_sequential() const;
  [[nodiscard]] bool wants_quotient() const;
  [[nodiscard]] bool may_skip_loads() const;

  /// Applies the layers that work on automata. Returns the images of those that are folded.
  [[nodiscard]] Images transform_automata(const Budget& budget);
  [[nodiscard]] Images fold_long_spins(const Budget& budget);
  /// Marks the automata for the layers that only programs get.
  void mark_program();
  /// The setup, less the layers of the memory that do not apply.
  [[nodiscard]] Setup setup_for_memory(bool has_anchor) const;
  /// Makes the machine of the memory model, and wraps the other layers round it.
  void build_machine(const Setup& applied, const std::vector<Shift>& shifts, Images images, const Anchor* anchor);
  /// These two complete `fired_`.
  void note_layers();
  void note_memory_layers(Layers layers);

  System system_;
  std::optional<System> unfolded_;  ///< if any spin is folded
  Setup setup_;
  Memory memory_;  ///< of the machine, which a layer may make stronger or weaker than the one asked for
  std::unique_ptr<Machine> machine_;
  Layers fired_;
  bool may_forget_ = false;
  bool may_weaken_ = false;
  bool has_weak_accesses_ = false;
};

}  // namespace lockcheck::checker
