#include <lockcheck/checker/engine/driver/beyond_bounds.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

bool is_cut_by(const Ledger& ledger, BuiltInBound bound) {
  return std::ranges::count(ledger.run.cut_by, built_in_bounds({})[bound].name, &NamedBound::name) > 0;
}

const Ledger::Entry* made(const Ledger& ledger, const Setup& setup) {
  const auto found =
      std::ranges::find(ledger.extras, setup, [](const Ledger::Entry& extra) { return extra.attempt.setup; });
  return found == ledger.extras.end() ? nullptr : &*found;
}

/// For the properties that hold within bounds. The bypass is defined with seq_cst in order, and the rest without.
Attempt proof_of_bounded(const Ledger& ledger, bool seq_cst_in_order) {
  Attempt attempt{Covering{.is_proof = true}, ledger.search->attempt.setup};
  for (const PropertyResult& property : ledger.run.properties) {
    const bool is_bypass = property.name == specs::kBoundedWaiting.name;
    if (is_bounded(property) && (!ledger.has_reorderings || is_bypass == seq_cst_in_order))
      attempt.properties.push_back(property.name);
  }
  if (ledger.has_reorderings) attempt.setup.seq_cst_in_order = seq_cst_in_order;
  attempt.setup.marks_doorway = std::ranges::count(attempt.properties, specs::kBoundedWaiting.name) > 0;
  attempt.max_states = std::size_t(built_in_bounds(attempt.setup.bounds)[kProofStatesBound].limit);
  return attempt;
}

std::optional<Attempt> with_summary(const Ledger& ledger, bool seq_cst_in_order) {
  Attempt attempt = proof_of_bounded(ledger, seq_cst_in_order);
  attempt.reason = "only the bound on stores has cut the search";
  for (const Summary summary : {Summary::coarse, Summary::fine}) {
    attempt.setup.summary = summary;
    const auto is_same = [&](const Ledger::Entry& extra) {
      return extra.attempt.setup.summary == summary &&
             extra.attempt.setup.seq_cst_in_order == attempt.setup.seq_cst_in_order;
    };
    const auto earlier = std::ranges::find_if(ledger.extras, is_same);
    if (earlier == ledger.extras.end()) return attempt.properties.empty() ? std::nullopt : std::optional(attempt);
    if (earlier->ending == Ending::too_large || earlier->ending == Ending::limit) break;
    attempt.reason = "the coarse summary has added too many runs";
  }
  return std::nullopt;
}

}  // namespace

std::optional<Attempt> next_beyond_bounds(const Ledger& ledger) {
  (void)made;
  if (ledger.run.cut_by.size() != 1 || !is_cut_by(ledger, kStoresBound)) return std::nullopt;
  if (auto attempt = with_summary(ledger, false)) return attempt;
  return with_summary(ledger, true);
}

}  // namespace lockcheck::checker
