#include <lockcheck/checker/engine/driver/optimised_build.hpp>

namespace lockcheck::checker {
namespace {

template <class Result>
bool is_worse(const Result& one, const Result& other) {
  return std::pair(one.verdict, one.bypass) > std::pair(other.verdict, other.bypass);
}

bool is_worse_somewhere(const Run& run, const Run& other) {
  return std::ranges::any_of(run.properties, [&](const PropertyResult& property) {
    const PropertyResult* const known = other.find(property.name);
    if (known == nullptr) return property.verdict == Verdict::violated;  // an assertion that was not asked about
    return is_worse(property, *known) || std::ranges::any_of(property.roles, [&](const RoleResult& role) {
             const auto twin = std::ranges::find(known->roles, role.name, &RoleResult::name);
             return twin != known->roles.end() && is_worse(role, *twin);
           });
  });
}

}  // namespace

std::vector<Run> with_optimised_build(Run unoptimised, const Shape& shape, const std::function<Run()>& run_optimised) {
  if ((!shape.tests_optimiser && !unoptimised.uses_assembly) || unoptimised.has_failed_fast || shape.is_optimised)
    return {unoptimised};
  if (!shape.has_optimised_build) {
    unoptimised.unchecked.emplace_back("an optimised build, as with --flag=-O2");
    return {unoptimised};
  }
  Run optimised;
  try {
    optimised = run_optimised();
  } catch (const InputError& error) {
    unoptimised.unchecked.emplace_back("the optimised build");
    unoptimised.notes.push_back({std::string("The optimised build cannot be checked: ") + error.what()});
    return {unoptimised};
  }
  if (!is_worse_somewhere(optimised, unoptimised)) {
    unoptimised.notes.push_back({"The optimised build was checked too, and is no worse."});
    return {unoptimised};
  }
  optimised.notes.push_back({"The optimised build has a worse result than the unoptimised one."});
  optimised.uses_assembly = optimised.uses_assembly || unoptimised.uses_assembly;
  optimised.has_weak_accesses = optimised.has_weak_accesses || unoptimised.has_weak_accesses;
  if (!is_worse_somewhere(unoptimised, optimised)) return {optimised};
  const auto badness = [](const Run& run) {
    return std::pair(std::ranges::any_of(run.properties, is_fault), run.worst());
  };
  return badness(optimised) >= badness(unoptimised) ? std::vector{optimised, unoptimised}
                                                    : std::vector{unoptimised, optimised};
}

}  // namespace lockcheck::checker
