// What a lock costs in remote memory references, exactly. One thread's cache is part of the state
// (memory/sc/caches.hpp), so its worst passage is a longest path, and traffic while it waits is a cycle.
#pragma once

#include <lockcheck/checker/engine/decide/finding.hpp>
#include <lockcheck/checker/engine/search/search.hpp>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

/// `search` must be complete, with this thread's cache in its states. The caller sets the verdict.
std::variant<Cost, Unreplayed> decide_cost(const Search& search, int thread, const Replayer& replay,
                                           const Budget& budget);

}  // namespace lockcheck::checker
