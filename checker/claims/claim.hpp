// Something said about a protocol, and whether a run bears it out.
#pragma once

#include <lockcheck/checker/engine/driver/options.hpp>
#include <lockcheck/checker/report/report.hpp>

namespace lockcheck::checker {

struct Claim {
  enum Kind : std::uint8_t { holds, violated, bypass, remote_references, traffic, weakest_orders } kind = holds;
  std::string property{};  ///< "cost" for remote references and traffic
  std::string role{};      ///< empty for all
  /// The most allowed; empty claims that there is no most. For traffic, 0 claims none.
  std::optional<int> limit{};
  int line = 0;
};

inline constexpr std::string_view kOrdersClaim = "the orders are right, and none can be weaker";

/// Splits "starvation-freedom:writer".
Claim claim_on(Claim::Kind kind, const std::string& property_and_role);

/// One entry in which every claim is open, for this reason.
Entry unchecked_claims(const Source& source, const Options& options, const std::vector<Claim>& claims,
                       const std::string& why);

/// Checks just what the claims need, and returns one entry for each run, with the outcome of each claim on it. For a
/// claim on the orders, see orders_claim.hpp.
std::vector<Entry> check_claims(const Source& source, const SubjectFactory& factory, Options options,
                                const std::vector<Claim>& claims);

}  // namespace lockcheck::checker
