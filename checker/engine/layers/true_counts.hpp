// From a run with folded spins (layers/folded_spins.hpp) to one in which each spin takes its true number of turns.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// By thread, the folded node of each exact one; empty if nothing is folded there.
using Images = std::vector<std::vector<NodeId>>;

/// Wraps the folded machine so that its schedules are runs of the exact machine. A spurious path gets an empty
/// schedule, which no replay accepts.
std::unique_ptr<Machine> with_true_counts(std::unique_ptr<Machine> folded, Images images,
                                          std::function<std::unique_ptr<Machine>()> make_exact);

}  // namespace lockcheck::checker
