// Sequential consistency: one value per location, which every thread sees at once.
#pragma once

#include <lockcheck/checker/engine/machine/interleaving.hpp>

namespace lockcheck::checker {

class SequentialMemory {
 public:
  SequentialMemory(const System& system, Layout& layout) {
    for (const auto& domain : system.domains) fields_.push_back(layout.add_number(domain.size()));
  }

  static void initialise(Word* /*state*/) {}
  static bool is_quiet(const Word* /*state*/) { return true; }
  static void open(const Word* /*state*/, Emitter& /*emitter*/) {}

  [[nodiscard]] const Field& field(LocationId location) const { return fields_[location]; }
  [[nodiscard]] ValueId latest(const Word* state, LocationId location) const {
    return ValueId(fields_[location].get(state));
  }

  void add_images(const Swap& swap, StateMap& map) const {
    for (std::size_t id = 0; id < fields_.size(); ++id)
      map.add_coded(fields_[id], fields_[swap.locations[id]], swap.values[id]);
  }

  void perform(const Word* state, int /*thread*/, const Node& node, std::span<const Edge> edges,
               Emitter& emitter) const {
    const LocationId location = node.action.location;
    if (reads(node.action.kind)) edges = emitter.row(latest(state, location));
    for (const Edge& edge : edges) {
      Word* const next = emitter.take(edge);
      if (next != nullptr && edge.writes()) fields_[location].set(next, Word(edge.written));
    }
  }

 private:
  std::vector<Field> fields_;
};

/// Adds a fast `advance`, in which a step is a table look-up and an XOR.
class SequentialMachine final : public Interleaving<SequentialMemory> {
 public:
  explicit SequentialMachine(const System& system);

  std::size_t advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const override;

  [[nodiscard]] const Field& node_field(int thread) const { return threads().field(thread); }
  [[nodiscard]] const Field& value_field(LocationId location) const { return model().field(location); }

 private:
  struct FlatNode {
    Field value;  ///< of its location; empty if it touches none
    std::uint32_t first_row;
    std::uint32_t census;
  };

  /// What a thread does at one node, for one value of the node's location.
  struct Row {
    Word node_change = 0;
    Word value_change = 0;
    Findings findings = 0;  ///< of the node and of the edge
    std::uint32_t moves = 0;
  };

  struct FlatThread {
    Field node;
    std::vector<FlatNode> nodes;
  };

  void flatten(int thread);
  template <std::size_t KnownWords>
  std::size_t advance_flat(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const;

  std::vector<FlatThread> flat_;
  std::vector<Row> rows_;
  bool regular_ = true;  ///< whether a thread never has two moves, and never moves another; else the tables go unused
};

}  // namespace lockcheck::checker
