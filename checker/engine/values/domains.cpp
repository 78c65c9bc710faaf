#include <algorithm>
#include <lockcheck/checker/engine/values/domains.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

Domains::Domain& Domains::domain(LocationId location) {
  while (domains_.size() <= std::size_t(location)) {
    const Value initial = shape_.locations[domains_.size()].initial;
    domains_.push_back({{initial}, {{initial, 0}}, initial});
  }
  return domains_[location];
}

std::optional<ValueId> Domains::find(LocationId location, Value value) {
  const auto& ids = domain(location).ids;
  const auto entry = ids.find(value);
  return entry == ids.end() ? std::nullopt : std::optional(entry->second);
}

bool Domains::has_room(LocationId location) {
  return bounding_ != Bounding::at_once || !is_wide(location) || of(location).size() < bound();
}

std::size_t Domains::most_kept_whole() const { return std::max<std::size_t>(bound(), 256); }

void Domains::seed(LocationId location, Value value) {
  if (!has_room(location)) return;
  Domain& known = domain(location);
  if (known.ids.try_emplace(value, ValueId(known.values.size())).second) known.values.push_back(value);
  known.greatest = std::max(known.greatest, value);
}

bool Domains::add(LocationId location, Value value) {
  if (value > domain(location).greatest) suspect_growth(location);
  seed(location, value);
  return bound_if_growing(location);
}

bool Domains::bound_if_growing(LocationId location) {
  if (bounding_ != Bounding::once_one_grows || !is_wide(location)) return false;
  // A gate's word packs several small counts, so a new greatest value does not suggest growth.
  const std::size_t records = shape_.locations[location].is_gate ? 0 : domain(location).records.size();
  const std::size_t limit = records >= threshold::kTellingRecords ? bound()
                            : records > 0                         ? std::min(2 * bound(), most_kept_whole())
                                                                  : most_kept_whole();
  if (of(location).size() <= limit) return false;
  bounding_ = Bounding::at_once;
  for (LocationId any = 0; any < LocationId(domains_.size()); ++any) {
    Domain& known = domains_[any];
    for (; is_wide(any) && known.values.size() > bound(); known.values.pop_back()) {
      known.ids.erase(known.values.back());
    }
  }
  return true;
}

}  // namespace lockcheck::checker
