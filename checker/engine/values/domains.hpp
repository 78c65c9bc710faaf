// The values that each location has been seen to take in real runs.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

namespace lockcheck::checker {

/// When the bound `values` begins to apply. From then on, each location wider than a byte keeps only its first few
/// values, and a write of any other is cut.
enum class Bounding : std::uint8_t { once_one_grows, at_once, never };

class Domains {
 public:
  Domains(const Shape& shape, Bounding bounding) : shape_(shape), bounding_(bounding) {}

  const std::vector<Value>& of(LocationId location) { return domain(location).values; }
  std::optional<ValueId> find(LocationId location, Value value);
  bool has_room(LocationId location);

  /// How many values a location may have before it counts as growing.
  [[nodiscard]] std::size_t most_kept_whole() const;

  /// Adds a value that a random walk wrote, if there is room.
  void seed(LocationId location, Value value);

  /// Adds a value that a search needs, if there is room. Returns the result of `bound_if_growing`.
  [[nodiscard]] bool add(LocationId location, Value value);
  /// The values that are added next come from another search.
  void next_search() { ++search_; }

  /// Starts to bound the domains if this one has outgrown the limit. True if that has just dropped values.
  bool bound_if_growing(LocationId location);
  /// Notes that the present search has found a new greatest value.
  void suspect_growth(LocationId location) { domain(location).records.insert(search_); }

 private:
  struct Domain {
    std::vector<Value> values;
    std::unordered_map<Value, ValueId> ids;
    Value greatest;
    std::set<int> records{};  ///< the searches that have found a new greatest value
  };

  Domain& domain(LocationId location);
  [[nodiscard]] bool is_wide(LocationId location) const { return shape_.locations[location].bytes > 1; }
  [[nodiscard]] std::size_t bound() const { return shape_.bounds[kValuesBound].limit; }

  const Shape& shape_;
  std::vector<Domain> domains_;
  Bounding bounding_;
  int search_ = 0;
};

}  // namespace lockcheck::checker
