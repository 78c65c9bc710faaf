#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <lockcheck/checker/testing.hpp>

#include "my_lock.hpp"

TEST_CASE("my lock") {
  CHECK(lockcheck::holds<MyLock>("mutual-exclusion", {.threads = {2, 3}}));
  CHECK(lockcheck::bypass_at_most<MyLock>(1));
}
