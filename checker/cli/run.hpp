// From the words of a command line to an exit status.
#pragma once

#include <lockcheck/checker/cli/output.hpp>
#include <lockcheck/checker/support/cluster.hpp>

namespace lockcheck::cli {

/// With a cluster, it is the leader of lockcheck-mpi.
ExitStatus run(const std::vector<std::string>& words, checker::Cluster* cluster = nullptr);

/// The destructors of the user's globals get no chance to crash, or to change the status.
[[noreturn]] void exit_with(ExitStatus status);

}  // namespace lockcheck::cli
