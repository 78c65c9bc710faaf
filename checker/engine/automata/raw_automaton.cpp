#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

bool has(const std::vector<Edge>& row, Fate fate) { return std::ranges::count(row, fate, &Edge::fate) > 0; }

std::vector<Edge> deferred_row() { return {Edge{.events = {}, .fate = Fate::deferred}}; }

}  // namespace

RawAutomaton::RawAutomaton(Subject& subject, int thread, Sharing& sharing, Domains& domains, Lessons& lessons,
                           const Budget& budget)
    : subject_(subject),
      thread_(thread),
      sharing_(sharing),
      domains_(domains),
      lessons_(lessons),
      budget_(budget),
      allowance_(bound()) {
  Step start;
  start.outcome.next = subject.start(thread);
  run_silently(start);
  node_for(std::move(start), {});
  records_[0].wanted = true;
}

/// Accesses that are no steps cost time too, so they count against the allowance.
std::size_t RawAutomaton::size() const { return nodes_.size() + silent_accesses_ / (kLongestSilentRun / 4); }

bool RawAutomaton::is_step(const Action& action) {
  sharing_changed_ = sharing_.note(thread_, action) || sharing_changed_;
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

std::vector<Edge> RawAutomaton::row(NodeId from, ValueId value_id) {
  const Action action = nodes_[from].action;
  const Value value = reads(action.kind) ? domains_.of(action.location)[value_id] : 0;
  std::vector<Edge> edges;
  for (int alternative = 0; alternative < action.alternatives; ++alternative) {
    std::optional<Step> taken = step(records_[from].position, value, alternative);
    if (!taken) continue;
    Edge edge{.events = taken->outcome.events, .alternative = std::uint8_t(alternative)};
    if (taken->outcome.written) {
      edge.value = *taken->outcome.written;
      if (adds_values_) domains_.seed(action.location, edge.value);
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

std::vector<Edge> RawAutomaton::row_unless_slow(NodeId from, ValueId value_id) {
  const Lessons::Line line = line_of(from);
  if (!reads(nodes_[from].action.kind) || wanted_rows_.contains({from, value_id})) return row(from, value_id);
  if (lessons_.slow.contains(line)) return deferred_row();
  // Processor time is costly to read and never exceeds wall time, so wall time is tested first.
  const auto start = Budget::Clock::now();
  std::vector<Edge> edges = row(from, value_id);
  if (Budget::Clock::now() - start < threshold::kSlowRow) return edges;
  const std::size_t silent_accesses = silent_accesses_;
  const std::chrono::nanoseconds used = time_of_thread();
  edges = row(from, value_id);
  silent_accesses_ = silent_accesses;
  if (time_of_thread() - used < threshold::kSlowRow) return edges;
  lessons_.slow.insert(line);
  return deferred_row();
}

void RawAutomaton::expand(NodeId node) {
  const Action action = nodes_[node].action;
  const auto rows = ValueId(reads(action.kind) ? domains_.of(action.location).size() : 1);
  for (ValueId value_id = 0; value_id < rows && !is_void(); ++value_id) {
    if (std::size_t(value_id) == nodes_[node].rows.size()) nodes_[node].rows.push_back(deferred_row());
    const std::vector<Edge>& known = nodes_[node].rows[value_id];
    if (!has(known, Fate::new_value) && !has(known, Fate::deferred)) continue;
    std::vector<Edge> edges = row_unless_slow(node, value_id);
    nodes_[node].rows[value_id] = std::move(edges);
  }
}

void RawAutomaton::want(const Discovery& found) {
  if (found.row != kNoWrite) {
    wanted_rows_.emplace(found.raw, found.row);
  } else if (records_[found.raw].position.is_far || size() >= threshold::kOnDemandFactor * bound()) {
    nodes_[found.raw].action = {.kind = Kind::cut, .count = kLocalStatesBound};
  } else {
    records_[found.raw].wanted = true;
    allowance_ = std::max(allowance_, size() + size() / 4);
  }
}

const Node& RawAutomaton::opened(NodeId node) {
  Action& action = nodes_[node].action;
  if (action.kind != Kind::unexplored) return nodes_[node];
  const Record& record = records_[node];
  // With rows on demand, only this cut ends an endless chain.
  const bool is_too_far =
      subject_.shape().needs_real_values && (record.position.is_far || size() >= threshold::kOnDemandFactor * bound());
  action = is_too_far                                 ? Action{.kind = Kind::cut, .count = kLocalStatesBound}
           : sharing_.is_step(record.position.action) ? record.position.action
                                                      : Action{.kind = Kind::local};
  if (!is_terminal(action.kind) && subject_.shape().needs_real_values) nodes_[node].rows.push_back(deferred_row());
  return nodes_[node];
}

std::span<const Edge> RawAutomaton::row_on_demand(NodeId node, ValueId value) {
  // The rows of a small domain begin at value 0, as most stages expect.
  constexpr ValueId kMostDenseRows = 64;
  adds_values_ = true;
  auto* rows = &nodes_[node].rows;
  ValueId& first = nodes_[node].first_row;
  if (rows->size() <= 1 && value >= kMostDenseRows && (rows->empty() || has(rows->front(), Fate::deferred)))
    first = value;
  if (value < first) {
    rows->insert(rows->begin(), std::size_t(first - value), deferred_row());
    first = value;
  }
  const auto index = std::size_t(value - first);
  if (index >= rows->size()) rows->resize(index + 1, deferred_row());
  if (has((*rows)[index], Fate::deferred)) {
    std::vector<Edge> edges = row(node, value);
    rows = &nodes_[node].rows;  // the nodes may have moved
    (*rows)[index] = std::move(edges);
  }
  return (*rows)[index];
}

void RawAutomaton::close_within_allowance() {
  for (NodeId node = 0; node < NodeId(nodes_.size()) && !is_void(); ++node) {
    budget_.check();
    budget_.report([&] { return fmt::format("extracting thread {}: {} local states", thread_, nodes_.size()); });
    const Record& record = records_[node];
    const bool has_room = std::size_t(node) >= closed_ && size() < allowance_ && !record.position.is_far;
    if (record.wanted || has_room) opened(node);
    if (!is_terminal(nodes_[node].action.kind)) expand(node);
  }
  closed_ = nodes_.size();
}

void RawAutomaton::close() {
  do {
    close_within_allowance();
  } while (!is_void() && allow_for_chains());
}

void RawAutomaton::audit() {
  const std::size_t hidden = subject_.hidden_state();
  const std::size_t silent_accesses = silent_accesses_;
  for (auto node = NodeId(nodes_.size()); node-- > 0;) {
    if (node >= threshold::kAuditedNodes && node % threshold::kLaterNodesPerAudit != 0) continue;
    budget_.check();
    for (std::uint8_t& next = records_[node].audited_rows;
         next < std::min(nodes_[node].rows.size(), threshold::kAuditedRows); ++next) {
      if (has(nodes_[node].rows[next], Fate::deferred)) continue;
      const std::vector<Edge> again = row(node, nodes_[node].first_row + next);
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
