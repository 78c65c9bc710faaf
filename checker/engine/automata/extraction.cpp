#include <algorithm>
#include <lockcheck/checker/engine/automata/extraction.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/automata/walks.hpp>

namespace lockcheck::checker {

bool Extraction::close() {
  if (subject_.is_stale() || !domains_) {
    raw_.clear();
    subject_.refresh();
    sharing_ = Sharing(memory_);
    walk(subject_, sharing_, domains_.emplace(subject_.shape()), budget_);
  }
  const auto is_valid = [&] { return !subject_.is_stale() && std::ranges::none_of(raw_, &RawAutomaton::is_void); };
  for (int thread = int(raw_.size()); thread < subject_.shape().threads() && is_valid(); ++thread) {
    raw_.emplace_back(subject_, thread, sharing_, *domains_, budget_);
  }
  for (const auto stage : {&RawAutomaton::close, &RawAutomaton::audit}) {
    for (auto raw = raw_.begin(); raw != raw_.end() && is_valid(); ++raw) (*raw.*stage)();
  }
  return is_valid();
}

std::optional<System> Extraction::system(bool folds_chains) {
  if (!close()) {
    raw_.clear();
    return std::nullopt;
  }
  System system{&subject_.shape(), {}, {}};
  for (const RawAutomaton& raw : raw_) {
    std::optional<Automaton> folded = folds_chains ? fold_chains(raw.nodes(), budget_) : std::nullopt;
    system.threads.push_back(folded ? std::move(*folded) : minimise(raw.nodes(), budget_));
  }
  for (LocationId location = 0; location < LocationId(system.shape->locations.size()); ++location) {
    system.domains.push_back(domains_->of(location));
  }
  return system;
}

void Extraction::fill(const std::set<Discovery>& discoveries) {
  std::map<LocationId, std::vector<Value>> values;
  for (const Discovery& found : discoveries) {
    if (found.location != kNowhere) {
      values[found.location].push_back(found.value);
    } else if (!raw_.empty()) {
      raw_[found.thread].want(found.raw);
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

bool Extraction::has_open_chains() const {
  const auto is_open = [](const RawAutomaton& raw) {
    return std::ranges::any_of(raw.nodes(), [](const Node& node) { return node.action.kind == Kind::unexplored; });
  };
  return std::ranges::any_of(raw_, is_open);
}

}  // namespace lockcheck::checker
