// The threads' automata and a memory model, together: a graph of packed states. Search and liveness see only this.
#pragma once

#include <any>
#include <lockcheck/checker/engine/machine/actors.hpp>
#include <lockcheck/checker/engine/machine/findings.hpp>
#include <lockcheck/checker/engine/machine/layout.hpp>
#include <lockcheck/checker/engine/machine/state_map.hpp>
#include <lockcheck/checker/terms/discovery.hpp>
#include <lockcheck/checker/terms/layers.hpp>
#include <lockcheck/checker/terms/schedule.hpp>
#include <span>
#include <vector>

namespace lockcheck::checker {

/// How a weak memory treats more stores than it can keep. With no summary it is an under-approximation, and can only
/// refute. With one it is an over-approximation, and can only prove. A fine summary adds fewer runs but has more
/// states. A rough one, only for `c++`, also erases views; see memory/rc11/forgetting.hpp.
enum class Summary : std::uint8_t { none, rough, coarse, fine };

constexpr Summary summary_in(Layers layers) {
  return layers.has(Layer::forgetting)       ? Summary::rough
         : layers.has(Layer::coarse_summary) ? Summary::coarse
         : layers.has(Layer::fine_summary)   ? Summary::fine
                                             : Summary::none;
}

struct Move {
  Turn turn;
  Events events;
  Actors actors{};   ///< the actors that step
  Actors lags_on{};  ///< Streett pairs: a fair cycle with this move also has a step of each
  bool races = false;
  bool jumps_queue = false;
  bool writes = false;
  Looping looping = Looping::none;
  Permutation renaming{};  ///< the number that each thread has in the successor
};

/// The moves from one state. Reused from state to state, so that expanding allocates nothing.
struct Successors {
  /// Set by the caller: only these threads and their buffers get moves. The others still count for `obliged`.
  ThreadSet chosen = ~ThreadSet{0};
  std::vector<Word> states;  ///< one after another
  std::vector<Move> moves;
  Actors obliged;  ///< the actors that can step and are not at rest; a cut step counts
  Findings findings = 0;
  std::vector<Discovery> discoveries;
  std::vector<Word> scratch;  ///< for the memory model
  std::any layer_scratch;     ///< likewise, for a layer
};

class Machine {
 public:
  virtual ~Machine() = default;

  [[nodiscard]] virtual const System& system() const = 0;
  [[nodiscard]] virtual std::size_t words() const = 0;
  [[nodiscard]] virtual State initial() const = 0;
  [[nodiscard]] virtual const Node& node(const Word* state, int thread) const = 0;
  [[nodiscard]] NodeId node_id(const Word* state, int thread) const {
    return NodeId(&node(state, thread) - system().threads[thread].data());
  }
  /// The latest value that has reached memory.
  [[nodiscard]] virtual ValueId value_id(const Word* state, LocationId location) const = 0;
  /// The location's value once the store buffers have drained; kNoWrite if it has been erased.
  [[nodiscard]] virtual ValueId drained_value_id(const Word* state, LocationId location) const {
    return value_id(state, location);
  }
  [[nodiscard]] Value value(const Word* state, LocationId location) const {
    return system().domains[location][value_id(state, location)];
  }

  /// Appends every value that a read of the location may find, now or after some drains.
  virtual void list_values(const Word* state, LocationId location, std::vector<ValueId>& values) const {
    values.push_back(value_id(state, location));
  }
  /// Appends the thread and the location of each store that waits in a buffer.
  virtual void list_buffered(const Word* /*state*/, std::vector<std::pair<int, LocationId>>& /*stores*/) const {}

  virtual void expand(const Word* state, Successors& out) const = 0;

  /// As `expand`, for many states and without the moves: appends the successors, less those that equal their source,
  /// and sets each state's findings. Returns the number of transitions.
  virtual std::size_t advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const;

  /// The threads whose numbers a move may swap with this one's, itself included.
  [[nodiscard]] virtual ThreadSet peers(int thread) const { return thread_bit(thread); }

  /// What the swap does to a state. StateMap::is_whole is false if the machine has no quotient by this swap.
  [[nodiscard]] virtual StateMap map_of(const Swap& /*swap*/) const { return {{}, {}, false}; }
  /// Merges the memory actors that these swaps exchange, since only threads are renamed along a cycle. This is an
  /// over-approximation: fair cycles stay fair, and unfair ones may become fair.
  virtual void share_actors(std::span<const Swap> /*swaps*/) {}

  /// The turns of real threads that follow a path, given as each state's index among the moves from the one before.
  /// From `loop_from` on, the path is a cycle, which may have to be run several times to restore the threads' numbers.
  [[nodiscard]] virtual Schedule schedule_of(const std::vector<int>& path, std::optional<std::size_t> loop_from) const;
};

}  // namespace lockcheck::checker
