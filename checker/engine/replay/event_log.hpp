// The steps of a replay, as the events that the axioms speak of.
#pragma once

#include <lockcheck/checker/engine/axioms/events.hpp>
#include <lockcheck/checker/engine/replay/record.hpp>

namespace lockcheck::checker {

class EventLog {
 public:
  /// `step` is counted from 1. The middle rounds of a repeat may be left out.
  void add(const Record& record, int step, const Shape& shape);

  /// A store's place in modification order is known only once the run is over.
  [[nodiscard]] MemoryEvents events(const Stores& stores, int threads) const;

 private:
  void add_access(const Record& record, MemoryEvent event);

  MemoryEvents events_;                                   ///< with serial numbers where the places will be
  std::map<std::pair<int, std::uint64_t>, int> writers_;  ///< by the step and the serial number of their stores
};

}  // namespace lockcheck::checker
