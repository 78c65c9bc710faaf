// The glue: a few functions in the user's own language, compiled after the user's file, that make the lock and call it.
// It includes no header of ours, and all its names begin with "lockcheck_", so no flag or macro of the user's upsets
// it.
//
//   lockcheck_lock_layout, lockcheck_node_layoutK, lockcheck_holder_layoutW    a size and an alignment
//   void* lockcheck_make_lock(void* memory, int threads, const int* settings)  and lockcheck_make_nodeK likewise
//   long lockcheck_enterW(void* lock, void* node, int id, void* holder)        what way number W returns
//   void lockcheck_leaveW(void* lock, void* node, int id, void* holder)
//   void lockcheck_roundW(void* lock, void* node, int id)                      both, with the holder on its stack
//   void lockcheck_client(void* lock, void* const* nodes, int id)              what a thread runs: rounds, for ever
//
// The holder keeps a guard or a token from one call to the other.
#pragma once

#include <functional>
#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/front/interface/reading.hpp>

namespace lockcheck::checker {

inline constexpr std::string_view kClient = "lockcheck_client";
/// The client's two marks; see clients/lock_client.cpp. The first gives the way of the next round. A round passes the
/// second what the way returned, and leaves the lock if it answers true.
inline constexpr std::string_view kBeginMark = "lockcheck_begin";
inline constexpr std::string_view kCriticalMark = "lockcheck_critical";
/// Globals that are there only to give the debug information the types.
inline constexpr std::string_view kLockPointer = "lockcheck_lock_pointer";
inline constexpr std::string_view kNodePointer = "lockcheck_node_pointer";

inline std::string numbered(std::string_view name, std::size_t number) {
  return std::string(name) + std::to_string(number);
}

/// Throws InputError if it has no way in that can be called.
Interface interface_of(const Reading& reading, Language language);
bool can_construct(const Class& type);

/// The lock, and the nodes that each thread uses in every round.
struct Objects {
  std::uintptr_t lock = 0;
  std::vector<std::vector<std::uintptr_t>> nodes;  ///< by thread and type

  [[nodiscard]] std::uintptr_t node_for(const Way& way, int thread) const {
    return way.node == Way::kNoNode ? 0 : nodes[thread][way.node];
  }
};

/// How the checker, or a run on real threads, reaches the glue.
struct Builder {
  std::function<std::uintptr_t(const std::string& name)> symbol;
  std::function<std::uintptr_t(std::size_t bytes, std::size_t alignment, bool zeroed)> allocate;
  std::function<std::uintptr_t(std::uintptr_t maker, std::uintptr_t memory, int threads, const int* settings)> make;

  /// Memory as the named layout describes it.
  [[nodiscard]] std::uintptr_t memory_for(const std::string& layout, bool zeroed) const;
};

/// Throws InputError if a parameter is unknown, or not given.
Objects make_objects(const Interface& interface, const detail::Cast& cast, const Builder& builder);

}  // namespace lockcheck::checker
