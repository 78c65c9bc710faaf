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

  void erase(Word* state, LocationId location) const { fields_[location].set(state, 0); }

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
  [[nodiscard]] const Field& turn_field() const { return threads().turn(); }
  [[nodiscard]] const Field& value_field(LocationId location) const { return model().field(location); }

 private:
  struct FlatNode {
    Field value;  ///< of its location; empty if it touches none
    std::uint32_t first_row;
    std::uint32_t census;
  };

  /// The shared cells on all stacks, one bit each.
  struct StackUse {
    Word touched = 0;  ///< by the node's action
    Word live = 0;     ///< on the thread's own stack
  };

  struct Change {
    Word node = 0;
    Word value = 0;
  };

  /// What a thread does at one node, for one value of the node's location.
  struct Row {
    Change change;          ///< of its first move
    Findings findings = 0;  ///< of the node and of the edges
    std::uint32_t moves = 0;
    std::uint32_t more = 0;  ///< where the changes of its other moves begin; kWakes if it may move other threads
  };
  static constexpr std::uint32_t kWakes = UINT32_MAX;

  struct FlatThread {
    Field node;
    std::vector<FlatNode> nodes;
    std::vector<StackUse> stack_uses;  ///< by node
  };

  /// `first_cells` has the bit at which each thread's stack begins. Returns the most moves that a row has.
  std::size_t flatten(int thread, const std::vector<unsigned>& first_cells);
  Row row_of(int thread, NodeId id, const Field& value, std::size_t old);
  template <std::size_t KnownWords, bool IsSimple>
  std::size_t advance_flat(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const;
  template <bool IsSimple>
  std::size_t advance_by_width(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const;

  std::vector<FlatThread> flat_;  ///< empty if there are no tables
  std::vector<Row> rows_;
  std::vector<Change> more_{1};
  std::size_t most_moves_ = 0;  ///< the most moves from a state, not counting wakes
  bool is_simple_ = true;       ///< no thread has two moves, wakes another or shares its stack
};

}  // namespace lockcheck::checker
