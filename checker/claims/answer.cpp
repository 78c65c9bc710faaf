#include <lockcheck/checker/claims/claim.hpp>
#include <lockcheck/checker/report/text.hpp>
#include <lockcheck/checker/testing.hpp>

namespace lockcheck::checker {
namespace {

std::string protocol_in(std::string_view spelling) {
  constexpr std::string_view kMarker = "Protocol = ";
  const std::size_t marker = spelling.find(kMarker);
  if (marker == std::string_view::npos) return "protocol";
  spelling.remove_prefix(marker + kMarker.size());
  return std::string(spelling.substr(0, spelling.find_first_of(";]")));
}

}  // namespace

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
      right = right && passed;
    }
  }
  return {right, text};
}

}  // namespace lockcheck::checker
