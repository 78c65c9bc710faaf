#include <algorithm>
#include <lockcheck/checker/engine/values/domains.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

Domains::Domain& Domains::domain(LocationId location) {
  while (domains_.size() <= std::size_t(location)) {
    const Value initial = shape_.locations[domains_.size()].initial;
    domains_.push_back({{initial}, {{initial, 0}}});
  }
  return domains_[location];
}

std::optional<ValueId> Domains::find(LocationId location, Value value) {
  const auto& ids = domain(location).ids;
  const auto entry = ids.find(value);
  return entry == ids.end() ? std::nullopt : std::optional(entry->second);
}

bool Domains::has_room(LocationId location) { return !bounded_ || !is_wide(location) || of(location).size() < bound(); }

std::size_t Domains::most_kept_whole() const { return std::max<std::size_t>(bound(), 256); }

void Domains::seed(LocationId location, Value value) {
  if (!has_room(location)) return;
  Domain& known = domain(location);
  if (known.ids.try_emplace(value, ValueId(known.values.size())).second) known.values.push_back(value);
}

void Domains::extend(LocationId location, const std::vector<Value>& values) {
  if (std::ranges::max(values) > std::ranges::max(of(location))) ++domain(location).records;
  for (const Value value : values) seed(location, value);
}

bool Domains::bound_if_growing() {
  if (bounded_) return false;
  for (LocationId location = 0; location < LocationId(domains_.size()); ++location) {
    const Domain& known = domains_[location];
    // A gate's word packs several small counts, so a new greatest value does not suggest growth.
    const int records = shape_.locations[location].is_gate ? 0 : known.records;
    const std::size_t limit = records >= threshold::kTellingRecords ? bound()
                              : records > 0                         ? std::min(2 * bound(), most_kept_whole())
                                                                    : most_kept_whole();
    bounded_ = bounded_ || (is_wide(location) && known.values.size() > limit);
  }
  if (!bounded_) return false;
  for (LocationId location = 0; location < LocationId(domains_.size()); ++location) {
    Domain& known = domains_[location];
    for (; is_wide(location) && known.values.size() > bound(); known.values.pop_back()) {
      known.ids.erase(known.values.back());
    }
  }
  return true;
}

}  // namespace lockcheck::checker
