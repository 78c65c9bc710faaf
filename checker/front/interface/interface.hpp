// What lockcheck takes a file to be, and how it calls it.
#pragma once

#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// A way is a pair of calls that acquire and release an ordinary lock, such as try_lock() and unlock().
struct Way {
  enum Result : std::uint8_t { truth, number, enumerator };
  enum Success : std::uint8_t { nonzero, positive, not_negative, equal, unknown };
  static constexpr int kNoNode = -1;

  std::string name;
  bool shared = false;
  int node = kNoNode;     ///< which type of node it takes
  Result result = truth;  ///< unless it is, a run on a free lock has to show what stands for success
  Success success = nonzero;
  long expected = 0;
  bool result_is_token = false;
  std::string leaving_name{};  ///< of the call that releases the lock

  [[nodiscard]] bool succeeds(long value) const {
    if (success == unknown) return true;
    if (success == not_negative) return value >= 0;
    return success == equal ? value == expected : success == positive ? value > 0 : value != 0;
  }
};

struct Interface {
  std::string protocol;  ///< the template, if the file holds a protocol class. The rest is then unused.
  Language language = Language::cxx;
  std::vector<Way> ways{};
  int node_types = 0;
  bool is_zeroed = false;                 ///< the lock's memory, before it is set up
  std::vector<std::string> parameters{};  ///< the numbers that only --set can give
  Checked checked{};
  std::string glue{};                           ///< see glue.hpp
  bool is_main = false;                         ///< the file is a program; it then has no ways
  std::vector<std::string> inline_functions{};  ///< of the file and its headers
  std::string doubt{};                          ///< see Declarations
};

/// Of a program. C compilers accept `void main()`, which leaves no status.
Interface main_interface(Language language, bool has_status);

/// Throws InputError if the file has neither a lock nor a main(), or several locks, or does not compile.
Interface find_interface(const Source& source);

}  // namespace lockcheck::checker
