#include <lockcheck/checker/support/allocation_watch.hpp>
#include <lockcheck/checker/support/budget.hpp>

namespace lockcheck::checker {

AllocationWatch::AllocationWatch(const Budget* budget)
    : budget_(budget), check_([](const Budget& limits, std::size_t bytes) {
        const AllocationWatch suspended(nullptr);  // checking allocates too
        limits.check(bytes);
      }) {}

}  // namespace lockcheck::checker
