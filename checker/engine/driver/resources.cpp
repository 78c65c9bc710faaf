#include <fmt/format.h>
#include <sched.h>

#include <lockcheck/checker/engine/driver/resources.hpp>
#include <lockcheck/checker/engine/search/tasks.hpp>

namespace lockcheck::checker {
namespace {

constexpr int kMaxWorkers = 256;

/// A launcher may give each rank cores of its own, or leave them all the whole machine.
int cores_for(int ranks_on_machine) {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  const int share = int(std::thread::hardware_concurrency()) / ranks_on_machine;
  return std::clamp(ranks_on_machine == 1 ? CPU_COUNT(&cores) : std::min(CPU_COUNT(&cores), share), 1, kMaxWorkers);
}

}  // namespace

Resources equip(const Options& options, Cluster& cluster) {
  if (options.workers < 0 || options.workers > kMaxWorkers)
    throw InputError(fmt::format("the number of workers must be from 1 to {}", kMaxWorkers));
  const auto work = [&] {
    return Resources{options.workers > 0 ? options.workers : cores_for(cluster.on_this_machine()),
                     options.max_memory ? *options.max_memory : available_memory() / cluster.on_this_machine()};
  };
  return lead(cluster, work, Task::equip, options.workers, options.max_memory);
}

std::vector<std::string> usage_of_ranks(Cluster& cluster) {
  const auto work = [&] {
    const Cluster::Traffic& sent = cluster.traffic();
    return cluster.gather(fmt::format("rank {}: a peak of {} KiB; sent {} bytes in {} messages, over {} rounds",
                                      cluster.rank(), peak_resident_bytes() >> 10U, sent.bytes, sent.parcels,
                                      sent.exchanges));
  };
  return lead(cluster, work, Task::tell_usage);
}

}  // namespace lockcheck::checker
