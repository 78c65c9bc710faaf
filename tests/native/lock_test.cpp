#include <doctest/doctest.h>

#include <ctime>
#include <lockcheck/native/lock.hpp>
#include <lockcheck/protocols/queue/clh.hpp>
#include <lockcheck/protocols/queue/phase_fair.hpp>
#include <lockcheck/protocols/sleeping/futex_mutex.hpp>
#include <lockcheck/protocols/sleeping/readers_writers.hpp>
#include <lockcheck/protocols/software/peterson.hpp>
#include <lockcheck/protocols/spin/seqlock.hpp>
#include <lockcheck/protocols/spin/upgradeable.hpp>
#include <mutex>
#include <shared_mutex>

namespace lockcheck::tests {
namespace {

using namespace std::chrono_literals;

template <class Lock>
long count_under(Lock& lock, int threads, int rounds) {
  long counter = 0;
  std::vector<std::jthread> team;
  while (int(team.size()) < threads) {
    team.emplace_back([&] {
      for (int round = 0; round < rounds; ++round) {
        const std::lock_guard guard(lock);
        ++counter;
      }
    });
  }
  team.clear();
  return counter;
}

/// The processor time that the process uses while one thread waits a while for the lock.
template <class Lock>
std::chrono::milliseconds cost_of_waiting(Lock& lock) {
  lock.lock();
  const std::clock_t start = std::clock();
  std::jthread waiter([&] { const std::lock_guard guard(lock); });
  std::this_thread::sleep_for(400ms);
  const std::clock_t used = std::clock() - start;
  lock.unlock();
  return std::chrono::milliseconds(used * 1000 / CLOCKS_PER_SEC);
}

TEST_SUITE("native") {
  TEST_CASE("a call borrows only a number whose role makes it") {
    native::Lock<catalogue::RwPhaseFair> lock(4);  // its writers' tickets wrap at 2
    std::atomic<int> inside{0};
    std::atomic<int> overlaps{0};
    std::vector<std::jthread> writers;
    while (writers.size() < 4) {
      writers.emplace_back([&] {
        for (int round = 0; round < 50; ++round) {
          const std::lock_guard guard(lock);
          overlaps += inside++;
          std::this_thread::sleep_for(100us);
          --inside;
        }
      });
    }
    writers.clear();
    CHECK(overlaps == 0);
  }

  TEST_CASE("std::lock_guard works, even with more threads than the protocol has numbers") {
    native::Lock<catalogue::Peterson> peterson;
    CHECK(count_under(peterson, 5, 2000) == 10'000);
    native::Lock<catalogue::Clh> clh(3);
    CHECK(count_under(clh, 5, 2000) == 10'000);
    CHECK_THROWS_AS(native::Lock<catalogue::Peterson>(3), InputError);
  }

  TEST_CASE("readers share") {
    native::Lock<catalogue::RwPhaseFair> lock;
    const std::shared_lock first(lock);
    bool joined = false;
    std::thread([&] {
      const std::shared_lock second(lock);
      joined = true;
    }).join();
    CHECK(joined);
  }

  TEST_CASE("a waiting thread really sleeps") {
    native::Lock<catalogue::FutexMutex> futex;
    CHECK(cost_of_waiting(futex) < 100ms);
    native::Lock<catalogue::RwCondition> condition;
    CHECK(cost_of_waiting(condition) < 100ms);
    native::Lock<catalogue::RwReadersFirst> semaphore;
    CHECK(cost_of_waiting(semaphore) < 100ms);
  }
}

TEST_CASE("a native lock upgrades, downgrades and validates" * doctest::test_suite("native")) {
  native::Lock<catalogue::Upgradeable> upgradeable(2);
  int counter = 0;
  const auto add = [&](int id) {
    for (int round = 0; round < 1000; ++round) {
      upgradeable.lock_upgrade(id);
      const int seen = counter;
      upgradeable.unlock_upgrade_and_lock(id);
      counter = seen + 1;
      upgradeable.unlock_and_lock_shared(id);
      upgradeable.unlock_shared(id);
    }
  };
  std::thread other(add, 1);
  add(0);
  other.join();
  CHECK(counter == 2000);

  native::Lock<catalogue::Seqlock> sequence(2);
  for (const bool is_disturbed : {false, true}) {
    sequence.read_begin(0);
    if (is_disturbed) sequence.lock(1);
    if (is_disturbed) sequence.unlock(1);
    CHECK(sequence.read_validate(0) != is_disturbed);
  }
}

}  // namespace
}  // namespace lockcheck::tests
