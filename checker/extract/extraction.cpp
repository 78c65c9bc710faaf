#include <algorithm>
#include <lockcheck/checker/extract/extraction.hpp>
#include <lockcheck/checker/extract/walks.hpp>
#include <lockcheck/checker/minimise/minimise.hpp>
#include <utility>

namespace lockcheck::checker {

Extraction::Extraction(Subject& subject, Memory memory, const Budget& budget)
    : subject_(subject), budget_(budget), sharing_(memory), domains_(subject.shape()) {
  walk(subject, sharing_, domains_, budget);
}

void Extraction::close() {
  for (;;) {
    try {
      for (int thread = int(raw_.size()); thread < subject_.shape().threads(); ++thread) {
        raw_.emplace_back(subject_, thread, sharing_, domains_, budget_);
      }
      for (RawAutomaton& raw : raw_) raw.close();
      for (RawAutomaton& raw : raw_) raw.audit();
      return;
    } catch (const SharingChanged&) {
      raw_.clear();
    }
  }
}

System Extraction::system() {
  close();
  System system{&subject_.shape(), {}, {}};
  for (const RawAutomaton& raw : raw_) {
    std::optional<Automaton> folded = folds_ ? fold_chains(raw.nodes(), budget_) : std::nullopt;
    system.threads.push_back(folded ? std::move(*folded) : minimise(raw.nodes(), budget_));
  }
  for (LocationId location = 0; location < LocationId(system.shape->locations.size()); ++location) {
    system.domains.push_back(domains_.of(location));
  }
  return system;
}

void Extraction::fill(const std::set<Gap>& gaps) {
  std::map<LocationId, std::vector<Value>> values;
  for (const Gap& gap : gaps) {
    if (gap.location != kNowhere) {
      values[gap.location].push_back(gap.value);
    } else if (!raw_.empty()) {
      raw_[gap.thread].want(gap.raw);
    }
  }
  for (const auto& [location, fresh] : values) domains_.extend(location, fresh);
  if (domains_.bound_if_growing()) raw_.clear();
}

bool Extraction::observe(LocationId location) {
  if (!sharing_.note_observed(location)) return false;
  raw_.clear();
  return true;
}

bool Extraction::stop_folding() {
  const auto is_open = [](const RawAutomaton& raw) {
    return std::ranges::any_of(raw.nodes(), [](const Node& node) { return node.action.kind == Kind::unexplored; });
  };
  return std::exchange(folds_, false) && std::ranges::any_of(raw_, is_open);
}

}  // namespace lockcheck::checker
