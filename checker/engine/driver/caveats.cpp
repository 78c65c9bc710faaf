#include <fmt/format.h>

#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/caveats.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kOneWidth = "widths";
constexpr const char* kUnset = "unset";

std::string note_on(const NamedBound& bound, Memory memory, const Shape& shape) {
  if (bound.name == kOneWidth) {
    return fmt::format("{} is accessed at two widths. It is treated as one word, which may miss weak outcomes.",
                       shape.mixed_widths);
  }
  if (bound.name == kUnset) return "The code copies memory that was never set. Only one value of it was followed.";
  std::string effect = "cut some runs";
  if (bound.name == "values") effect = "cut some runs: a variable keeps taking new values";
  if (bound.name == "local-states") effect = "was reached: a thread's locals keep changing, as a spin count does";
  if (bound.name == "samples") effect = "was reached: only some values of a clock or a random number were tried";
  if (bound.name == "stores") {
    effect = memory == Memory::cxx ? "was reached: older stores to a variable were forgotten"
                                   : "was reached: a store had to wait for a buffer to drain";
  }
  return fmt::format("The bound {}={} {}. --bound raises it.", bound.name, bound.limit, effect);
}

}  // namespace

std::vector<NamedBound> bounds_that_cut(const Shape& shape, Memory memory, Findings seen) {
  std::vector<NamedBound> bounds;
  for (int bound = 0; bound < int(shape.bounds.size()); ++bound) {
    const Findings signs = finding::cut(bound) | (bound == kLocalStatesBound ? finding::kFolded : 0);
    const NamedBound& named = shape.bounds[bound];
    if ((seen & signs) != 0 || (named.name == "samples" && shape.takes_samples)) bounds.push_back(named);
  }
  if (memory == Memory::cxx ? !shape.mixed_widths.empty() : memory != Memory::sc && shape.stores_to_part)
    bounds.push_back({kOneWidth, 1});
  if ((seen & finding::kGuessed) != 0) bounds.push_back({kUnset, 1});
  return bounds;
}

std::vector<std::string> notes_on(const std::vector<NamedBound>& cuts, const Shape& shape, Memory memory, Findings seen,
                                  bool has_liveness) {
  std::vector<std::string> notes;
  notes.reserve(cuts.size() + 1);
  for (const NamedBound& bound : cuts) notes.push_back(note_on(bound, memory, shape));
  if (has_liveness && (seen & finding::kAnyCut & ~finding::cut(kStoresBound)) != 0) {
    notes.emplace_back("A cut can hide a deadlock or starvation: a value that only grows leaves no cycle to find.");
  }
  return notes;
}

std::vector<std::string> notes_on(const std::string& property, const Shape& shape, Findings seen,
                                  const std::set<std::string>& doorway_ends) {
  std::vector<std::string> notes;
  std::vector<std::string> claimed;
  for (const Role<int>& role : shape.cast.roles) {
    if (role.claims_progress) claimed.emplace_back(role.name);
  }
  if (!is_safety(property) && claimed.size() < shape.cast.roles.size()) {
    notes.push_back("progress is claimed only for: " + (claimed.empty() ? "nobody" : listed(claimed)));
  }
  if (property == specs::kMutualExclusion.name && (seen & finding::kSomeoneInside) == 0) {
    notes.emplace_back(shape.is_lock ? "an empty claim: no thread can ever enter"
                                     : "an empty claim: a program has no critical section");
  }
  if (property == specs::kBoundedWaiting.name) {
    notes.push_back(doorway_ends.empty() ? "no thread waits after its doorway"
                                         : fmt::format("the doorway ends {}", fmt::join(doorway_ends, ", or ")));
  }
  return notes;
}

}  // namespace lockcheck::checker
