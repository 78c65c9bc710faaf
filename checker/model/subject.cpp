#include <lockcheck/checker/model/subject.hpp>

namespace lockcheck::checker {

std::vector<NamedBound> built_in_bounds(const Settings& overrides) {
  std::vector<NamedBound> bounds{
      {"values", 16}, {"local-states", 20'000}, {"stores", 3}, {"reordered-states", 500'000}};
  for (NamedBound& bound : bounds) {
    const auto given = overrides.find(bound.name);
    if (given == overrides.end()) continue;
    if (given->second < 1) throw InputError("bound '" + bound.name + "' must be at least 1");
    bound.limit = given->second;
  }
  return bounds;
}

}  // namespace lockcheck::checker
