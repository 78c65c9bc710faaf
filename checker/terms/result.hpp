// What a check finds.
#pragma once

#include <algorithm>
#include <array>
#include <lockcheck/checker/terms/layers.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <lockcheck/checker/terms/note.hpp>
#include <lockcheck/checker/terms/subject.hpp>
#include <lockcheck/checker/terms/trace.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

/// From best to worst.
enum class Verdict : std::uint8_t { holds, holds_within_bounds, incomplete, violated };
inline constexpr std::array<std::string_view, 4> kVerdictNames{"holds", "holds-within-bounds", "incomplete",
                                                               "violated"};
constexpr std::string_view name_of(Verdict verdict) { return kVerdictNames[std::size_t(verdict)]; }

struct RoleResult {
  std::string name;
  Verdict verdict = Verdict::incomplete;
  std::optional<int> bypass{};
  std::optional<Trace> trace{};  ///< as for a property, but about a thread of this role
};

struct PropertyResult {
  std::string name;
  Verdict verdict = Verdict::incomplete;
  std::optional<int> bypass{};  ///< only a lower bound unless the verdict is `holds`
  std::vector<RoleResult> roles{};
  Notes notes{};
  std::optional<Trace> trace{};  ///< a counterexample, or a run that reaches `bypass`
};

/// A violation that is not only about fairness.
inline bool is_fault(const PropertyResult& property) {
  return property.verdict == Verdict::violated && !specs::is_about_fairness(property.name);
}

/// Whether it, or one of its roles, holds only within bounds.
inline bool is_bounded(const PropertyResult& property) {
  return property.verdict == Verdict::holds_within_bounds ||
         std::ranges::count(property.roles, Verdict::holds_within_bounds, &RoleResult::verdict) > 0;
}

/// Remote memory references under a cache-coherent model.
struct Cost {
  Verdict verdict = Verdict::incomplete;  ///< how far the figures can be trusted; never `violated`
  std::optional<int> worst_case{};        ///< of one lock and unlock; empty if unbounded
  bool traffic_while_waiting = false;
  std::optional<Trace> trace{};
  std::optional<Trace> traffic_trace{};
};

/// Empty unless there are several roles.
inline Settings role_counts_of(const detail::Cast& cast) {
  Settings counts;
  for (const Role<int>& role : cast.roles) {
    if (cast.roles.size() > 1) counts[role.name] = role.count;
  }
  return counts;
}

/// One thread count under one memory model.
struct Run {
  Sizing sizing;  ///< with `threads` set
  Memory memory = Memory::sc;
  Settings role_counts;
  std::size_t states = 0;
  std::size_t transitions = 0;
  std::vector<PropertyResult> properties;
  std::vector<NamedBound> cut_by;       ///< the bounds that really cut some run
  std::vector<std::string> reductions;  ///< those of the search whose states are counted
  Layers fired;                         ///< the layers that have applied in any attempt
  Notes notes;
  std::optional<Cost> cost;
  std::optional<Checked> checked;
  std::vector<std::string> unasked;    ///< the properties that apply, and that the user has left out
  std::vector<std::string> unchecked;  ///< see Shape
  bool has_failed_fast = false;        ///< `fail_fast` has stopped the check after this run
  bool was_ended_early = false;        ///< a limit has ended a search that might have found a violation
  bool is_lock = true;
  bool starts_threads = false;  ///< see Shape
  bool takes_more_threads = false;
  bool has_weak_accesses = false;
  bool uses_assembly = false;
  std::vector<specs::Use> fitting_uses;  ///< see Shape

  [[nodiscard]] const PropertyResult* find(std::string_view property) const {
    const auto found = std::ranges::find(properties, property, &PropertyResult::name);
    return found == properties.end() ? nullptr : &*found;
  }
  [[nodiscard]] PropertyResult* find(std::string_view property) {
    const auto found = std::ranges::find(properties, property, &PropertyResult::name);
    return found == properties.end() ? nullptr : &*found;
  }

  [[nodiscard]] Verdict worst() const {
    Verdict verdict = cost ? cost->verdict : Verdict::holds;
    for (const PropertyResult& property : properties) verdict = std::max(verdict, property.verdict);
    return verdict;
  }
};

}  // namespace lockcheck::checker
