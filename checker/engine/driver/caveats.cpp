#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/caveats.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

constexpr const char* kOneWidth = "widths";
constexpr const char* kUnset = "unset";
constexpr const char* kPauses = "pauses";
constexpr const char* kAddresses = "addresses";
constexpr std::size_t kMostNamed = 4;

std::string some_of(std::vector<std::string> items) {
  if (items.size() > kMostNamed) {
    items.resize(kMostNamed);
    items.back() = "others";
  }
  return listed(items);
}

std::string line_of(const Node& node) { return node.origin.site.line == 0 ? "" : file_and_line(node.origin.site); }

template <class Test>
bool has_edge(const Node& node, Test test) {
  bool found = false;
  for_each_edge(node, [&](const Edge& edge) { found = found || test(edge); });
  return found;
}

/// " at lock.hpp:7 and lock.hpp:9", for the nodes that pass the test.
template <class Test>
std::string at_lines(const System& system, Test test) {
  std::set<std::string> lines;
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton) {
      if (node.origin.site.line != 0 && test(node)) lines.insert(line_of(node));
    }
  }
  return lines.empty() ? "" : " at " + some_of({lines.begin(), lines.end()});
}

/// Whether a thread can stop without ending the program, as at a false assumption.
bool drops_runs(const System& system) {
  return std::ranges::any_of(system.threads, [](const Automaton& automaton) {
    return std::ranges::any_of(automaton, [](const Node& node) {
      return node.action.kind == Kind::stop && node.standing.phase != Phase::finished;
    });
  });
}

std::string on_values(const System& system, int limit) {
  std::map<LocationId, std::string> lines;
  for (const Automaton& automaton : system.threads) {
    for (const Node& node : automaton) {
      if (has_edge(node, [](const Edge& edge) { return edge.fate == Fate::cut; }))
        lines.try_emplace(node.action.location, line_of(node));
    }
  }
  std::vector<std::string> growing;
  growing.reserve(lines.size());
  std::vector<std::string> idle;
  for (const auto& [location, line] : lines)
    growing.push_back(system.shape->locations[location].name + (line.empty() ? "" : " (" + line + ")"));
  for (const IdleLocation& one : system.idle) {
    if (one.is_sampled) idle.push_back(system.shape->locations[one.location].name);
  }
  std::vector<std::string> parts;
  if (!growing.empty())
    parts.push_back(fmt::format("cut some runs: {} keep{} taking new values, and the search ends after the first {}",
                                some_of(growing), growing.size() == 1 ? "s" : "", limit));
  if (!idle.empty())
    parts.push_back(
        fmt::format("was reached: the first {} values of {} decide nothing, and the rest are taken to be alike", limit,
                    some_of(idle)));
  return fmt::format("{}", fmt::join(parts, ". It also "));
}

/// A word that is accessed at two widths, where the model is not exact; empty if there is none. Under c++, a plain
/// variable with no race has only its last store, whatever the widths.
std::string with_two_widths(const System& system, Memory memory, Findings seen) {
  if (memory != Memory::cxx && !(has_store_buffers(memory) && system.shape->stores_to_part)) return "";
  const std::vector<Usage> usages = usage_of(system);
  const bool may_be_exact = memory == Memory::cxx && (seen & finding::kVariableRace) == 0;
  for (std::size_t id = 0; id < usages.size(); ++id) {
    const Location& location = system.shape->locations[id];
    if (location.has_parts && (!may_be_exact || usages[id].has_atomic)) return location.name;
  }
  return "";
}

