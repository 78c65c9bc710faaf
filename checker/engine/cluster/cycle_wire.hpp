// The questions and answers of cycle searches, for other ranks and for checkpoints.
#pragma once

#include <lockcheck/checker/engine/liveness/cycle_search.hpp>
#include <lockcheck/checker/engine/search/tasks.hpp>

namespace lockcheck::specs {

LOCKCHECK_FIELDS(Stall, phases, without, across_calls)

}  // namespace lockcheck::specs

namespace lockcheck::checker {

LOCKCHECK_FIELDS(PortableVertex, state, watched, depth)
LOCKCHECK_FIELDS(CycleSearch::Side, stall, longest, longest_from, longest_path)

/// A cycle search that is yet to be made.
struct Question {
  Watch watch;  ///< its pointers are not sent
  int thread = 0;
  bool has_filter = false;

  static Question of(const CycleSearch& cycles) {
    return {cycles.watch, cycles.thread, cycles.watch.filter != nullptr};
  }
};

template <class Archive>
void serialize(Archive& archive, Question& question) {
  auto& [stall, ends, with_spurious, of_others, of_watched, seeks_stall, while_held, most_active, filter, table] =
      question.watch;
  archive(stall, ends, with_spurious, of_others, of_watched, seeks_stall, while_held, most_active, question.thread,
          question.has_filter);
}

}  // namespace lockcheck::checker
