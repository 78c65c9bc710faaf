// Upgrades and downgrades: between which modes each goes, and after which calls it can be made.
#pragma once

#include <lockcheck/checker/front/interface/plan.hpp>

namespace lockcheck::checker {

/// Fills in the modes that the names of conversions leave open, from those that the other picks have. A conversion
/// that fits none is left out, or, if the user has named it, refused with InputError.
std::vector<Pick> with_conversions_settled(std::vector<Pick> enters);

/// Sets `follows`. A conversion that can follow no way is left out, or refused likewise.
void link_conversions(std::vector<PlannedWay>& ways);

/// As TBB's upgrade_to_writer() does; see specs::Way.
bool may_let_go(const Pick& pick);

}  // namespace lockcheck::checker
