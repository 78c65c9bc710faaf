// The blocks that a protocol class has allocated, so that the checker can notice it keeping state there.
#pragma once

#include <cstdint>
#include <lockcheck/checker/front/classes/host.hpp>
#include <lockcheck/checker/front/classes/step_guard.hpp>
#include <map>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

struct HeapLog {
  /// The log of this thread, in this program or plug-in. heap_hooks.hpp fills it. It is never destroyed, since the
  /// hooks run until the process ends.
  static HeapLog& own() {
    alignas(HeapLog) static thread_local char storage[sizeof(HeapLog)];  // NOLINT(modernize-avoid-c-arrays)
    // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a C hook
    static thread_local auto* const log = new (storage) HeapLog;
    return *log;
  }

  bool is_on = false;
  bool is_busy = false;  ///< the log allocates too
  std::map<std::uintptr_t, std::size_t> blocks;
  HeapLog* of_plugin = nullptr;  ///< it too hears of what is freed here, since the checker frees what it is handed
  StepGuard guard;
};

/// The logged blocks that `roots` lead to, but for those that hold a thread's locals.
std::vector<std::string_view> reachable_blocks(const HeapLog& log, std::vector<std::string_view> roots,
                                               const std::vector<Region>& locals);

}  // namespace lockcheck::checker
