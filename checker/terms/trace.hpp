// A schedule as it ran on the user's code, in the user's names.
#pragma once

#include <array>
#include <lockcheck/checker/terms/schedule.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// What a schedule is meant to show.
enum class Point : std::uint8_t {
  conflict,
  failed_assertion,
  broken_invariant,
  race,
  queue_jump,
  deadlock,
  starvation,
  overtaking,
  cost,
};
inline constexpr std::array<std::string_view, 9> kPointNames{"conflict",   "failed-assertion", "broken-invariant",
                                                             "race",       "queue-jump",       "deadlock",
                                                             "starvation", "overtaking",       "cost"};

inline constexpr std::array<std::string_view, 7> kPhaseNames{"remainder", "lock",     "critical", "unlock",
                                                             "operation", "finished", "crashed"};

struct Charge {
  Point point = Point::conflict;
  int watched = 0;          ///< the thread that stalls, is overtaken, or whose cost is shown
  std::string invariant{};  ///< the one that is broken
  bool has_fair_primitives = false;
};

/// Where a thread stands, and so what it does next.
struct Place {
  int thread = 0;
  Phase phase = Phase::remainder;
  std::string state;
  std::string file;
  int line = 0;  ///< 0 if there is none
};

struct Binding {
  std::string name;
  std::string value;
};

/// The steps, counted from 1, that some sentences mention. A report that shortens a trace must keep them.
struct Citations {
  std::vector<std::size_t> steps;

  /// Returns the step, for the sentence that mentions it.
  std::size_t add(std::size_t step) { return steps.emplace_back(step); }
};

struct TraceStep {
  Turn turn;
  std::string location;
  std::string text;   ///< as in "want[1] -> true"
  std::string order;  ///< only under weak memory
  std::vector<std::string> notes;
  Citations cited;  ///< by the notes
  Events events;
  std::size_t read_from = 0;     ///< the step, counted from 1, that wrote what it reads; 0 if there is none
  std::size_t misses = 0;        ///< for a stale read, the step of the newer store
  bool is_incidental = false;    ///< the text report may leave it out
  bool falls_asleep = false;     ///< it leaves its thread asleep
  Place place;                   ///< before the step
  std::vector<Place> arrivals;   ///< the new places of the threads that it moved
  std::vector<Binding> changes;  ///< in memory
};

struct Trace {
  Charge charge;
  std::vector<std::string> threads;  ///< their names
  std::vector<Place> start;
  std::vector<Binding> variables;     ///< the shared ones, with their initial values
  std::vector<std::string> unshared;  ///< variables whose accesses were no steps
  std::vector<TraceStep> steps;
  std::optional<std::size_t> loop_from;  ///< the steps from this index on repeat for ever
  std::vector<Repeat> repeats;
  std::string stall;                    ///< of a deadlock: "all asleep", "all spinning" or "livelock"
  bool needs_unfair_primitive = false;  ///< the loop is unfair if primitives are fair
  bool is_of_sections = false;          ///< of a race: it is between two critical sections
  bool is_of_torn_read = false;         ///< of a conflict
  std::int64_t overtakes = 0;           ///< of a run that reaches a bypass, as the replay has counted them
  std::string summary;
  Place fault;  ///< the line to look at first, if there is one
  std::vector<std::string> details;
  Citations cited;  ///< by the summary and the details
};

}  // namespace lockcheck::checker
