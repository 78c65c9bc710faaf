#include <lockcheck/checker/engine/memory/sc/sequential.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <numeric>

namespace lockcheck::checker {
namespace {

/// Whether a flat table, with a row for each node and value, would consist mostly of missing rows, or of copies: a
/// store has one row, but the table repeats it for each value that the store may replace.
bool is_sparse(const System& system) {
  std::size_t made = 0;
  std::size_t all = 0;
  std::size_t copies = 0;
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton) {
      made += std::max<std::size_t>(node.rows.size(), 1);
      const std::size_t values = touches_value(node.action.kind) ? system.domains[node.action.location].size() : 1;
      all += reads(node.action.kind) ? values : 1;
      copies += reads(node.action.kind) ? 0 : values;
    }
  }
  return all > threshold::kFlatRowsPerRow * made || copies > threshold::kMostCopiedRows;
}

}  // namespace

SequentialMachine::SequentialMachine(const System& system) : Interleaving(system) {
  std::vector<unsigned> first_cells(system.threads.size() + 1);
  for (const Location& location : system.shape->locations) {
    if (location.stack_of < 0) continue;
    unsigned& cells = first_cells[location.stack_of + 1];
    cells = std::max(cells, unsigned(location.stack_rank) + 1);
  }
  std::partial_sum(first_cells.begin(), first_cells.end(), first_cells.begin());
  const Scheduler& scheduler = system.shape->traits.scheduler;
  if (scheduler.processors > 0 || scheduler.crashes || threads().turn().mask != 0 || system.notes_arrivals ||
      system.erases_dead_values || threads().has_atomic_blocks() || is_sparse(system) || first_cells.back() > kWordBits)
    return;
  is_simple_ = first_cells.back() == 0;
  for (int thread = 0; thread < threads().count(); ++thread) most_moves_ += flatten(thread, first_cells);
}

SequentialMachine::Row SequentialMachine::row_of(int thread, NodeId id, const Field& value, std::size_t old) {
  const Node& node = system().threads[thread][id];
  const Kind kind = node.action.kind;
  Row row{.change = {}, .findings = finding::of(node)};
  if (kind == Kind::wake) row.more = kWakes;
  if (kind == Kind::wake || is_terminal(kind)) return row;
  for (const Edge& edge : node.row(reads(kind) ? ValueId(old) : 0).subspan(kind == Kind::sleep ? 1 : 0)) {
    row.findings |= finding::of(edge);
    if (edge.target == kNoNode) continue;
    const Change change{Word(id ^ edge.target) << node_field(thread).shift,
                        edge.writes() ? (old ^ Word(edge.written)) << value.shift : 0};
    if (++row.moves == 1) row.change = change;
    if (row.moves == 2) row.more = std::uint32_t(more_.size());
    if (row.moves >= 2) more_.push_back(change);
  }
  return row;
}

std::size_t SequentialMachine::flatten(int thread, const std::vector<unsigned>& first_cells) {
  const Automaton& automaton = system().threads[thread];
  FlatThread flat{node_field(thread), {}, {}};
  std::size_t most_moves = 1;
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    const Node& node = automaton[id];
    const bool has_value = touches_value(node.action.kind);
    const Field value = has_value ? value_field(node.action.location) : Field{};
    flat.nodes.push_back({value, std::uint32_t(rows_.size()), Threads::census_of(node)});
    StackUse& use = flat.stack_uses.emplace_back();
    if (const unsigned cells = first_cells[thread + 1] - first_cells[thread]; cells > 0)
      use.live = (node.standing.live_cells & low_bits(cells)) << first_cells[thread];
    if (const Location* const location = has_value ? &system().shape->locations[node.action.location] : nullptr;
        location != nullptr && location->stack_of >= 0 && node.merged_steps == 0)
      use.touched = Word{1} << (first_cells[location->stack_of] + unsigned(location->stack_rank));
    for (std::size_t old = 0; old < (has_value ? system().domains[node.action.location].size() : 1); ++old) {
      const Row& row = rows_.emplace_back(row_of(thread, id, value, old));
      is_simple_ = is_simple_ && row.more == 0;
      most_moves = std::max<std::size_t>(most_moves, row.moves);
    }
  }
  flat_.push_back(std::move(flat));
  return most_moves;
}

