#include <lockcheck/checker/engine/machine/sequential.hpp>

namespace lockcheck::checker {

SequentialMachine::SequentialMachine(const System& system) : Interleaving(system) {
  const Scheduler& scheduler = system.shape->traits.scheduler;
  regular_ = scheduler.processors == 0 && !scheduler.crashes && !system.shape->shares_stacks() && !system.is_sparse &&
             !system.notes_arrivals;
  for (int thread = 0; regular_ && thread < threads().count(); ++thread) flatten(thread);
}

void SequentialMachine::flatten(int thread) {
  const Automaton& automaton = system().threads[thread];
  FlatThread flat{node_field(thread), {}};
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    const Node& node = automaton[id];
    const Kind kind = node.action.kind;
    const Field value = touches_value(kind) ? value_field(node.action.location) : Field{};
    flat.nodes.push_back({value, std::uint32_t(rows_.size()), Threads::census_of(node)});
    const std::size_t values = touches_value(kind) ? system().domains[node.action.location].size() : 1;
    for (std::size_t old = 0; old < values; ++old) {
      Row& row = rows_.emplace_back(Row{.findings = finding::of(node)});
      if (is_terminal(kind)) continue;
      const auto edges = std::span(node.rows[reads(kind) ? old : 0]).subspan(kind == Kind::sleep ? 1 : 0);
      if (edges.size() > 1 || kind == Kind::wake) regular_ = false;
      if (edges.empty()) continue;
      row.findings |= finding::of(edges[0]);
      if (edges[0].target == kNoNode) continue;
      row.moves = 1;
      row.node_change = Word(id ^ edges[0].target) << flat.node.shift;
      if (edges[0].writes()) row.value_change = (old ^ Word(edges[0].written)) << value.shift;
    }
  }
  flat_.push_back(std::move(flat));
}

template <std::size_t KnownWords>
std::size_t SequentialMachine::advance_flat(std::span<const Word> states, std::vector<Word>& successors,
                                            Findings* findings) const {
  const std::size_t width = KnownWords != 0 ? KnownWords : words();
  const auto word_of = [](const Field& field) { return KnownWords == 1 ? 0 : field.word; };
  const Row* const rows = rows_.data();
  std::size_t transitions = 0;
  const std::size_t start = successors.size();
  successors.resize(start + states.size() * flat_.size());
  Word* __restrict next = successors.data() + start;
  for (std::size_t index = 0; index * width < states.size(); ++index) {
    const Word* const state = &states[index * width];
    Findings found = 0;
    unsigned census = 0;
    for (const FlatThread& thread : flat_) {
      const FlatNode& node = thread.nodes[(state[word_of(thread.node)] >> thread.node.shift) & thread.node.mask];
      const Row& row = rows[node.first_row + ((state[word_of(node.value)] >> node.value.shift) & node.value.mask)];
      for (std::size_t word = 0; word < width; ++word) next[word] = state[word];
      next[word_of(thread.node)] ^= row.node_change;
      next[word_of(node.value)] ^= row.value_change;
      next += (row.node_change | row.value_change) != 0 ? width : 0;
      found |= row.findings;
      census += node.census;
      transitions += row.moves;
    }
    findings[index] = found | threads().findings_of(census);
  }
  successors.resize(std::size_t(next - successors.data()));
  return transitions;
}

std::size_t SequentialMachine::advance(std::span<const Word> states, std::vector<Word>& successors,
                                       Findings* findings) const {
  if (!regular_) return Machine::advance(states, successors, findings);
  switch (words()) {
    case 1:
      return advance_flat<1>(states, successors, findings);
    case 2:
      return advance_flat<2>(states, successors, findings);
    default:
      return advance_flat<0>(states, successors, findings);
  }
}

}  // namespace lockcheck::checker
