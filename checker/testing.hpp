// Properties as one-line tests, in any framework. docs/ci.md is the manual.
//
//   CHECK(lockcheck::holds<MyLock>("mutual-exclusion", {.threads = {2, 3}}));
#pragma once

#include <lockcheck/checker/engine/driver/options.hpp>
#include <lockcheck/checker/front/classes/definition.hpp>
#include <ostream>
#include <string>

#ifdef _LIBCPP_VERSION
#error "lockcheck::checker is built with libstdc++. With libc++, use lockcheck_add_test, which runs the command."
#endif

namespace lockcheck {

/// True if the claim is right. Printing it says why, with the trace if it is not.
class Answer {
 public:
  Answer(bool right, std::string text) : right_(right), text_(std::move(text)) {}

  operator bool() const { return right_; }  // implicit, so that every framework's macros take it
  [[nodiscard]] const std::string& text() const { return text_; }
  friend std::ostream& operator<<(std::ostream& out, const Answer& answer) { return out << answer.text_; }

 private:
  bool right_;
  std::string text_;
};

namespace checker {
/// `spelling` is the name of a function that has the protocol as its template argument.
Answer answer(const Definition& definition, const char* spelling, const std::string& property, bool violated,
              std::optional<int> bypass, const Options& options);
}  // namespace checker

// Each of these throws InputError where the command would end with status 2. An incomplete search is never right.

template <template <class> class Protocol>
Answer holds(const std::string& property, const Options& options = {}) {
  return checker::answer(checker::define<Protocol>(), __PRETTY_FUNCTION__, property, false, {}, options);
}

/// An ordinary lock has to be compiled anew, with hooks, which only the command can do.
template <class Lock>
Answer holds(const std::string& /*property*/, const Options& /*options*/ = {}) {
  static_assert(sizeof(Lock) == 0,
                "holds<T>() takes a protocol class. For an ordinary lock, write this in CMake: "
                "lockcheck_add_test(NAME my_lock HEADER my_lock.hpp)");
  return {false, ""};
}

template <template <class> class Protocol>
Answer violates(const std::string& property, const Options& options = {}) {
  return checker::answer(checker::define<Protocol>(), __PRETTY_FUNCTION__, property, true, {}, options);
}

template <template <class> class Protocol>
Answer bypass_at_most(int bypass, const Options& options = {}) {
  return checker::answer(checker::define<Protocol>(), __PRETTY_FUNCTION__, "bounded-waiting", false, bypass, options);
}

}  // namespace lockcheck
