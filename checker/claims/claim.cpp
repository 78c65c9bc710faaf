#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/claims/claim.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

std::string text_of(const Claim& claim) {
  const std::string whose = claim.role.empty() ? "" : " for " + claim.role;
  switch (claim.kind) {
    case Claim::holds:
      return claim.property + " holds" + whose;
    case Claim::violated:
      return claim.property + " is violated" + whose;
    case Claim::bypass:
      return fmt::format("bypass is at most {}{}", *claim.limit, whose);
    case Claim::remote_references:
      return claim.limit ? fmt::format("remote references are at most {}", *claim.limit)
                         : "remote references are unbounded";
    case Claim::weakest_orders:
      return std::string(kOrdersClaim);
    case Claim::traffic:
      break;
  }
  return claim.limit == 0 ? "waiting causes no traffic" : "waiting causes traffic";
}

std::string bounds_text(const Run& run) {
  std::vector<std::string> bounds;
  for (const NamedBound& bound : run.cut_by) bounds.push_back(fmt::format("{}={}", bound.name, bound.limit));
  return fmt::format("only within bounds: {}", fmt::join(bounds, ", "));
}

/// What a run says to a claim. A claim that something bad can happen is proved by a schedule, whatever the bounds.
struct Finding {
  Verdict verdict;
  bool agrees;
  bool rests_on_schedule;
  std::string text;
};

Finding cost_finding(const Claim& claim, const Cost& cost) {
  const bool traffic = claim.kind == Claim::traffic;
  const bool claims_bad = traffic ? claim.limit != 0 : !claim.limit;
  const bool bad =
      traffic ? cost.traffic_while_waiting : !cost.worst_case || (claim.limit && *cost.worst_case > *claim.limit);
  return {cost.verdict, bad == claims_bad, claims_bad, "the cost is: " + cost_text(cost)};
}

Finding property_finding(const Claim& claim, PropertyResult property) {
  if (!claim.role.empty() && property.verdict != Verdict::incomplete) {
    std::vector<std::string> names;
    for (const RoleResult& role : property.roles) names.push_back(role.name);
    require_known(property.name + " role", claim.role, names);
    const RoleResult role = *std::ranges::find(property.roles, claim.role, &RoleResult::name);
    property = {property.name, role.verdict, role.bypass};
  }
  const bool violated = property.verdict == Verdict::violated;
  const bool exceeds = claim.kind == Claim::bypass && property.bypass > claim.limit;
  const bool claims_bad = claim.kind == Claim::violated;
  return {property.verdict, (violated || exceeds) == claims_bad, claims_bad,
          fmt::format("the verdict on {} is: {}", property.name, verdict_text(property))};
}

ClaimOutcome outcome_of(const Claim& claim, const Finding& finding, const Run& run, bool require_proof) {
  ClaimOutcome outcome{text_of(claim), claim.property, ClaimOutcome::unproven, finding.text, claim.line};
  outcome.role = claim.role;
  const bool bounded = finding.verdict == Verdict::holds_within_bounds && !finding.rests_on_schedule;
  if (finding.verdict == Verdict::incomplete) {
    if (!run.notes.empty()) outcome.found += ". " + run.notes.back().text;
  } else if (finding.verdict == Verdict::holds_within_bounds && run.was_ended_early &&
             finding.agrees != finding.rests_on_schedule) {
    outcome.found = fmt::format("it holds {}, and a limit ended the search past them", bounds_text(run));
  } else if (!finding.agrees) {
    outcome.status = ClaimOutcome::wrong;
  } else if (bounded && require_proof) {
    outcome.found = "a proof is required, and it holds " + bounds_text(run);
  } else {
    outcome.status = ClaimOutcome::passed;
    outcome.found = bounded ? bounds_text(run) : "";
    const PropertyResult* const exclusion =
        claim.property == specs::kMutualExclusion.name ? run.find(claim.property) : nullptr;
    if (exclusion != nullptr && !exclusion->notes.empty())
      outcome.found += (bounded ? "; " : "") + exclusion->notes[0].text;
  }
  return outcome;
}

