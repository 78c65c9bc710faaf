// What one rank may use.
#pragma once

#include <lockcheck/checker/engine/driver/options.hpp>
#include <lockcheck/checker/support/cluster.hpp>

namespace lockcheck::checker {

struct Resources {
  int workers = 1;
  std::size_t max_memory = 0;
};

/// Returns the resources that the options give, or else this rank's share of its machine. The leader's call makes every
/// rank do the same. Throws InputError.
Resources equip(const Options& options, Cluster& cluster);

/// A line for each rank, on its memory and its messages. When the leader calls it, the other ranks do too.
std::vector<std::string> usage_of_ranks(Cluster& cluster);

}  // namespace lockcheck::checker
