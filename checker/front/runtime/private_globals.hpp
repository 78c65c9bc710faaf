// Globals that a long loop of a program uses, and that no other thread can affect or see: one thread alone touches
// them, or no thread writes them. Each access to a cell stops the thread, which is too slow for millions of turns. So
// these are used in real memory instead, and a thread's own are a part of its local state.
//
// That is assumed until a run shows otherwise. Every other access needs the location of the cell, and Cells calls
// release() before it makes one. So no proof rests on a wrong assumption.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <lockcheck/checker/terms/subject.hpp>
#include <map>
#include <unordered_set>

namespace lockcheck::checker {

/// A member that returns a bool for having learnt something has invalidated earlier answers.
class PrivateGlobals {
 public:
  /// The thread has stopped at this pause. `global` is the address of its location, if that is a plain global; else 0.
  [[nodiscard]] bool learn(int thread, const Pause& pause, Address global, int bytes);
  /// Whether any of these bytes was private. It is no longer.
  [[nodiscard]] bool release(Address address, std::size_t bytes);
  [[nodiscard]] bool release_all() { return release(0, SIZE_MAX); }
  /// The locations are about to get other numbers.
  void forget_uses();

  /// Whether the thread may make this access in real memory.
  [[nodiscard]] bool allows(int thread, Address address, std::size_t bytes, bool writes) const;

  /// Puts into real memory the values with which the program starts.
  void reset() const;
  void save(int thread, std::string& state) const;
  /// Removes from the front of `state` what save() appended.
  void restore(int thread, std::string_view& state) const;

 private:
  static constexpr int kAnyReader = -1;

  struct Global {
    int owner;
    std::string initial;
  };
  struct Use {
    Address global = 0;
    int bytes = 0;
    ThreadSet threads = 0;
    bool is_written = false;
  };
  /// A thread's latest pauses, as far as all were private accesses.
  struct Streak {
    std::unordered_set<std::size_t> states;  ///< their hashes
    std::map<LocationId, int> accesses;
  };

  bool adopt(int thread, const Use& use);

  std::map<Address, Global> globals_;
  std::set<std::pair<Address, int>> refuted_;  ///< each with the owner that it cannot have
  std::vector<Use> uses_;                      ///< by location
  std::array<Streak, kMostThreads> streaks_;
};

}  // namespace lockcheck::checker
