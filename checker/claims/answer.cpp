#include <lockcheck/checker/claims/claim.hpp>
#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/testing.hpp>

namespace lockcheck::checker {

Answer answer(const Definition& definition, const char* spelling, const std::string& property, bool violated,
              std::optional<int> bypass, const Options& options) {
  Claim claim = claim_on(bypass ? Claim::bypass : violated ? Claim::violated : Claim::holds, property);
  claim.limit = bypass;
  Sources sources({});
  bool right = true;
  std::string text = "\n";
  for (const Entry& entry : check_claims({protocol_in(spelling)}, subjects_of(definition), options, {claim})) {
    for (const ClaimOutcome& outcome : entry.claims) {
      const bool passed = outcome.status == ClaimOutcome::passed;
      const std::string caveat = outcome.found.empty() ? "" : " (" + outcome.found + ")";
      text +=
          title_of(entry) + ": " + (passed ? outcome.claim + caveat + '\n' : claim_text(entry, outcome, sources, {}));
      right = right && (passed || outcome.is_allowed);
    }
  }
  return {right, text};
}

}  // namespace lockcheck::checker