/// Runs end at a failed assertion, so one that nobody has owned up to would make the other claims hollow.
bool has_unclaimed_failure(const Run& run, const std::vector<Claim>& claims) {
  const PropertyResult* const assertions = run.find(specs::kAssertions.name);
  const bool any_hold = std::ranges::any_of(claims, [](const Claim& claim) { return claim.kind != Claim::violated; });
  return assertions != nullptr && assertions->verdict == Verdict::violated && any_hold &&
         std::ranges::count(claims, assertions->name, &Claim::property) == 0;
}

bool is_excused(const Claim& claim, const Options& options) {
  return options.allow_unfair && claim.kind != Claim::violated && specs::is_about_fairness(claim.property);
}

bool is_refuted(const Claim& claim, const Run& run) {
  const PropertyResult* const property = run.find(claim.property);
  if (property == nullptr || claim.kind == Claim::violated) return false;
  if (claim.role.empty()) return property->verdict == Verdict::violated;
  return std::ranges::any_of(property->roles, [&](const RoleResult& role) {
    return role.name == claim.role && role.verdict == Verdict::violated;
  });
}

}  // namespace

Claim claim_on(Claim::Kind kind, const std::string& property_and_role) {
  for (const specs::Property& property : specs::kProperties) {
    if (property_and_role.starts_with(std::string(property.name) + ':')) {
      return {kind, std::string(property.name), property_and_role.substr(property.name.size() + 1)};
    }
  }
  return {kind, property_and_role};
}

Entry unchecked_claims(const Source& source, const Options& options, const std::vector<Claim>& claims,
                       const std::string& why) {
  Entry entry{source, {}};
  entry.run.sizing = sizing_of(options, options.threads.empty() ? std::nullopt : std::optional(options.threads[0]));
  entry.run.memory = options.memory.empty() ? Memory::sc : options.memory[0];
  for (const Claim& claim : claims)
    entry.claims.push_back(
        {text_of(claim), claim.property, ClaimOutcome::unproven, "it was not checked: " + why, claim.line});
  return entry;
}

std::vector<Entry> check_claims(const Source& source, const SubjectFactory& factory, Options options,
                                const std::vector<Claim>& claims) {
  options.properties.clear();
  options.cost = false;
  for (const Claim& claim : claims) {
    claim.kind >= Claim::remote_references ? void(options.cost = true) : options.properties.push_back(claim.property);
  }
  if (options.properties.empty()) options.properties.emplace_back(specs::kAssertions.name);
  // Stopping leaves claims unjudged, so it must come only with one that is wrong.
  const auto is_failure = [&](const Run& run) {
    return has_unclaimed_failure(run, claims) || std::ranges::any_of(claims, [&](const Claim& claim) {
             return is_refuted(claim, run) && !is_excused(claim, options);
           });
  };
  const std::vector<Run> runs = check(factory, options, {}, is_failure);

  std::vector<Entry> entries;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    const Run& run = runs[index];
    // Where lockcheck chose the models, a known bug has to show only under the weakest.
    const bool weaker_follows =
        options.memory.empty() && (index + 1 < runs.size() ? runs[index + 1].memory != Memory::sc &&
                                                                 runs[index + 1].sizing.threads == run.sizing.threads
                                                           : options.fail_fast && is_failure(run));
    Entry& entry = entries.emplace_back(Entry{source, run});
    const auto add = [&](const Claim& claim, const Finding& finding) {
      ClaimOutcome& outcome = entry.claims.emplace_back(outcome_of(claim, finding, run, options.require_proof));
      outcome.is_allowed = outcome.status == ClaimOutcome::wrong && is_excused(claim, options);
    };
    for (const Claim& claim : claims) {
      const PropertyResult* const property = run.find(claim.property);
      if (claim.kind >= Claim::remote_references) {
        if (run.cost) add(claim, cost_finding(claim, *run.cost));
      } else if (property != nullptr && !(claim.kind == Claim::violated && weaker_follows)) {
        add(claim, property_finding(claim, *property));
      }
    }
    if (has_unclaimed_failure(run, claims)) {
      const Claim implied{.property = std::string(specs::kAssertions.name), .line = claims[0].line};
      add(implied, property_finding(implied, *run.find(implied.property)));
    }
  }
  return entries;
}

}  // namespace lockcheck::checker
