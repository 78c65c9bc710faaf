// Which threads can still do something that conflicts with a thread's next step.
//
// A thread's footprint is all the resources that it may use from its node on. Most steps conflict with no other
// thread's footprint. For the rest, look_ahead.hpp gives a closer answer.
#pragma once

#include <lockcheck/checker/engine/automata/futures.hpp>
#include <lockcheck/checker/engine/layers/look_ahead.hpp>

namespace lockcheck::checker {

class Footprints {
 public:
  Footprints(const Machine& machine, const StepResources& resources);

  /// The footprints in one state.
  class Scene {
   public:
    void open(const Footprints& footprints, const Word* state);

    [[nodiscard]] const Node& node(int thread) const { return footprints_->system_.threads[thread][nodes_[thread]]; }
    [[nodiscard]] ThreadSet with_buffered_stores() const { return buffering_; }

    /// Whether no other thread's footprint conflicts with this thread's next step, or with a drain of its buffer.
    [[nodiscard]] bool is_alone(int thread) { return by_footprints(thread) == 0; }
    /// At least the other threads that can make a step which conflicts with one of those, while this thread stands
    /// still. Once all of `enough` are among them, it stops looking closely.
    [[nodiscard]] ThreadSet rivals_of(int thread, ThreadSet enough);

   private:
    /// Also sets `uses_` and `draining_`.
    ThreadSet by_footprints(int thread);

    const Footprints* footprints_ = nullptr;
    const Word* state_ = nullptr;
    std::vector<NodeId> nodes_;
    Futures::Vertices vertices_{};
    std::vector<std::pair<int, LocationId>> buffered_;
    ThreadSet buffering_ = 0;
    std::vector<ResourceUse> uses_;
    ThreadSet draining_ = 0;  ///< the other threads whose buffered stores conflict with those uses
    LookAhead::Walk walk_;
  };

 private:
  const Machine& machine_;
  const System& system_;
  Futures futures_;
  LookAhead look_ahead_;
  std::vector<std::vector<std::vector<ResourceUse>>> uses_;  ///< by thread and node, those of its step
};

}  // namespace lockcheck::checker
