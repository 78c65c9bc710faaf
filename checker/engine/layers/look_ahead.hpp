// What the other threads can do while one thread stands still.
//
// A footprint covers all that a thread may ever do. But a worker cannot touch a task that has yet to be queued, nor get
// past a mutex that is held. So this follows the automata from one state, on only the values that memory holds or the
// other threads are seen to write. It ignores the order of those writes, which makes it quick and errs on the safe
// side.
#pragma once

#include <lockcheck/checker/engine/layers/resources.hpp>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <optional>

namespace lockcheck::checker {

class LookAhead {
 public:
  LookAhead(const Machine& machine, const StepResources& resources);

  /// The storage of one worker. A mark is valid only if it equals `round`, so nothing needs clearing.
  class Walk {
   public:
    /// The threads that can make a step which conflicts with `uses`, while `still` makes none. Empty if the walk grows
    /// too long, or has found all of `enough`.
    std::optional<ThreadSet> rivals(const LookAhead& tables, const Word* state, std::span<const NodeId> nodes,
                                    int still, std::span<const ResourceUse> uses, ThreadSet enough);

   private:
    /// An entry of a linked list, or its head.
    struct Link {
      std::uint32_t round = 0;
      int next = -1;
    };

    void open(LocationId location);
    void reach(int vertex);
    void add_value(LocationId location, ValueId value);
    void add_row(int vertex, ValueId value);

    const LookAhead* tables_ = nullptr;
    const Word* state_ = nullptr;
    std::uint32_t round_ = 0;
    std::vector<Link> vertices_;            ///< each leads to the next reader of its location
    std::vector<Link> readers_;             ///< by location
    std::vector<Link> values_;              ///< each leads to the next value of its location
    std::vector<int> first_value_;          ///< by location
    std::vector<std::uint32_t> conflicts_;  ///< by use
    std::vector<int> rows_;                 ///< to follow
    std::vector<ValueId> in_memory_;
  };

 private:
  struct Vertex {
    LocationId read;  ///< kNowhere if it has one row
    ValueId first_value;
    int rows;
    int first_row;  ///< the row before stands for those that are missing
  };
  /// Its uses and its steps end where those of the next row begin.
  struct Row {
    int thread;
    int first_use;
    int first_step;
  };
  struct Step {
    int target;
    LocationId location;
    ValueId written;
  };

  void add_row(int thread, const Node& node, std::span<const Edge> edges, const StepResources& resources);

  const Machine& machine_;
  std::size_t use_count_;
  std::vector<int> first_vertex_;  ///< by thread
  std::vector<int> first_value_;   ///< by location, and then the number of all values
  std::vector<Vertex> vertices_;
  std::vector<Row> rows_;
  std::vector<ResourceUse> uses_;
  std::vector<Step> steps_;
};

}  // namespace lockcheck::checker
