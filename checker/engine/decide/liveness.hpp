// The properties that are about whole runs: deadlock freedom, starvation freedom and bounded waiting.
//
// Each is a question about the states in which one thread stays in a call (watched_graph.hpp), asked once for each
// thread that is not the twin of another (cycle_search.hpp). A search need not be complete to be asked: a cycle among
// its states is a cycle of the whole. But only a complete one can leave a property unbroken.
#pragma once

#include <lockcheck/checker/engine/decide/cycles.hpp>
#include <lockcheck/checker/engine/decide/finding.hpp>

namespace lockcheck::checker {

struct LivenessOptions {
  const Budget& for_traces;  ///< lasts a little longer than the search's budget
  bool is_whole = true;      ///< the search is complete, and has discovered nothing
  bool use_symmetry = false;
  bool prune = false;           ///< skips states that cannot change the answer
  bool has_dear_steps = false;  ///< steps are costly, so an ArcTable pays
  const StallFilter* filter = nullptr;
  /// Loads a cycle search from a checkpoint, or else calls `anew`. Several workers may call it at once.
  std::function<void(CycleSearch& cycles, const std::function<void()>& anew)> recall{};
};

struct LivenessFindings {
  std::vector<PropertyFinding> properties;
  std::optional<std::string> limit;  ///< the one that ended it early, if any
};

/// Decides the liveness properties among `properties`.
LivenessFindings decide_liveness(const std::vector<std::string>& properties, const Search& search,
                                 const LivenessOptions& options, const Replayer& replay, const Budget& budget);

}  // namespace lockcheck::checker
