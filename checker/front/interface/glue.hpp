// The glue: a few functions in the user's own language, compiled after the user's file, that make the lock and call it.
// All its names begin with "lockcheck_", so no macro of the user's upsets it.
//
//   lockcheck_lock_layout, lockcheck_node_layoutK, lockcheck_holder_layout     a size and an alignment
//   void* lockcheck_make_lock(void* memory, int threads, const int* settings)  and lockcheck_make_nodeK likewise
//   void* lockcheck_destroy_lock(void* lock)                                   returns the memory, unless it has freed
//   that long lockcheck_enterW(void* lock, void* const* nodes, int id, void* holder)  what way number W returns long
//   lockcheck_leaveW(void* lock, void* const* nodes, int id, void* holder) void lockcheck_client(void* const* objects,
//   int id)                        what a thread runs under the checker
//
// The holder keeps a guard or a token from one call to the other. Another primitive has no ways, and its client is in
// clients/primitives/.
#pragma once

#include <climits>
#include <functional>
#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/front/interface/reading.hpp>

namespace lockcheck::checker {

inline constexpr std::string_view kClient = "lockcheck_client";
/// The marks of lockcheck_client; see clients/lock_client.cpp. The first takes the thread's next step between two
/// calls, and returns an errand. The second is given what that call has returned.
inline constexpr std::string_view kNextMark = "lockcheck_next";
inline constexpr std::string_view kDoneMark = "lockcheck_done";
/// The client of another primitive passes this one the round that comes after each operation.
inline constexpr std::string_view kOperatedMark = "lockcheck_operated";

/// What lockcheck_client is to do: one of these times specs::kMostSlots, plus the slot.
enum Errand : int { kEndRound = -1, kGoOn, kDestroy, kEndThread, kBeginThread, kFirstWay };
constexpr int errand_for(int way, bool leaves) { return kFirstWay + 2 * way + (leaves ? 1 : 0); }

/// What an optional parameter is unless --set gives it.
inline constexpr int kNotSet = INT_MIN;
/// Globals that are there only to give the debug information the types.
inline constexpr std::string_view kLockPointer = "lockcheck_lock_pointer";
inline constexpr std::string_view kNodePointer = "lockcheck_node_pointer";

inline std::string numbered(std::string_view name, std::size_t number) {
  return std::string(name) + std::to_string(number);
}

/// Throws InputError if it has no way in that can be called.
Interface interface_of(const Reading& reading, Language language);
bool can_construct(const Class& type);

struct Objects {
  std::vector<std::uintptr_t> locks;  ///< by instance
  /// By thread: for each slot its lock, and then the nodes that the thread uses there, one of each type.
  std::vector<std::vector<std::uintptr_t>> of_thread;
};

/// How the checker, or a run on real threads, reaches the glue.
struct Builder {
  std::function<std::uintptr_t(const std::string& name)> symbol;
  std::function<std::uintptr_t(std::size_t bytes, std::size_t alignment, bool zeroed)> allocate;
  std::function<std::uintptr_t(std::uintptr_t maker, std::uintptr_t memory, int threads, const int* settings)> make;

  decltype(allocate) allocate_lock = allocate;

  /// Memory as the named layout describes it.
  [[nodiscard]] std::uintptr_t memory_for(const std::string& layout, bool zeroed, bool is_lock = false) const;
};

/// Throws InputError if a parameter is unknown, or not given.
Objects make_objects(const Interface& interface, const detail::Cast& cast, specs::Use use, const Builder& builder);

/// The threads of an interface that is no program, and how many it admits. Throws InputError for a bad count.
detail::Outline outline_of(const Interface& interface, const Settings& parameters);
/// Sets `shape.fitting_uses`, and throws InputError unless `shape.use` is among them.
void fit_uses(const Interface& interface, Shape& shape);

}  // namespace lockcheck::checker
