// Making rows ahead of demand. No run may ever need them, so they add no values to the domains.
#include <fmt/format.h>

#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

void RawAutomaton::make_ahead(NodeId node, ValueId value) {
  if (is_void() || !lacks(node, value)) return;
  const bool may_defer = reads(nodes_[node].action.kind);
  const auto defer = [&] { keep(node, value, {kDeferredEdge}); };
  if (may_defer && lessons_.slow.contains(line_of(node))) return defer();
  // Processor time is costly to read and never exceeds wall time, so wall time is tested first.
  const auto start = Budget::Clock::now();
  keep(node, value, row(node, value, false));
  if (!may_defer || Budget::Clock::now() - start < threshold::kSlowRow) return;
  const std::size_t silent_accesses = silent_accesses_;
  const std::chrono::nanoseconds used = time_of_thread();
  row(node, value, false);
  silent_accesses_ = silent_accesses;
  if (time_of_thread() - used < threshold::kSlowRow) return;
  lessons_.slow.insert(line_of(node));
  defer();
}

void RawAutomaton::close_by_domain() {
  for (NodeId node = 0; node < NodeId(nodes_.size()) && !is_void(); ++node) {
    budget_.check();
    budget_.report([&] { return fmt::format("extracting thread {}: {} local states", thread_, nodes_.size()); });
    const Action action = opened(node).action;
    const auto rows = ValueId(reads(action.kind) ? domains_.of(action.location).size() : 1);
    for (ValueId value = 0; value < rows && !is_terminal(action.kind); ++value) make_ahead(node, value);
  }
  closed_ = nodes_.size();
}

void RawAutomaton::close_by_line(bool is_required) {
  std::map<Lessons::Line, std::set<ValueId>> values;
  for (NodeId node = 0; node < NodeId(nodes_.size()); ++node) {
    const Node& known = nodes_[node];
    for (ValueId value = known.first_row; value < known.first_row + ValueId(known.rows.size()); ++value) {
      if (!known.lacks_row(value)) values[line_of(node)].insert(value);
    }
  }
  // Stay well below the size at which nodes become cuts, so that only real runs lead to a cut.
  const std::size_t most = threshold::kOnDemandFactor * bound() / 2;
  for (NodeId node = 0; node < NodeId(nodes_.size()) && size() < most && !is_void(); ++node) {
    budget_.check();
    const auto wanted = values.find(line_of(node));
    if (wanted == values.end() || is_terminal(opened(node).action.kind)) continue;
    for (const ValueId value : wanted->second) {
      if (value == 0 || reads(nodes_[node].action.kind)) make_ahead(node, value);
    }
  }
  if (is_required && size() >= most) throw LimitReached("a thread has too many local states to find its doorway");
}

void RawAutomaton::find_blocking_values() {
  for (NodeId node = 0; node < NodeId(nodes_.size()) && !is_void(); ++node) {
    const Action action = nodes_[node].action;
    if (action.kind != Kind::update || !action.may_block) continue;
    budget_.check();
    const std::size_t values = std::min(domains_.of(action.location).size(), threshold::kMostGateValues);
    for (std::uint8_t& value = records_[node].tried_values; value < values && !is_void(); ++value) {
      bool is_blocked = lacks(node, value);
      for (int alternative = 0; is_blocked && alternative < action.alternatives; ++alternative)
        is_blocked = !step(records_[node].position, domains_.of(action.location)[value], alternative);
      if (is_blocked) keep(node, value, {});
    }
  }
}

void RawAutomaton::close(Need need) {
  if (closure_ == Closure::none) return;
  const bool is_by_line = closure_ == Closure::by_line;
  is_closed_ = is_closed_ || !is_by_line || need == Need::doorway || (need == Need::folding && has_long_loop());
  if (is_closed_ && is_by_line) close_by_line(need == Need::doorway);
  if (is_by_line) return find_blocking_values();
  do {
    close_by_domain();
  } while (!is_void() && allow_for_chains());
}

}  // namespace lockcheck::checker
