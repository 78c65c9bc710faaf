// What a step reads and writes, for partial-order reduction. Two steps conflict if one writes a *resource* that the
// other uses. Beside the locations, there are these resources:
//
//   - A queue of sleepers is the location on which they sleep. To fall asleep, to wake and to be woken all write it.
//   - A stack cell has a life. Its owner writes that as the frame begins or ends; to stand before an access reads it.
//   - The critical sections are one resource. Each step that enters or leaves a section writes it.
//   - So is the order of seq_cst, if the memory keeps it as scheduled. Each seq_cst event writes it.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// What the memory model means for conflicts.
struct Conflicts {
  /// The search ends at the first data race. Two plain accesses that conflict, and could come in either order, are
  /// such a race in both orders. So plain accesses need not count.
  bool races_end_search = false;
  bool orders_seq_cst = false;
};

/// A resource, and whether it is written. The locations are the first resources.
using ResourceUse = int;
constexpr ResourceUse reading(int resource) { return 2 * resource; }
constexpr ResourceUse writing(int resource) { return 2 * resource + 1; }
constexpr int resource_of(ResourceUse use) { return use / 2; }

class StepResources {
 public:
  StepResources(const System& system, Conflicts conflicts);

  [[nodiscard]] std::size_t uses() const { return std::size_t(reading(count_)); }

  /// Appends the uses of the edge. One that is deferred only reads.
  void list(int thread, const Node& node, const Edge& edge, std::vector<ResourceUse>& uses) const;

 private:
  [[nodiscard]] bool is_left_to_races(const Action& action) const;
  void add_life(const Action& action, std::vector<ResourceUse>& uses) const;

  const System& system_;
  Conflicts conflicts_;
  int sections_;  ///< the order of seq_cst is the next resource
  int count_;
  std::vector<int> lives_;                               ///< by location; -1 unless it is on a stack
  std::vector<std::vector<std::pair<int, int>>> cells_;  ///< by thread, the rank and the life of each
  std::vector<bool> is_updated_;                         ///< by location
};

}  // namespace lockcheck::checker
