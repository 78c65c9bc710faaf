// Threads that are made as a program runs, for an engine whose threads are fixed.
//
// Each of the engine's threads is a slot, which belongs to one creator and has one gate. Through that the creator hands
// it a function, and a joiner takes the result. Both release and acquire, as the standards ask. A slot is used again
// once its creator has joined it, so a loop that starts and joins threads has finitely many states. But a
// thread that ends with a lock held, or that has asked for its id, keeps its slot: no later thread may be taken for it.
// A detached thread that has ended may or may not pass its slot on. Only code that compares handles can tell.
#pragma once

#include <lockcheck/checker/front/runtime/byte_ranges.hpp>

namespace lockcheck::checker {

class ThreadSlots {
 public:
  struct Task {
    Address function;
    Address argument;  ///< or the result, once it has ended
    std::uint32_t stack_bytes = kUsualStackBytes;
    bool keeps_slot = false;
    std::uint64_t processors = 0;  ///< see ThreadRecord

    bool operator==(const Task&) const = default;
  };

  explicit ThreadSlots(Runtime& runtime) : runtime_(runtime) {}

  // For the running thread.

  /// The slot for the next thread that it starts.
  int reserve();
  void start(int slot, Task task);
  Task await_task();
  void end(Address result);
  Address join(int slot);
  void detach(int slot);
  void await_all();
  /// Called as any call of main returns, while its frame is still there: threads often use its variables.
  void return_from_main();
  /// The thread ends, or ends the process. Unless it has joined all that it has started, the report names --join-all.
  void note_leaving(bool ends_process);
  /// Called when the thread stops in the user's code. Names its slot after the outermost function there.
  void note_function();

 private:
  enum Stage : Value { kIdle, kHandedOver, kRunning, kEnded, kStages };

  struct Gate {
    Stage stage;
    bool is_detached = false;
    Task task{};
    int alternative = 0;  ///< of the step that has read it
  };

  std::optional<int> slot_of_detached();
  Gate await(int slot, Order order, const char* verb, int alternatives = 1);
  Gate await_started(int slot, Order order, const char* verb);
  void move_on(const Gate& gate, std::string remark);
  void reset_thread_locals(Reset reset, const char* verb);
  [[nodiscard]] std::string name_of(int slot) const;

  Runtime& runtime_;
  std::vector<std::pair<int, int>> owners_{{-1, 0}};  ///< by slot: its creator, and which of that one's slots it is
  std::vector<Task> tasks_{{0, 0}};                   ///< a gate holds an index of these
  std::array<std::set<std::string>, kMostThreads> functions_;
  std::set<std::pair<int, Address>> named_;
  std::map<std::string, int> starts_;  ///< a number for each name of a role; see prove_swap
  bool reuses_detached_ = false;
};

}  // namespace lockcheck::checker
