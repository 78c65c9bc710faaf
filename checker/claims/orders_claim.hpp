// The claim that the memory orders are right, and as weak as they can be.
#pragma once

#include <lockcheck/checker/claims/claim.hpp>

namespace lockcheck::checker {

/// One entry, with the outcome of the claim.
Entry check_orders_claim(const Source& source, const SubjectFactory& factory, Options options, int line);

}  // namespace lockcheck::checker
