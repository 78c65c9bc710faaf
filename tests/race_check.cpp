// A search and its liveness passes on several workers and ranks, built with ThreadSanitizer.
#include <iostream>
#include <lockcheck/checker/testing.hpp>
#include <lockcheck/protocols/queue/mcs.hpp>
#include <lockcheck/protocols/software/filter.hpp>
#include <support/thread_cluster.hpp>

int main() try {
  using namespace lockcheck;
  bool right = true;
  tests::ThreadCluster ranks(2);
  const Options spread{
      .threads = {4}, .memory = {Memory::sc}, .reduce = false, .workers = 2, .cluster = &ranks.leader()};
  for (const Answer& answer :
       {holds<catalogue::Filter>("starvation-freedom", {.threads = {4}, .workers = 3}),
        bypass_at_most<catalogue::Mcs>(5, {.threads = {6}, .memory = {Memory::sc}, .workers = 3}),
        bypass_at_most<catalogue::Mcs>(3, spread), holds<catalogue::Mcs>("starvation-freedom", spread),
        holds<catalogue::Mcs>("deadlock-freedom", {.threads = {5}, .memory = {Memory::cxx}, .workers = 3})}) {
    std::cout << answer;
    right = right && answer;
  }
  return right ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
