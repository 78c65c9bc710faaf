#include <fmt/format.h>

#include <lockcheck/checker/engine/machine/interleaving.hpp>
#include <lockcheck/checker/engine/memory/registers/registers.hpp>

namespace lockcheck::checker {
namespace {

/// A program may still start and join its threads.
void refuse_modification(const Node& node, const Shape& shape, Memory memory) {
  const Action& action = node.action;
  if (action.kind != Kind::modify && action.kind != Kind::update) return;
  const Location& location = shape.locations[action.location];
  if (action.is_bookkeeping || location.is_hidden || location.is_clock || location.thread_of >= 0) return;
  const Site site = node.origin.site;
  throw InputError(
      fmt::format("'{} {}'{} reads and writes in one step. A {} register has only loads, and stores that take time, so "
                  "--memory {} is for locks that are made of those alone",
                  node.origin.verb, location.name, site.line == 0 ? "" : fmt::format(" at {}:{}", site.file, site.line),
                  name_of(memory), name_of(memory)));
}

class Registers {
 public:
  Registers(const System& system, Layout& layout, Memory memory, const Ranges& ranges)
      : system_(system), is_safe_(memory == Memory::safe) {
    for (const Automaton& automaton : system.threads) {
      for (const Node& node : automaton) refuse_modification(node, *system.shape, memory);
      flights_.push_back(layout.add_number(kFlights));
    }
    for (std::size_t id = 0; id < system.domains.size(); ++id) {
      values_.push_back(layout.add_number(system.domains[id].size()));
      const Location& location = system.shape->locations[id];
      const auto known = ranges.find(location.name);
      ranges_.push_back(known != ranges.end() ? known->second : std::vector{location.initial});
    }
  }

  static void initialise(Word* /*state*/) {}
  static bool is_quiet(const Word* /*state*/) { return true; }
  static void open(const Word* /*state*/, Emitter& /*emitter*/) {}
  [[nodiscard]] ValueId latest(const Word* state, LocationId id) const { return ValueId(values_[id].get(state)); }

  void perform(const Word* state, int thread, const Node& node, std::span<const Edge> edges, Emitter& emitter) const {
    const LocationId location = node.action.location;
    if (node.action.kind == Kind::store && edges[0].target != kNoNode)
      return store(state, thread, location, edges[0], emitter);
    const ValueId held = reads(node.action.kind) ? latest(state, location) : 0;
    for (const Edge& edge : reads(node.action.kind) ? emitter.row(held) : edges) {
      Word* const next = emitter.take(edge);
      if (next != nullptr && edge.writes()) values_[location].set(next, Word(edge.written));
    }
    const ThreadSet storing = node.action.kind == Kind::load ? in_flight(state, location, emitter) : 0;
    const auto read = [&](ValueId value) {
      if (value == held) return;
      for (const Edge& edge : emitter.row(value)) {
        if (emitter.take(edge) != nullptr) mark_overlap(location, value, emitter);
      }
    };
    if (storing != 0 && is_safe_) return for_range(location, emitter, read);
    for (ThreadSet rest = storing; rest != 0; rest &= rest - 1)
      read(node_of(state, std::countr_zero(rest), emitter).rows[0][0].written);
  }

 private:
  /// kChanged means that the store has taken effect under `regular`, or has overlapped another under `safe`.
  enum Flight : Word { kGrounded, kBegun, kChanged, kFlights };

  [[nodiscard]] const Node& node_of(const Word* state, int thread, const Emitter& emitter) const {
    return system_.threads[thread][emitter.node_in(state, thread)];
  }

  [[nodiscard]] ThreadSet in_flight(const Word* state, LocationId location, const Emitter& emitter) const {
    ThreadSet threads = 0;
    for (int thread = 0; thread < int(flights_.size()); ++thread) {
      if (flights_[thread].get(state) != kGrounded && node_of(state, thread, emitter).action.location == location)
        threads |= thread_bit(thread);
    }
    return threads;
  }

  /// The automata may have been made anew since the range was found, and lack a value of it.
  template <class Visit>
  void for_range(LocationId location, Emitter& emitter, Visit visit) const {
    const std::vector<Value>& domain = system_.domains[location];
    for (const Value value : ranges_[location]) {
      if (const auto found = std::ranges::find(domain, value); found != domain.end()) {
        visit(ValueId(found - domain.begin()));
        continue;
      }
      const bool has_room = int(domain.size()) < system_.shape->bounds[kValuesBound].limit;
      emitter.out().findings |= has_room ? finding::kDiscovery : finding::cut(kValuesBound);
      if (has_room) emitter.out().discoveries.push_back({.location = location, .value = value});
    }
  }

  void mark_overlap(LocationId location, ValueId value, Emitter& emitter) const {
    Turn& turn = emitter.out().moves.back().turn;
    turn.has_overlap = true;
    turn.overlap_value = system_.domains[location][value];
  }

  void store(const Word* state, int thread, LocationId location, const Edge& edge, Emitter& emitter) const {
    const Field& flight = flights_[thread];
    const auto advance = [&](TurnKind kind, Flight to) {
      Word* const next = emitter.add({.turn = {.kind = kind, .thread = std::uint8_t(thread), .location = location},
                                      .events = {},
                                      .actors = thread_actor(thread)});
      flight.set(next, to);
      return next;
    };
    const auto end = [&](ValueId value) {
      Word* const next = emitter.take(edge);
      flight.set(next, kGrounded);
      values_[location].set(next, Word(value));
    };
    emitter.oblige();
    if (flight.get(state) == kGrounded) {
      const ThreadSet rivals = is_safe_ ? in_flight(state, location, emitter) : 0;
      Word* const next = advance(TurnKind::begin, rivals != 0 ? kChanged : kBegun);
      for (ThreadSet rest = rivals; rest != 0; rest &= rest - 1) flights_[std::countr_zero(rest)].set(next, kChanged);
    } else if (!is_safe_) {
      flight.get(state) == kBegun ? values_[location].set(advance(TurnKind::order, kChanged), Word(edge.written))
                                  : end(latest(state, location));
    } else if (flight.get(state) == kBegun) {
      end(edge.written);
    } else {
      for_range(location, emitter, [&](ValueId value) {
        end(value);
        mark_overlap(location, value, emitter);
      });
    }
  }

  const System& system_;
  bool is_safe_;
  std::vector<Field> flights_;  ///< by thread
  std::vector<Field> values_;   ///< by location, as is the next
  std::vector<std::vector<Value>> ranges_;
};

}  // namespace

std::unique_ptr<Machine> register_machine(const System& system, Memory memory, const Ranges& ranges) {
  return std::make_unique<Interleaving<Registers>>(system, memory, ranges);
}

}  // namespace lockcheck::checker
