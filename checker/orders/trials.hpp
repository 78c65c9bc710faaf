// Tries plans. A plan passes if the code, with its orders, keeps every property that it has under `sc`.
//
// Stronger orders only remove runs. So a counterexample also rules out every plan that is no stronger on the lines that
// the counterexample passes through, and those plans are not searched.
#pragma once

#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/orders/knobs.hpp>

namespace lockcheck::checker {

/// Why a plan will not do.
struct Objection {
  int threads = 0;
  PropertyResult property{};  ///< violated, or left incomplete
};

/// A property that holds in `under_sc`, and that `run` has violated or left open.
std::optional<Objection> objection_in(const Run& run, const Run& under_sc);

class Trials {
 public:
  /// `options` has at most one memory model. Its thread counts are not used, and its `most_states` is for all plans
  /// together.
  Trials(const SubjectFactory& factory, Options options);

  /// Checks the code as written under `sc`, with this many threads or its default.
  Run check_under_sc(std::optional<int> threads);
  /// Adds a baseline: from now on a plan must keep every property that this run has.
  void keep(Run under_sc);
  [[nodiscard]] const std::vector<Run>& kept() const { return kept_; }
  [[nodiscard]] const std::set<SourceAccess>& seen() const { return seen_; }
  /// The timeout counts from now, and replaces any other limit.
  void set_timeout(std::optional<std::chrono::duration<double>> timeout);
  void set_memory(Memory memory) { options_.memory = {memory}; }

  /// Checks the code as written against each baseline, until one fails. It attempts no proof.
  std::vector<Run> check_as_written();
  /// The same, with proofs.
  std::vector<Run> check_in_full(const Rewrites& rewrites);
  /// The same for other code.
  std::vector<Run> check_other(const SubjectFactory& factory, bool with_proofs);
  [[nodiscard]] std::optional<Objection> objection_to(const std::vector<Run>& runs) const;

  /// Looks only for faults. Throws LimitReached once the user's time is up.
  std::optional<Objection> objection_to(const Knobs& knobs, const OrderPlan& plan);
  /// Like objection_to(), but skips the search if an earlier counterexample rules the plan out.
  bool passes(const Knobs& knobs, const OrderPlan& plan);
  void note(const Knobs& knobs, const OrderPlan& plan, const Objection& objection);
  /// Forgets the plans tried so far. Call it when the knobs change, or when a search without proofs has missed a fault.
  void start_over(bool with_proofs);

  /// Whether some plan was neither passed nor refuted.
  [[nodiscard]] bool has_given_up() const { return !given_up_.empty(); }
  [[nodiscard]] int searched() const { return searched_; }
  [[nodiscard]] int ruled_out() const { return ruled_out_; }

 private:
  enum class Effort : std::uint8_t { trial, search, proof };

  [[nodiscard]] Options options_for(std::optional<int> threads) const;
  Run check_against(const Run& under_sc, const SubjectFactory& factory, Effort effort);
  std::vector<Run> check_each(const SubjectFactory& factory, Effort effort);

  const SubjectFactory& factory_;
  Options options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point last_report_ = start_;
  std::vector<Run> kept_;
  std::set<SourceAccess> seen_;
  std::vector<OrderPlan> too_weak_;  ///< as is every plan that is at most one of these
  std::set<OrderPlan> passed_;
  std::set<OrderPlan> given_up_;
  bool has_proofs_ = false;
  int searched_ = 0;
  int ruled_out_ = 0;
};

}  // namespace lockcheck::checker