std::string note_on(const NamedBound& bound, Memory memory, const System& system, Findings seen) {
  if (bound.name == kOneWidth) {
    return fmt::format("{} is accessed at two widths. It is treated as one word, which may miss weak outcomes.",
                       with_two_widths(system, memory, seen));
  }
  if (bound.name == kAddresses) {
    return fmt::format(
        "The code computes with the bits of an address {}, as a hash does. Only one layout of memory was tried, and no "
        "flag changes that.",
        system.shape->hashes_address);
  }
  if (bound.name == kUnset) return "The code copies memory that was never set. Only one value of it was followed.";
  if (bound.name == kPauses) {
    const auto hurries = [](const Node& node) {
      return has_edge(node, [](const Edge& edge) { return edge.events.has(Event::hurried); });
    };
    return fmt::format("After the step{}, a loop pauses more than {} times. Its later turns were skipped.",
                       at_lines(system, hurries), with_commas(kMostPauses));
  }
  const std::string opening = fmt::format("The bound {}={}", bound.name, bound.limit);
  if (bound.name == "values") return fmt::format("{} {}. --bound raises it.", opening, on_values(system, bound.limit));
  if (bound.name == "local-states") {
    const auto is_open = [](const Node& node) {
      return node.is_assumed || (node.action.kind == Kind::cut && node.action.count == kLocalStatesBound);
    };
    return fmt::format(
        "{} was reached: a thread's locals keep changing{}, as a spin count does. What it does much later was not "
        "explored. If the count has an end, a higher --bound reaches it.",
        opening, at_lines(system, is_open));
  }
  if (bound.name == "samples") {
    const auto samples = [](const Node& node) {
      return node.origin.verb == kReadsClock || node.origin.verb == kDrawsSample ||
             node.origin.verb == kRunsOnProcessor;
    };
    return fmt::format(
        "{} was reached: only some values of a clock, a random or nondeterministic number, or a processor number{} "
        "were tried. --bound tries more numbers, but never gives a proof.",
        opening, at_lines(system, samples));
  }
  if (bound.name == "blocks") {
    return opening +
           " was reached: the code compares the addresses of freed blocks, and only so many of those were tried for an "
           "allocation. --bound raises it.";
  }
  if (bound.name != "stores") return opening + " cut some runs. --bound raises it.";
  return fmt::format("{} was reached: {}. --bound raises it.", opening,
                     memory == Memory::cxx ? "older stores to a variable were forgotten"
                                           : "a store had to wait for a buffer to drain");
}

}  // namespace

std::vector<NamedBound> bounds_that_cut(const System& system, Memory memory, Findings seen) {
  const Shape& shape = *system.shape;
  if ((seen & finding::kAssumed) != 0) seen |= finding::cut(kLocalStatesBound);
  if (std::ranges::any_of(system.idle, &IdleLocation::is_sampled)) seen |= finding::cut(kValuesBound);
  std::vector<NamedBound> bounds;
  for (int bound = 0; bound < int(shape.bounds.size()); ++bound) {
    const NamedBound& named = shape.bounds[bound];
    if ((seen & finding::cut(bound)) != 0 || (named.name == "samples" && shape.takes_samples)) bounds.push_back(named);
  }
  if (!with_two_widths(system, memory, seen).empty()) bounds.push_back({kOneWidth, 1});
  if (!shape.hashes_address.empty()) bounds.push_back({kAddresses, 1});
  if ((seen & finding::kGuessed) != 0) bounds.push_back({kUnset, 1});
  if ((seen & finding::kHurried) != 0) bounds.push_back({kPauses, int(kMostPauses)});
  return bounds;
}

Notes notes_on(const std::vector<NamedBound>& cuts, const System& system, Memory memory, Findings seen,
               bool has_liveness) {
  Notes notes;
  notes.reserve(cuts.size() + 1);
  for (const NamedBound& bound : cuts) notes.push_back({note_on(bound, memory, system, seen), Note::bound});
  if (has_liveness && (seen & finding::kAnyCut & ~finding::cut(kStoresBound)) != 0) {
    notes.push_back(
        {"A cut can hide a deadlock or starvation: a value that only grows leaves no cycle to find.", Note::bound});
  }
  if (system.shape->has_exit && (seen & (finding::kSomeFinished | finding::kFailure)) == 0 && drops_runs(system))
    notes.push_back({"No run reaches the end of the program. Its assumptions may have dropped them all."});
  return notes;
}

Notes notes_on(const std::string& property, const Shape& shape, Findings seen,
               const std::set<std::string>& doorway_ends) {
  Notes notes;
  std::vector<std::string> claimed;
  for (const Role<int>& role : shape.cast.roles) {
    if (role.claims_progress) claimed.emplace_back(role.name);
  }
  if (!is_safety(property) && !shape.has_exit && claimed.size() < shape.cast.roles.size())
    notes.push_back({"progress is claimed only for: " + (claimed.empty() ? "nobody" : listed(claimed))});
  if (!is_safety(property) && shape.backs_off)
    notes.push_back({"assumed: std::lock and std::scoped_lock do not back off for ever"});
  if (property == specs::kMutualExclusion.name && (seen & finding::kSomeoneInside) == 0) {
    notes.push_back(shape.sections == Sections::none
                        ? Note{"an empty claim: a program has no critical section", Note::no_section}
                        : Note{"an empty claim: no thread can ever enter", Note::no_entry});
  }
  if (const int admits = shape.traits.admits;
      property == specs::kMutualExclusion.name && admits > 1 && admits >= shape.threads())
    notes.push_back(
        {fmt::format("an empty claim: it admits {} threads, and there are no more", admits), Note::no_entry});
  if (specs::is_about_arrival(property) && shape.shows_waits()) {
    notes.push_back({doorway_ends.empty() ? "no thread waits after its doorway"
                                          : fmt::format("the doorway ends {}", fmt::join(doorway_ends, ", or ")),
                     Note::doorway});
  }
  return notes;
}

}  // namespace lockcheck::checker
