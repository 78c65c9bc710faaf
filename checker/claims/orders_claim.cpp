#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/claims/orders_claim.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/orders/advice.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {

Entry check_orders_claim(const Source& source, const SubjectFactory& factory, Options options, int line) {
  std::erase(options.memory, Memory::sc);
  options.checkpoint = nullptr;  // its many runs have one name, and each has other code
  const OrderAdvice advice = advise_on_orders(source, factory, options);
  if (advice.as_written.empty())
    return unchecked_claims(source, options, {{.kind = Claim::weakest_orders, .line = line}}, "time is up");
  Entry entry{source, (advice.outcome == OrderAdvice::weakest ? advice.as_advised : advice.as_written).back()};
  ClaimOutcome& outcome =
      entry.claims.emplace_back(ClaimOutcome{std::string(kOrdersClaim), "", ClaimOutcome::wrong, "", line});
  const auto fault = std::ranges::find_if(entry.run.properties, is_fault);
  const auto change = std::ranges::find_if(advice.settings, [](const OrderSetting& one) { return one.from != one.to; });
  if (fault != entry.run.properties.end()) {
    outcome.property = fault->name;
    outcome.found = fmt::format("{} is violated", fault->name);
  } else if (change != advice.settings.end()) {
    outcome.found =
        fmt::format("the {} at line {} {} be {}; 'lockcheck orders' says more", change->operation, change->line,
                    advice.outcome == OrderAdvice::mended ? "must" : "can", name_of(change->to));
  } else if (advice.outcome == OrderAdvice::beyond_orders) {
    outcome.found = "it loses a property that it has under sc";
  } else if (advice.outcome != OrderAdvice::weakest || !advice.is_least() ||
             (options.require_proof && !advice.is_proved())) {
    outcome.status = ClaimOutcome::unproven;
    outcome.found = advice.has_orders() && advice.is_least()
                        ? "a proof is required, and they are right only within bounds"
                        : "a search did not finish";
  } else {
    outcome.status = ClaimOutcome::passed;
    std::vector<std::string> caveats;
    if (!advice.is_proved()) caveats.emplace_back("only within bounds");
    if (!advice.kept_for().empty())
      caveats.push_back(fmt::format("some were not tried, since {} may rely on them", listed(advice.kept_for())));
    outcome.found = fmt::format("{}", fmt::join(caveats, "; "));
  }
  return entry;
}

}  // namespace lockcheck::checker
