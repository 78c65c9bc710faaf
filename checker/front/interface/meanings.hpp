// What the usual names of functions, parameters and guards mean. All guessing from names is here, and the report says
// what came of it.
#pragma once

#include <lockcheck/checker/front/interface/declarations.hpp>
#include <lockcheck/specs/terms.hpp>
#include <set>

namespace lockcheck::checker {

/// Splits a name into lower-case words. "tryReadLock", "try_read_lock" and "tryrdlock" each have three.
std::vector<std::string> words_in(std::string_view name);

/// Verbs that go together, the most usual first.
enum class Family : std::uint8_t {
  lock,
  acquire,
  enter,
  take,
  down,
  // These do not make a program's file a lock's.
  begin,    ///< write_begin and write_end
  restart,  ///< writeLockOrRestart
  post      ///< a semaphore's wait and post
};

struct Meaning {
  enum Kind : std::uint8_t {
    none,
    enters,
    leaves,
    initialises,
    destroys,
    upgrades,
    downgrades,
    begins_read,
    validates
  } kind = none;
  Family family = Family::lock;
  bool tries = false;
  int reading = 0;     ///< its words for reading, less those for writing
  std::string stem{};  ///< its other words: the same for functions that belong together
  int upgrading = 0;   ///< its words such as "upgradeable"
  // Of an upgrade or a downgrade, as far as its name says.
  Mode from = Mode::none;
  Mode to = Mode::none;
};

Meaning meaning_of(std::string_view function);

/// The meanings of functions that stand side by side. Beside validate_unlock, the "validate" in validate_lock is only a
/// part of the lock's name.
class Meanings {
 public:
  explicit Meanings(const std::vector<Function>& functions);
  [[nodiscard]] Meaning of(std::string_view function) const;

 private:
  std::set<std::pair<Meaning::Kind, std::vector<std::string>>>
      halves_;  ///< of each plain call: its kind and other words
};

/// Whether the name has one of these words.
bool has_word(std::string_view name, std::initializer_list<std::string_view> words);
/// As "CountingSemaphore" and "sem_" do, but not "BinarySemaphore" or "rwsem".
bool names_semaphore(std::string_view name);
/// Whether a function only asks about the lock, as is_locked() does.
bool is_query(std::string_view function);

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
