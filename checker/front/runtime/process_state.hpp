// The threads, blocks and semaphores that the code has been seen to create. None of this is part of a
// state: their values in a run are in hidden locations.
#pragma once

#include <lockcheck/checker/front/classes/client_steps.hpp>
#include <lockcheck/checker/front/runtime/heap.hpp>
#include <lockcheck/checker/front/runtime/texts.hpp>
#include <lockcheck/checker/front/runtime/thread_slots.hpp>

namespace lockcheck::checker {

struct ProcessState {
  struct SemaphoreSet {
    std::int64_t key;  ///< negative for a private one
    int size;
  };

  explicit ProcessState(Runtime& runtime) : threads(runtime), heap(runtime) { runtime.attach(*this); }
  ProcessState(const ProcessState&) = delete;
  ProcessState& operator=(const ProcessState&) = delete;
  ~ProcessState() = default;

  ThreadSlots threads;
  Heap heap;
  std::vector<SemaphoreSet> semaphore_sets;  ///< by identifier
  std::vector<Address> sections;             ///< that marks have named, by number
  Texts texts;                               ///< that string streams have held
  std::optional<ClientSteps> client;         ///< of a lock
};

}  // namespace lockcheck::checker
