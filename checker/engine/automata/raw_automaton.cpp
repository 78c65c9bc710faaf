#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {

RawAutomaton::RawAutomaton(Subject& subject, int thread, Closure closure, Sharing& sharing, Domains& domains,
                           Lessons& lessons, const Budget& budget)
    : subject_(subject),
      thread_(thread),
      closure_(closure),
      sharing_(sharing),
      domains_(domains),
      lessons_(lessons),
      budget_(budget),
      allowance_(bound()) {
  Step start;
  start.outcome.next = subject.start(thread);
  run_silently(start);
  node_for(std::move(start), {});
  open(0);
}

/// Accesses that are no steps cost time too, so they count against the allowance.
std::size_t RawAutomaton::size() const { return nodes_.size() + silent_accesses_ / (kLongestSilentRun / 4); }

bool RawAutomaton::is_step(const Action& action) {
  is_void_ = sharing_.note(thread_, action) || is_void_;
  return sharing_.is_step(action);
}

std::optional<Outcome> RawAutomaton::resume(const std::string& local, const Action& action, Value value,
                                            int alternative, Privates& privates) {
  if (sharing_.is_step(action)) return subject_.resume(thread_, local, value, alternative);
  const LocationId location = action.location;
  const Value initial = subject_.shape().locations[location].initial;
  const auto known = privates.find(location);
  auto outcome = subject_.resume(thread_, local, known == privates.end() ? initial : known->second, 0);
  if (!outcome) throw InputError("the code is not deterministic: an access that cannot block did");
  if (const auto written = std::exchange(outcome->written, std::nullopt)) {
    privates[location] = *written;
    if (*written == initial) privates.erase(location);
  }
  return outcome;
}

/// Runs the private accesses that follow, which are not steps.
void RawAutomaton::run_silently(Step& step) {
  Pause& pause = step.outcome.next;
  for (int run = 0; !is_step(pause.action) && run < kLongestSilentRun; ++run) {
    Outcome outcome = *resume(pause.local, pause.action, 0, 0, step.privates);
    step.outcome.events.add(outcome.events);
    pause = std::move(outcome.next);
    ++silent_accesses_;
  }
}

std::optional<RawAutomaton::Step> RawAutomaton::step(const Position& from, Value value, int alternative) {
  Privates privates = from.privates;
  auto outcome = resume(from.local, from.action, value, alternative, privates);
  if (outcome) silent_accesses_ += outcome->pauses / threshold::kPausesPerAccess;
  return outcome ? std::optional(Step{std::move(*outcome), std::move(privates)}) : std::nullopt;
}

NodeId RawAutomaton::node_for(Step step, Link parent) {
  Pause& pause = step.outcome.next;
  std::size_t hash = std::hash<std::string>{}(pause.local);
  boost::hash_combine(hash, step.privates);
  for (auto [entry, end] = ids_.equal_range(hash); entry != end; ++entry) {
    const Position& known = records_[entry->second].position;
    // A thread can stop at several places with the same local state, so the actions are compared too.
    const bool stops_alike = known.action.kind == pause.action.kind && known.action.count == pause.action.count;
    if (stops_alike && known.local == pause.local && known.privates == step.privates) return entry->second;
  }
  const auto id = NodeId(nodes_.size());
  ids_.emplace(hash, id);
  const Action action = is_terminal(pause.action.kind) ? pause.action : Action{.kind = Kind::unexplored};
  nodes_.push_back({.action = action, .standing = pause.standing, .origin = pause.origin, .raw = id, .rows = {}});
  pause.local.shrink_to_fit();
  records_.push_back({{std::move(pause.local), pause.action, std::move(step.privates), pause.is_far}, parent});
  return id;
}

