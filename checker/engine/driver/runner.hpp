// Carrying out one attempt. It never tries again, and never chooses: whatever happens comes back as evidence.
//
// Between attempts it keeps what would be dear to make anew: the subject, what extraction has learnt of it, and a
// search that is paused.
#pragma once

#include <lockcheck/checker/engine/automata/doorway.hpp>
#include <lockcheck/checker/engine/checkpoint/checkpoint.hpp>
#include <lockcheck/checker/engine/driver/exploration.hpp>
#include <lockcheck/checker/engine/driver/ledger.hpp>
#include <lockcheck/checker/engine/driver/limited_subject.hpp>
#include <lockcheck/checker/engine/layers/started_subject.hpp>

namespace lockcheck::checker {

class Runner {
 public:
  Runner(const SubjectFactory& factory, const Request& request, const Budget& budget, Workers& workers,
         Cluster* cluster = nullptr, Checkpoint* checkpoint = nullptr)
      : factory_(factory),
        request_(request),
        budget_(budget, Budget::Clock::duration{}),
        for_traces_(budget, Budget::Overtime{threshold::kOvertimeForTraces}),
        workers_(workers),
        cluster_(cluster != nullptr ? *cluster : alone_),
        checkpoint_(checkpoint) {}

  /// Throws InputError if a run reaches code that crashes, or cannot be modelled.
  Evidence run(const Attempt& attempt);

  [[nodiscard]] bool has_met_limit() const { return has_met_limit_; }

  // The state that the last attempt has left, for drawing and replay.

  [[nodiscard]] Subject& subject() { return *limited_; }
  [[nodiscard]] const Exploration& exploration() const { return *exploration_; }
  [[nodiscard]] const Search& search() const { return *search_; }
  [[nodiscard]] Execution::IsShared is_shared() const {
    return [this](LocationId location) { return extraction_->sharing().is_shared(location); };
  }

 private:
  void prepare(const Attempt& attempt);
  void choose_subject(const Setup& setup);
  /// Returns the system with its doorway marked, or nothing if extraction has learnt something on the way.
  [[nodiscard]] std::optional<System> extract(const Attempt& attempt);
  /// Gives twin threads the same rows. Returns whether it has made any.
  bool mirror(System system, const Setup& setup);
  void forget_states();
  void build(Blueprint blueprint);
  void open(std::optional<Search>& search, const Budget& budget, const Inspector& inspector, Placement placement);
  void save_search();
  void search(const Attempt& attempt, Evidence& evidence);
  [[nodiscard]] std::optional<Ending> reason_to_stop(const Attempt& attempt, Findings targets);
  [[nodiscard]] std::optional<Ending> reason_to_give_up(const Attempt& proof);
  [[nodiscard]] bool has_gone_past_discovery();
  [[nodiscard]] bool are_all_seen(const std::vector<std::string>& properties);
  Findings inspect(const Word* state, Findings findings);
  [[nodiscard]] Departure reach_breakdown();
  [[nodiscard]] Schedule from_true_start(const Schedule& schedule, Subject& subject);
  void decide(const Attempt& attempt, Evidence& evidence);
  [[nodiscard]] bool fits_on_leader(const Attempt& attempt) const;
  void look(const Attempt& attempt, Evidence& evidence);
  void add_liveness(const Attempt& attempt, const Search& search, const Budget& budget, Evidence& evidence);
  void add_cost(const Attempt& attempt, Evidence& evidence);
  [[nodiscard]] Replayer replayer(const Attempt& attempt, const Evidence& evidence);

  const SubjectFactory& factory_;
  const Request& request_;
  Budget budget_;
  Budget for_traces_;
  Workers& workers_;
  Cluster alone_;
  Cluster& cluster_;
  Checkpoint* checkpoint_;
  bool has_met_limit_ = false;
  Budget::Clock::time_point start_ = Budget::Clock::now();
  std::optional<Budget> grace_;

  Setup extracted_;  ///< the setup for which the subject and the extraction were made
  std::unique_ptr<Subject> subject_;
  std::optional<LimitedSubject> limited_;
  std::optional<StartedSubject> started_;
  std::optional<Extraction> extraction_;
  std::optional<Doorway> doorway_;
  Doorway::Marks marks_;  ///< of the exploration
  std::optional<Exploration> exploration_;
  Digest digest_{};  ///< of its blueprint, if there is a checkpoint
  std::optional<StallFilter> filter_;
  std::optional<Search> search_;
  std::vector<int> invariants_;
  Digest search_digest_{};  ///< of the blueprint, and of the invariants with which the search began
  Findings reported_ = 0;   ///< the findings of this search that earlier evidence has reported
  bool has_observed_private_ = false;
  std::optional<std::size_t> states_at_first_discovery_;
};

}  // namespace lockcheck::checker
