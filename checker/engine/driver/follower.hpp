// A rank other than the leader. It holds its partition of each search, and never sees the user's code or flags.
#pragma once

#include <lockcheck/checker/support/cluster.hpp>

namespace lockcheck::checker {

/// Returns when the leader dismisses it.
void follow_leader(Cluster& cluster);

}  // namespace lockcheck::checker
