// The values that each location has been seen to take in real runs.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>
#include <unordered_map>
#include <vector>

namespace lockcheck::checker {

/// A domain is kept whole unless some location wider than a byte seems to grow for ever. From then on, every such
/// location keeps only its first few values (the bound `values`), and a write of any other is cut.
class Domains {
 public:
  explicit Domains(const Shape& shape) : shape_(shape) {}

  const std::vector<Value>& of(LocationId location) { return domain(location).values; }
  std::optional<ValueId> find(LocationId location, Value value);
  bool has_room(LocationId location);

  /// How many values a location may have before it counts as growing.
  [[nodiscard]] std::size_t most_kept_whole() const;

  /// Adds a value that a random walk wrote, if there is room.
  void seed(LocationId location, Value value);

  /// Adds values that one search wrote, where there is room.
  void extend(LocationId location, const std::vector<Value>& values);

  /// Starts to bound the domains if one has outgrown the limit. True if that has just dropped values.
  bool bound_if_growing();
  void bound_from_the_start() { bounded_ = true; }
  /// Counts as one search that found a new greatest value.
  void suspect_growth(LocationId location) { ++domain(location).records; }

 private:
  struct Domain {
    std::vector<Value> values;
    std::unordered_map<Value, ValueId> ids;
    int records = 0;  ///< how many searches have found a new greatest value
  };

  Domain& domain(LocationId location);
  [[nodiscard]] bool is_wide(LocationId location) const { return shape_.locations[location].bytes > 1; }
  [[nodiscard]] std::size_t bound() const { return shape_.bounds[kValuesBound].limit; }

  const Shape& shape_;
  std::vector<Domain> domains_;
  bool bounded_ = false;
};

}  // namespace lockcheck::checker
