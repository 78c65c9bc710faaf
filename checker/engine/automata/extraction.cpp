#include <algorithm>
#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/automata/extrapolation.hpp>
#include <lockcheck/checker/engine/automata/idle_values.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/automata/on_demand.hpp>
#include <lockcheck/checker/engine/automata/walks.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

void Extraction::walk_if_stale() {
  if (!subject_.is_stale() && domains_) return;
  raw_.clear();
  subject_.refresh();
  sharing_ = Sharing(memory_);
  domains_.emplace(subject_.shape());
  if (bounds_values_) domains_->bound_from_the_start();
  walk(subject_, sharing_, *domains_, budget_);
  if (subject_.shape().needs_real_values) domains_.emplace(subject_.shape()).bound_from_the_start();
}

bool Extraction::is_valid() const { return !subject_.is_stale() && std::ranges::none_of(raw_, &RawAutomaton::is_void); }

bool Extraction::extend_by(const std::function<void()>& extend) {
  for (int thread = int(raw_.size()); thread < subject_.shape().threads() && is_valid(); ++thread) {
    raw_.emplace_back(subject_, thread, sharing_, *domains_, lessons_, budget_);
  }
  if (is_valid()) extend();
  for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) raw->audit();
  if (is_valid()) return true;
  raw_.clear();
  return false;
}

System Extraction::without_threads() {
  System system{&subject_.shape(), {}, {}};
  system.is_closed.assign(raw_.size(), true);
  for (LocationId location = 0; location < LocationId(system.shape->locations.size()); ++location) {
    system.domains.push_back(domains_->of(location));
  }
  return system;
}

std::optional<System> Extraction::system(Layers layers) {
  walk_if_stale();
  if (subject_.shape().needs_real_values) return system_on_demand(layers);
  const auto close = [&] {
    for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) raw->close();
  };
  if (!extend_by(close)) return std::nullopt;
  System system = without_threads();
  std::vector<const Automaton*> raw;
  for (const RawAutomaton& automaton : raw_) raw.push_back(&automaton.nodes());
  const Erasable erasable = !layers.has(Layer::idle_values)    ? Erasable::none
                            : layers.has(Layer::extrapolation) ? Erasable::sampled_too
                                                               : Erasable::whole_domains;
  reduce_with_idle_values(system, raw, erasable, [&](const Automaton& automaton) {
    std::optional<Automaton> closed = extrapolate_chains(automaton, budget_);
    if (closed && !layers.has(Layer::extrapolation)) closed = cut_chains(automaton);
    const Automaton& whole = closed ? *closed : automaton;
    return layers.has(Layer::minimisation) ? minimise(whole, budget_) : whole;
  });
  return system;
}

std::optional<System> Extraction::system_on_demand(Layers layers) {
  constexpr WalkLimits kLimits{threshold::kStatesOfDemandWalk, threshold::kStatesWithoutNews};
  if (raw_.empty()) discoveries_.clear();
  const bool is_filled = !raw_.empty() && discoveries_.empty();
  const auto extend = [&] {
    fill_on_demand(raw_, discoveries_, kLimits, budget_);
    if (!must_close_by_line_ && !layers.has(Layer::folded_spins)) return;
    for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) raw->close_by_line(must_close_by_line_);
  };
  if (!is_filled && !extend_by(extend)) return std::nullopt;
  discoveries_.clear();
  System system = without_threads();
  system.is_sparse = true;
  for (const RawAutomaton& raw : raw_) {
    Automaton& automaton = system.threads.emplace_back(raw.nodes());
    for (Node& node : automaton) {
      for_each_edge(node, [](Edge& edge) { edge.target = edge.fate == Fate::cut ? kNoNode : edge.target; });
      // Only a read can lack a single row. Any other node without its row counts as unexplored.
      if (!reads(node.action.kind) && !is_terminal(node.action.kind) && node.rows[0][0].fate == Fate::deferred)
        node.action = {.kind = Kind::unexplored};
    }
    system.is_closed[system.threads.size() - 1] = raw.is_closed_by_line();
    if (raw.is_closed_by_line() && layers.has(Layer::minimisation)) automaton = minimise(automaton, budget_);
  }
  return system;
}

std::optional<System> Extraction::sparse_system(std::size_t max_states) {
  walk_if_stale();
  raw_.clear();
  domains_.emplace(subject_.shape());  // numbered as they are met, the values that one node reads lie close together
  if (!extend_by([&] { fill_on_demand(raw_, {}, {.states = max_states}, budget_); })) return std::nullopt;
  System system = without_threads();
  system.is_sparse = true;
  for (; !raw_.empty(); raw_.pop_front()) system.threads.push_back(std::move(raw_.front()).take_nodes());
  return system;
}

void Extraction::fill(const std::set<Discovery>& discoveries) {
  if (subject_.shape().needs_real_values) return void(discoveries_ = discoveries);
  std::map<LocationId, std::vector<Value>> values;
  for (const Discovery& found : discoveries) {
    if (found.location != kNowhere) {
      values[found.location].push_back(found.value);
    } else if (!raw_.empty()) {
      raw_[found.thread].want(found);
    }
  }
  for (const auto& [location, fresh] : values) domains_->extend(location, fresh);
  if (domains_->bound_if_growing()) raw_.clear();
}

bool Extraction::observe(LocationId location) {
  if (!sharing_.note_observed(location)) return false;
  raw_.clear();
  return true;
}

}  // namespace lockcheck::checker