std::vector<Edge> RawAutomaton::row(NodeId from, ValueId value_id, bool is_needed) {
  const Action action = nodes_[from].action;
  const Value value = reads(action.kind) ? domains_.of(action.location)[value_id] : 0;
  std::vector<Edge> edges;
  for (int alternative = 0; alternative < action.alternatives; ++alternative) {
    std::optional<Step> taken = step(records_[from].position, value, alternative);
    if (!taken) continue;
    Edge edge{.events = taken->outcome.events, .alternative = std::uint8_t(alternative)};
    if (taken->outcome.written) {
      edge.value = *taken->outcome.written;
      if (is_needed && domains_.add(action.location, edge.value)) is_void_ = true;
      if (is_void_) break;
      edge.written = domains_.find(action.location, edge.value).value_or(kNoWrite);
      if (edge.written == kNoWrite) edge.fate = domains_.has_room(action.location) ? Fate::new_value : Fate::cut;
    }
    if (edge.fate != Fate::new_value) {
      run_silently(*taken);
      edge.events = taken->outcome.events;
      edge.target = node_for(std::move(*taken), {from, value_id, edge.alternative});
    }
    edges.push_back(edge);
  }
  return edges;
}

void RawAutomaton::open(NodeId node) {
  const Action& action = records_[node].position.action;
  if (nodes_[node].action.kind == Kind::unexplored)
    nodes_[node].action = sharing_.is_step(action) ? action : Action{.kind = Kind::local};
}

void RawAutomaton::want(NodeId node) {
  if (nodes_[node].action.kind != Kind::unexplored) return;
  const bool is_too_far = records_[node].position.is_far || size() >= threshold::kOnDemandFactor * bound();
  if (is_too_far && closure_ != Closure::none) nodes_[node].action = {.kind = Kind::cut, .count = kLocalStatesBound};
  if (!is_too_far) allowance_ = std::max(allowance_, size() + size() / 4);
  open(node);
}

/// A closure by domain leaves the end of a chain unexplored, so that it can be extrapolated.
const Node& RawAutomaton::opened(NodeId node) {
  if (closure_ != Closure::by_domain) {
    want(node);
  } else if (std::size_t(node) >= closed_ && size() < allowance_ && !records_[node].position.is_far) {
    open(node);
  }
  return nodes_[node];
}

bool RawAutomaton::lacks(NodeId node, ValueId value) const {
  return std::ranges::any_of(nodes_[node].row(value), &Edge::is_unknown);
}

std::span<const Edge> RawAutomaton::keep(NodeId node, ValueId value, std::vector<Edge> edges) {
  // The rows of a small domain begin at value 0, as most stages expect.
  constexpr ValueId kMostDenseRows = 64;
  auto& rows = nodes_[node].rows;
  ValueId& first = nodes_[node].first_row;
  if (rows.empty() && value >= kMostDenseRows) first = value;
  if (value < first) rows.insert(rows.begin(), std::size_t(std::exchange(first, value) - value), {kDeferredEdge});
  const auto index = std::size_t(value - first);
  if (index > rows.size()) rows.resize(index, {kDeferredEdge});
  return (index == rows.size() ? rows.emplace_back() : rows[index]) = std::move(edges);
}

std::span<const Edge> RawAutomaton::row_on_demand(NodeId node, ValueId value) {
  return lacks(node, value) ? keep(node, value, row(node, value, true)) : nodes_[node].row(value);
}

void RawAutomaton::audit() {
  const std::size_t hidden = subject_.hidden_state();
  const std::size_t silent_accesses = silent_accesses_;
  for (auto node = NodeId(nodes_.size()); node-- > 0;) {
    if (node >= threshold::kAuditedNodes && node % threshold::kLaterNodesPerAudit != 0) continue;
    budget_.check();
    for (std::uint8_t& next = records_[node].audited_rows;
         next < std::min(nodes_[node].rows.size(), threshold::kAuditedRows); ++next) {
      const ValueId value = nodes_[node].first_row + next;
      if (lacks(node, value)) continue;
      const std::vector<Edge> again = row(node, value, false);
      if (is_void()) return;
      const bool repeats = again == nodes_[node].rows[next];
      if (repeats && subject_.hidden_state() == hidden) continue;
      const Origin& origin = nodes_[node].origin;
      throw InputError(fmt::format(
          "the code is not deterministic{}: {}. All that it remembers must be where the checker sees it",
          origin.site.line == 0 ? "" : fmt::format(" after {}:{}", origin.site.file, origin.site.line),
          repeats ? "it changes a static or global variable" : "given the same values twice, it did different things"));
    }
  }
  silent_accesses_ = silent_accesses;
}

}  // namespace lockcheck::checker
