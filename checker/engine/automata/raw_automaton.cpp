#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/engine/automata/raw_automaton.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// How far past the bound `local-states` nodes are added on demand, where a search really reaches them.
constexpr std::size_t kOnDemandFactor = 10;

/// A counter's hundreds of values tell no more about determinism than its first few.
constexpr std::size_t kAuditedRows = 32;

bool same(const Edge& left, const Edge& right) {
  return left.target == right.target && left.value == right.value && left.written == right.written &&
         left.events == right.events && left.alternative == right.alternative;
}

bool lacks_value(const std::vector<Edge>& row) { return std::ranges::count(row, Fate::new_value, &Edge::fate) > 0; }

}  // namespace

RawAutomaton::RawAutomaton(Subject& subject, int thread, Sharing& sharing, Domains& domains, const Budget& budget)
    : subject_(subject),
      thread_(thread),
      sharing_(sharing),
      domains_(domains),
      budget_(budget),
      allowance_(subject.shape().bounds[kLocalStatesBound].limit) {
  Events before_the_start;
  settle(subject.start(thread), {}, before_the_start);
  places_[0].wanted = true;
}

/// Accesses that are no steps cost time too, so they count against the allowance.
std::size_t RawAutomaton::size() const { return nodes_.size() + silent_accesses_ / (kLongestSilentRun / 4); }

bool RawAutomaton::is_step(const Action& action) {
  sharing_changed_ = sharing_.note(thread_, action) || sharing_changed_;
  return sharing_.is_step(action);
}

std::optional<Outcome> RawAutomaton::resume(const Pause& pause, Value value, int alternative, Privates& privates) {
  if (sharing_.is_step(pause.action)) return subject_.resume(thread_, pause.local, value, alternative);
  const LocationId location = pause.action.location;
  const Value initial = subject_.shape().locations[location].initial;
  const auto known = privates.find(location);
  auto outcome = subject_.resume(thread_, pause.local, known == privates.end() ? initial : known->second, 0);
  if (!outcome) throw InputError("the code is not deterministic: an access that cannot block did");
  if (const auto written = std::exchange(outcome->written, std::nullopt)) {
    privates[location] = *written;
    if (*written == initial) privates.erase(location);
  }
  return outcome;
}

/// Runs through the accesses that are no steps, and returns the node at which the thread then stands.
NodeId RawAutomaton::settle(Pause pause, Privates privates, Events& events) {
  for (int run = 0; !is_step(pause.action) && run < kLongestSilentRun; ++run) {
    Outcome outcome = *resume(pause, 0, 0, privates);
    events.add(outcome.events);
    pause = std::move(outcome.next);
    ++silent_accesses_;
  }
  // A thread that has stopped for good may have done so anywhere in a state, so its bytes alone do not name it.
  std::string key = fmt::format("{} {} {} ", int(pause.action.kind), pause.action.count, pause.local.size());
  key += pause.local;
  for (const auto& [location, value] : privates) key += fmt::format("{}={} ", location, value);
  const auto [entry, fresh] = ids_.try_emplace(std::move(key), NodeId(nodes_.size()));
  if (fresh) {
    const Action action = is_terminal(pause.action.kind) ? pause.action : Action{.kind = Kind::unexplored};
    nodes_.push_back(
        {.action = action, .standing = pause.standing, .origin = pause.origin, .raw = entry->second, .rows = {}});
    places_.push_back({std::move(pause), std::move(privates)});
  }
  return entry->second;
}

std::vector<Edge> RawAutomaton::row(NodeId from, std::size_t value_id) {
  const Action action = nodes_[from].action;
  const Value value = reads(action.kind) ? domains_.of(action.location)[value_id] : 0;
  std::vector<Edge> edges;
  for (int alternative = 0; alternative < action.alternatives; ++alternative) {
    Privates privates = places_[from].privates;
    auto outcome = resume(places_[from].pause, value, alternative, privates);
    if (!outcome) continue;
    Edge edge{.events = outcome->events, .alternative = std::uint8_t(alternative)};
    if (outcome->written) {
      edge.value = *outcome->written;
      edge.written = domains_.find(action.location, edge.value).value_or(kNoWrite);
      if (edge.written == kNoWrite) edge.fate = domains_.has_room(action.location) ? Fate::new_value : Fate::cut;
    }
    if (edge.fate == Fate::normal) edge.target = settle(std::move(outcome->next), std::move(privates), edge.events);
    edges.push_back(edge);
  }
  return edges;
}

void RawAutomaton::expand(NodeId node) {
  const Action action = nodes_[node].action;
  const std::size_t rows = reads(action.kind) ? domains_.of(action.location).size() : 1;
  for (std::size_t value_id = 0; value_id < rows && !is_void(); ++value_id) {
    const bool fresh = value_id == nodes_[node].rows.size();
    if (!fresh && !lacks_value(nodes_[node].rows[value_id])) continue;
    std::vector<Edge> edges = row(node, value_id);
    if (fresh) nodes_[node].rows.emplace_back();
    nodes_[node].rows[value_id] = std::move(edges);
  }
}

void RawAutomaton::want(NodeId node) {
  const std::size_t bound = subject_.shape().bounds[kLocalStatesBound].limit;
  if (size() >= kOnDemandFactor * bound) {
    nodes_[node].action = {.kind = Kind::cut, .count = kLocalStatesBound};
    return;
  }
  places_[node].wanted = true;
  allowance_ = std::max(allowance_, size() + size() / 4);
}

void RawAutomaton::close() {
  for (NodeId node = 0; node < NodeId(nodes_.size()) && !is_void(); ++node) {
    budget_.check();
    budget_.report([&] { return fmt::format("extracting thread {}: {} local states", thread_, nodes_.size()); });
    if (nodes_[node].action.kind == Kind::unexplored) {
      if (!places_[node].wanted && (std::size_t(node) < closed_ || size() >= allowance_)) continue;
      const Action& pending = places_[node].pause.action;
      nodes_[node].action = sharing_.is_step(pending) ? pending : Action{.kind = Kind::local};
    }
    if (!is_terminal(nodes_[node].action.kind)) expand(node);
  }
  closed_ = nodes_.size();
}

void RawAutomaton::audit() {
  const std::size_t hidden = subject_.hidden_state();
  const std::size_t silent_accesses = silent_accesses_;
  for (auto node = NodeId(nodes_.size()); node-- > 0;) {
    budget_.check();
    for (std::size_t& next = places_[node].audited_rows; next < std::min(nodes_[node].rows.size(), kAuditedRows);
         ++next) {
      const std::vector<Edge> again = row(node, next);
      if (is_void()) return;
      const bool repeats = std::ranges::equal(again, nodes_[node].rows[next], same);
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
