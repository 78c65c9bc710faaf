#include <algorithm>
#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/automata/extrapolation.hpp>
#include <lockcheck/checker/engine/automata/idle_values.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/automata/on_demand.hpp>
#include <lockcheck/checker/engine/automata/walks.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Only a read can lack a single row. Any other node without its row counts as unexplored.
Automaton with_unexplored(Automaton automaton) {
  for (Node& node : automaton) {
    const Kind kind = node.action.kind;
    if (is_terminal(kind) || !node.rows.empty()) continue;
    reads(kind) ? node.rows.push_back({kDeferredEdge}) : void(node.action = {.kind = Kind::unexplored});
  }
  return automaton;
}

}  // namespace

Closure Extraction::closure() const {
  if (fixed_.has(Layer::full_counters)) return Closure::none;
  return subject_.shape().needs_real_values ? Closure::by_line : Closure::by_domain;
}

void Extraction::walk_if_stale() {
  if (!subject_.is_stale() && domains_) return;
  raw_.clear();
  subject_.refresh();
  sharing_ = Sharing(memory_);
  const bool is_bounded = fixed_.has(Layer::head_start) || closure() == Closure::by_line;
  const Bounding bounding = is_bounded ? Bounding::at_once : Bounding::once_one_grows;
  walk(subject_, sharing_, domains_.emplace(subject_.shape(), bounding), budget_);
  // Numbered as they are needed, the values that one node reads lie close together.
  if (closure() == Closure::none) domains_.emplace(subject_.shape(), Bounding::never);
}

bool Extraction::is_valid() const { return !subject_.is_stale() && std::ranges::none_of(raw_, &RawAutomaton::is_void); }

bool Extraction::extend(RawAutomaton::Need need, std::size_t max_states) {
  std::set<Discovery> starts = std::exchange(discoveries_, {});
  // A closure by domain needs no walk from the initial state, since the random walks have found the values.
  if (raw_.empty()) starts = closure() == Closure::by_domain ? std::set<Discovery>{} : std::set{Discovery{}};
  for (int thread = int(raw_.size()); thread < subject_.shape().threads() && is_valid(); ++thread)
    raw_.emplace_back(subject_, thread, closure(), sharing_, *domains_, lessons_, budget_);
  const WalkLimits limits = closure() == Closure::none
                                ? WalkLimits{max_states}
                                : WalkLimits{threshold::kStatesOfDemandWalk, threshold::kStatesWithoutNews};
  if (is_valid()) fill_on_demand(raw_, starts, limits, budget_);
  for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) raw->close(need);
  for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) raw->audit();
  if (is_valid()) return true;
  raw_.clear();
  return false;
}

Automaton Extraction::reduced(Automaton automaton, Layers layers) const {
  // Only a closure by domain has followed each chain as far as it can.
  if (auto closed = closure() == Closure::by_domain ? extrapolate_chains(automaton, budget_) : std::nullopt)
    automaton = layers.has(Layer::extrapolation) ? std::move(*closed) : cut_chains(std::move(automaton));
  return layers.has(Layer::minimisation) ? minimise(automaton, budget_) : std::move(automaton);
}

std::optional<System> Extraction::system(Layers layers, std::size_t max_states) {
  using Need = RawAutomaton::Need;
  walk_if_stale();
  if (!extend(needs_doorway_                    ? Need::doorway
              : layers.has(Layer::folded_spins) ? Need::folding
                                                : Need::none,
              max_states))
    return std::nullopt;
  System system{&subject_.shape(), {}, {}};
  for (LocationId location = 0; location < LocationId(system.shape->locations.size()); ++location)
    system.domains.push_back(domains_->of(location));
  std::vector<Automaton> automata;
  const bool is_last_use = closure() == Closure::none;  // these are too large to copy
  for (RawAutomaton& raw : raw_) {
    system.is_closed.push_back(raw.is_closed());
    automata.push_back(with_unexplored(is_last_use ? std::move(raw).take_nodes() : Automaton(raw.nodes())));
  }
  if (is_last_use) raw_.clear();
  const bool may_erase = layers.has(Layer::idle_values) && closure() == Closure::by_domain;
  const Erasable erasable = !may_erase                         ? Erasable::none
                            : layers.has(Layer::extrapolation) ? Erasable::sampled_too
                                                               : Erasable::whole_domains;
  reduce_with_idle_values(system, std::move(automata), erasable, [&](Automaton automaton, std::size_t thread) {
    return system.is_closed[thread] ? reduced(std::move(automaton), layers) : std::move(automaton);
  });
  return system;
}

void Extraction::fill(const std::set<Discovery>& discoveries) {
  domains_->next_search();
  for (const Discovery& found : discoveries) {
    if (found.location == kNowhere) discoveries_.insert(found);
    if (found.location != kNowhere && domains_->add(found.location, found.value)) raw_.clear();
  }
}

void Extraction::make_rows(const std::vector<Discovery>& rows) {
  for (auto row = rows.begin(); row != rows.end() && is_valid(); ++row) {
    budget_.check();
    RawAutomaton& automaton = raw_[row->thread];
    const Kind kind = automaton.opened(row->raw).action.kind;
    if (!is_terminal(kind) && (row->row != kNoWrite || !reads(kind)))
      automaton.row_on_demand(row->raw, std::max(row->row, 0));
  }
  if (!is_valid()) raw_.clear();
}

bool Extraction::observe(LocationId location) {
  if (!sharing_.note_observed(location)) return false;
  raw_.clear();
  return true;
}

}  // namespace lockcheck::checker
