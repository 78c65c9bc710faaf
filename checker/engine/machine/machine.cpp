#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/engine/machine/repeats.hpp>

namespace lockcheck::checker {
namespace {

/// A replay expects each round of a repeat to have equal actions, so every field counts.
std::size_t key_of(const Action& action) {
  const auto& [kind, location, order, failure_order, fenced, fenced_after, may_block, is_posted, may_fail,
               is_bookkeeping, alternatives, count, key] = action;
  return boost::hash_value(std::tuple(kind, location, order, failure_order, fenced, fenced_after, may_block, is_posted,
                                      may_fail, is_bookkeeping, alternatives, count, key.channel, key.offset,
                                      key.bits));
}

std::size_t key_of(const Turn& turn, const Node& from, const Move& move) {
  // The action of a thread has no part in a turn of its store buffer.
  const std::size_t action = turn.kind == TurnKind::drain ? 0 : key_of(from.action);
  return boost::hash_value(std::tuple(turn.has_overlap, turn.overlap_value, turn.kind, turn.thread, turn.alternative,
                                      turn.age, turn.woken, turn.ends_doorway, turn.location, action,
                                      move.events.bits(), move.writes));
}

}  // namespace

std::size_t Machine::advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const {
  const std::size_t width = words();
  std::size_t transitions = 0;
  Successors out;
  for (const Word* state = states.data(); state != states.data() + states.size(); state += width) {
    expand(state, out);
    *findings++ = out.findings;
    transitions += out.moves.size();
    for (const Word* next = out.states.data(); next != out.states.data() + out.states.size(); next += width) {
      if (!std::equal(next, next + width, state)) successors.insert(successors.end(), next, next + width);
    }
  }
  return transitions;
}

Schedule Machine::schedule_of(const std::vector<int>& path, std::optional<std::size_t> loop_from) const {
  Schedule schedule;
  std::vector<std::size_t> keys;
  State state = initial();
  Successors out;
  for (std::size_t position = 0; position < path.size(); ++position) {
    if (position == loop_from) schedule.loop_from = schedule.turns.size();
    expand(state.data(), out);
    Turn turn = out.moves[path[position]].turn;
    const Node& from = node(state.data(), turn.thread);
    std::copy_n(&out.states[path[position] * words()], words(), state.begin());
    if (turn.kind == TurnKind::step) {
      schedule.turns.insert(schedule.turns.end(), from.merged_steps, Turn{.thread = turn.thread});
      turn.ends_doorway = !from.waiting && node(state.data(), turn.thread).waiting;
    }
    schedule.turns.push_back(turn);
    if (system().drains_at_once && from.action.is_buffered() && out.moves[path[position]].writes)
      schedule.turns.push_back({.kind = TurnKind::drain, .thread = turn.thread, .location = turn.location});
    while (keys.size() < schedule.turns.size())
      keys.push_back(key_of(schedule.turns[keys.size()], from, out.moves[path[position]]));
  }
  return with_repeats(schedule, keys);
}

}  // namespace lockcheck::checker
