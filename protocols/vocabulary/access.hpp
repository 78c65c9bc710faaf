// What the vocabulary tells an environment about an access.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace lockcheck {

inline constexpr auto relaxed = std::memory_order_relaxed;
inline constexpr auto acquire = std::memory_order_acquire;
inline constexpr auto release = std::memory_order_release;
inline constexpr auto acq_rel = std::memory_order_acq_rel;
inline constexpr auto seq_cst = std::memory_order_seq_cst;

inline constexpr std::size_t kCacheLine = 64;

/// How long a wait may last; empty means for ever. The checker lets any timeout fire at any time.
using Timeout = std::optional<std::chrono::nanoseconds>;

/// The index of a node or a thread, or `null`. Indexing an array with `null` is reported as a null node.
struct Link {
  constexpr Link() = default;
  constexpr Link(int target) : index(target) {}
  constexpr operator int() const { return index; }

  int index = -1;
};
inline constexpr Link null{};

/// A source line. As a default argument it is the caller's. (Clang 14 has no std::source_location.)
struct Site {
  explicit constexpr Site(const char* path = __builtin_FILE(), int number = __builtin_LINE())
      : file(path), line(number) {}

  const char* file;
  int line;
};

namespace detail {

/// An operand that remembers its line, since operators cannot have default arguments.
template <class T>
struct Sited {
  constexpr Sited(T operand, Site where = Site{}) : value(operand), site(where) {}
  template <class Other>
  requires(std::is_same_v<Other, Link>&& std::is_same_v<T, int>) constexpr Sited(Other link, Site where = Site{})
      : value(link), site(where) {}

  T value;
  Site site;
};

enum class Arithmetic : std::uint8_t { add, subtract, bit_and, bit_or, bit_xor };

/// Whether an update takes something that others may wait for, or gives it back.
enum class Hold : std::uint8_t { none, takes, gives };

/// One operation on a gate: a word that is only ever changed by atomic updates, which may block.
struct Update {
  const char* verb;
  Site site;
  Hold hold = Hold::none;
  bool may_block = false;
  Timeout timeout{};
};

/// What an update makes of a gate's word; empty means that the caller must wait.
using NewWord = std::optional<std::uint32_t>;

/// How a gate's word reads in a trace, and which thread owns it, if any.
struct GateFormat {
  std::string (*text)(std::uint32_t word, int detail);
  int detail = 0;
  int (*owner)(std::uint32_t word) = nullptr;
};

constexpr std::memory_order failure_order_of(std::memory_order order) {
  if (order == acq_rel) return acquire;
  return order == release ? relaxed : order;
}

}  // namespace detail
}  // namespace lockcheck
