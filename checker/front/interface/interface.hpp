// What lockcheck takes a file to be, and how it calls it.
#pragma once

#include <lockcheck/checker/front/interface/reading.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// How to tell success from what a call returns.
struct ResultRule {
  enum Result : std::uint8_t { truth, number, enumerator };
  enum Success : std::uint8_t { nonzero, positive, not_negative, equal, unknown };

  Result result = truth;
  Success success = nonzero;  ///< if it is unknown, a run on a free lock has to show it
  long expected = 0;
  bool is_token = false;

  [[nodiscard]] bool succeeds(long value) const {
    if (success == unknown) return true;
    if (success == not_negative) return value >= 0;
    return success == equal ? value == expected : success == positive ? value > 0 : value != 0;
  }
};

/// A pair of calls that acquire and release an ordinary lock, such as try_lock() and unlock().
struct Way : specs::Way {
  std::string name{};
  std::string leaving_name{};  ///< of the call that releases the lock
  ResultRule entering{};
  ResultRule leaving{};
  bool may_need_one_writer = false;  ///< as a sequence counter's write_begin() does, if it keeps nobody out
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
  Primitive primitive = Primitive::lock;
  bool has_object = true;  ///< or else the lock lies in globals
  bool is_semaphore = false;
  std::string permits_parameter{};  ///< the one that gives a semaphore's count, if any does
  int permits = 1;                  ///< unless that is set
  std::vector<std::string> optional_parameters{};
  std::vector<std::string> unchecked{};  ///< see Shape
};

/// Of a program. C compilers accept `void main()`, which leaves no status.
Interface main_interface(Language language, bool has_status);

/// Throws InputError if the file has neither a lock nor a main(), or several locks, or does not compile.
Interface find_interface(const Source& source);

}  // namespace lockcheck::checker
