// Scripts that provoke particular layers.
#pragma once

#include <random/script.hpp>

namespace lockcheck::tests {

/// Its loops run out of patience, and go on at some other place of the same code.
Script with_spin_counts(Script script, unsigned seed, int patience);

/// One instruction also counts, and for half of the seeds one value of the count changes its course.
Script with_tally(Script script, unsigned seed, int modulus);

/// Each thread has a load of its own, which leads where another load of the script does.
Script with_scans(unsigned seed);

/// Only fences and futex calls are seq_cst. For odd seeds, a fence goes before each access that was.
Script with_fences(Script script, unsigned seed);

/// With no futex, condition or timeout, as the naive explorer needs under weak memory.
Script without_sleep(Script script);

/// A lock with a spin count and a mutex or semaphore. With three threads only one counts at a time, to keep it small.
Script counting_lock_script(unsigned seed, bool weak_orders, int threads, int patience);

/// A litmus test with random orders and fences. It ends, unless a load waits in vain, and its assertion fails if every
/// thread sees the weak outcome.
Script litmus_script(unsigned seed, int most_threads);

}  // namespace lockcheck::tests