/// A wake moves other threads too, so a state that has one is left to `expand`.
template <std::size_t KnownWords, bool IsSimple>
std::size_t SequentialMachine::advance_flat(std::span<const Word> states, std::vector<Word>& successors,
                                            Findings* findings) const {
  const std::size_t width = KnownWords != 0 ? KnownWords : words();
  const auto word_of = [](const Field& field) { return KnownWords == 1 ? 0 : field.word; };
  const Row* const rows = rows_.data();
  std::size_t transitions = 0;
  std::vector<Word> waking;
  std::vector<std::size_t> waking_indices;
  const std::size_t start = successors.size();
  successors.resize(start + states.size() * most_moves_);
  Word* __restrict next = successors.data() + start;
  for (std::size_t index = 0; index * width < states.size(); ++index) {
    const Word* const state = &states[index * width];
    Word* const first = next;
    Findings found = 0;
    unsigned census = 0;
    std::size_t moves = 0;
    StackUse stacks;
    bool wakes = false;
    for (const FlatThread& thread : flat_) {
      const Word id = (state[word_of(thread.node)] >> thread.node.shift) & thread.node.mask;
      const FlatNode& node = thread.nodes[id];
      const Row& row = rows[node.first_row + ((state[word_of(node.value)] >> node.value.shift) & node.value.mask)];
      const auto add = [&](const Change& change) {
        for (std::size_t word = 0; word < width; ++word) next[word] = state[word];
        next[word_of(thread.node)] ^= change.node;
        next[word_of(node.value)] ^= change.value;
        next += (change.node | change.value) != 0 ? width : 0;
      };
      add(row.change);
      found |= row.findings;
      census += node.census;
      moves += row.moves;
      if constexpr (IsSimple) continue;
      stacks = {stacks.touched | thread.stack_uses[id].touched, stacks.live | thread.stack_uses[id].live};
      wakes = wakes || row.more == kWakes;
      for (std::uint32_t move = 1; move < row.moves; ++move) add(more_[row.more + move - 1]);
    }
    findings[index] =
        found | threads().findings_of(census, state) | ((stacks.touched & ~stacks.live) != 0 ? finding::kFailure : 0);
    transitions += wakes ? 0 : moves;
    if (!wakes) continue;
    next = first;
    waking.insert(waking.end(), state, state + width);
    waking_indices.push_back(index);
  }
  successors.resize(std::size_t(next - successors.data()));
  std::vector<Findings> of_waking(waking_indices.size());
  transitions += Machine::advance(waking, successors, of_waking.data());
  for (std::size_t at = 0; at < of_waking.size(); ++at) findings[waking_indices[at]] = of_waking[at];
  return transitions;
}

template <bool IsSimple>
std::size_t SequentialMachine::advance_by_width(std::span<const Word> states, std::vector<Word>& successors,
                                                Findings* findings) const {
  return words() == 1   ? advance_flat<1, IsSimple>(states, successors, findings)
         : words() == 2 ? advance_flat<2, IsSimple>(states, successors, findings)
                        : advance_flat<0, IsSimple>(states, successors, findings);
}

std::size_t SequentialMachine::advance(std::span<const Word> states, std::vector<Word>& successors,
                                       Findings* findings) const {
  if (flat_.empty()) return Machine::advance(states, successors, findings);
  return is_simple_ ? advance_by_width<true>(states, successors, findings)
                    : advance_by_width<false>(states, successors, findings);
}

}  // namespace lockcheck::checker
