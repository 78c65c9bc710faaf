// What the usual names of functions, parameters and guards mean. All guessing from names is here, and the report says
// what came of it.
#pragma once

#include <lockcheck/checker/front/interface/declarations.hpp>

namespace lockcheck::checker {

/// Splits a name into lower-case words. "tryReadLock", "try_read_lock" and "tryrdlock" each have three.
std::vector<std::string> words_in(std::string_view name);

/// Verbs that go together, the most usual first.
enum class Family : std::uint8_t { lock, acquire, enter, take, down };

struct Meaning {
  enum Kind : std::uint8_t { none, enters, leaves, initialises } kind = none;
  Family family = Family::lock;
  bool tries = false;
  int reading = 0;   ///< its words for reading, less those for writing
  std::string stem;  ///< its other words: the same for functions that belong together
};

Meaning meaning_of(std::string_view function);

enum class Purpose : std::uint8_t { unknown, unnamed, thread_number, thread_count, amount, timeout };

/// Of a parameter that takes a number.
Purpose purpose_of(std::string_view parameter);
/// False for a `slot` or an `index`, which might be something that the lock has handed out.
bool surely_names_thread(std::string_view parameter);
/// Whether a pointer or a reference is to the calling thread's node, and not to the lock.
bool is_node(const Parameter& parameter);

/// A nested class counts as a guard unless its name says otherwise.
bool is_named_like_guard(std::string_view name, bool is_nested);
bool is_readers_guard(std::string_view name);
/// Whether it lies in a namespace such as `detail`.
bool is_internal(const Class& type);

}  // namespace lockcheck::checker
