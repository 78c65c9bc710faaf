#include <algorithm>
#include <lockcheck/checker/engine/machine/machine.hpp>

namespace lockcheck::checker {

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
  }
  return schedule;
}

}  // namespace lockcheck::checker
