// Everything that one command reports, ready for any format.
#pragma once

#include <filesystem>
#include <lockcheck/checker/terms/result.hpp>
#include <lockcheck/checker/terms/source.hpp>

namespace lockcheck::checker {

struct StressFigures {
  double seconds = 0;
  int cores = 0;
  bool is_lock = true;
  std::vector<std::uint64_t> by_thread;  ///< acquisitions; for a program, operations
  std::uint64_t overlaps = 0;
  std::uint64_t lost_updates = 0;
  std::string failure;  ///< an assertion that failed
  bool hung = false;
  bool counts_runs = false;  ///< of a main(), or the marks that an endless one passes; `by_thread` then has one number

  [[nodiscard]] std::uint64_t acquisitions() const {
    std::uint64_t total = 0;
    for (const std::uint64_t count : by_thread) total += count;
    return total;
  }
  [[nodiscard]] std::uint64_t violations() const { return overlaps + lost_updates + (failure.empty() ? 0 : 1); }
  [[nodiscard]] bool passed() const { return violations() == 0 && !hung; }
};

/// What became of one claim of a claims file in one run.
struct ClaimOutcome {
  std::string claim;     ///< as in "mutual-exclusion holds"
  std::string property;  ///< whose trace explains it; "cost" for a claim on cost
  enum Status : std::uint8_t { passed, unproven, wrong } status = unproven;
  std::string found;  ///< what the checker found
  int line = 0;
  bool is_allowed = false;  ///< it is wrong, but only about fairness, and the user accepts that
  std::string role{};
};

inline constexpr std::array kClaimStatusNames{"right", "open", "wrong"};

struct Entry {
  Source source;
  Run run;  ///< for a stress run, only its size
  std::optional<StressFigures> stress{};
  std::vector<ClaimOutcome> claims{};
  bool is_full = false;  ///< its table of claims asks for every step
  // Of a replay.
  std::string role{};         ///< whose own counterexample it is, if it is not the property's
  std::string departure{};    ///< why the schedule does not reproduce. The verdict is then that of a fresh search.
  bool was_searched = false;  ///< unless a limit came first
};

struct Report {
  std::vector<Entry> entries;
  std::string claims_file{};  ///< set by `verify`
  bool require_proof = false;
  bool is_replay = false;  ///< each entry then has one property
  /// Where the headers that traces name as "lockcheck/..." are.
  std::filesystem::path include_dir{};
  bool allow_unfair = false;
  bool is_comparison = false;  ///< of several locks or programs
  bool has_checkpoint = false;
};

bool has_fault(const Run& run);
/// Whether each of its faults does.
bool needs_unfair_primitive(const Run& run);

/// The entries that are searches, for each lock or program.
using Searches = std::vector<const Entry*>;
std::vector<Searches> searches_by_source(const Report& report);

/// "lock.hpp (Mutex)", and "3 threads (reader=2, writer=1)".
std::string name_of(const Source& source);
std::string size_of(const Run& run);

/// "peterson, 2 threads, sc".
std::string title_of(const Entry& entry);

/// "48 states, 92 transitions", and perhaps "(after merged-steps)".
std::string search_size_text(const Run& run, bool with_reductions);

/// "holds, bypass 1".
std::string verdict_text(const PropertyResult& property);

/// "at most 7 remote references per lock and unlock; no traffic while waiting".
std::string cost_text(const Cost& cost);

bool same_schedule(const Trace& left, const Trace& right);

/// The traces that a reader of this entry is shown, each with its heading.
struct ShownTrace {
  std::string property;
  std::string heading;
  const Trace* trace;
  bool is_counterexample;
  std::string role{};  ///< if it is a role's own, and not the property's too
};
std::vector<ShownTrace> traces_of(const Entry& entry);

}  // namespace lockcheck::checker
