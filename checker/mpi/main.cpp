// lockcheck-mpi: rank 0 is the command, and the other ranks hold states for it.
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <lockcheck/checker/cli/checkpointing.hpp>
#include <lockcheck/checker/cli/run.hpp>
#include <lockcheck/checker/engine/driver/follower.hpp>
#include <lockcheck/checker/mpi/mpi_transport.hpp>
#include <lockcheck/checker/support/interruption.hpp>

namespace lockcheck::cli {
namespace {

ExitStatus run_rank(int argc, char** argv) {
  checker::catch_as_interrupt(SIGUSR1);  // mpirun passes it on, whereas on SIGTERM it kills the ranks within seconds
  checker::MpiTransport transport(argc, argv);
  checker::Cluster cluster(transport);
  checker::catch_interrupts();
  std::signal(SIGXFSZ, SIG_IGN);  // see open_checkpoint
  const std::vector<std::string> builds = cluster.gather(std::string(build_id()));
  if (std::ranges::count(builds, builds[0]) != cluster.ranks()) {
    if (cluster.rank() == 0) std::fputs("lockcheck: error: the ranks run different builds of lockcheck-mpi\n", stderr);
    return kBadInput;
  }
  if (cluster.rank() != 0) {
    follow_leader(cluster);
    return kFine;  // so the leader's status is the job's, whether a launcher takes the first that fails or the highest
  }
  const ExitStatus status = run({argv + 1, argv + argc}, &cluster);
  cluster.dismiss();
  return status;
}

}  // namespace
}  // namespace lockcheck::cli

int main(int argc, char** argv) { lockcheck::cli::exit_with(lockcheck::cli::run_rank(argc, argv)); }
