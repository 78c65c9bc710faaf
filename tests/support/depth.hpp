// How much of a long suite runs. The variable LOCKCHECK_DEPTH chooses.
#pragma once

#include <doctest/doctest.h>

#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::tests {

enum class Depth {
  quick,     ///< a share of the seeds and of the inputs, for `./run test`
  standard,  ///< every seed, and every input under at least one compiler; the default, and what CI runs
  full,      ///< every input under both compilers, every replay, and a second whole build for the packaging
};

/// Throws if the variable names no depth.
Depth depth();

/// The quick depth tries one seed in so many.
inline constexpr int kQuickOneIn = 5;

/// A number of seeds, or a floor on how often they show something, as it is at this depth. It is rounded up, so a floor
/// can still be missed.
int scaled(int usual);

/// Depends on the name alone, on any machine, so that adding an input moves no other.
unsigned hash_of(std::string_view name);

/// Up to the depth `up_to`, about one name in `one_in` is in the share. Beyond it, all are.
bool is_in_share(std::string_view name, unsigned one_in, Depth up_to = Depth::quick);

/// g++ or clang++, as the name's hash has it.
std::string compiler_for(std::string_view name);

/// That compiler, and after it the other one if the depth is at least `both_from`.
std::vector<std::string> compilers_for(std::string_view name, Depth both_from = Depth::full);

/// Marks a long test case that has no inputs to share out: TEST_CASE("title" * OneIn{4}) is skipped unless its title is
/// in the share.
struct OneIn {
  unsigned one_in;
  void fill(doctest::detail::TestCase& test) const { test.m_skip = !is_in_share(test.m_name, one_in); }
};

}  // namespace lockcheck::tests
