// Rewriting the compiler's output, so that no instruction reaches memory or the machine unseen.
//
// Each instruction that is not plainly harmless gets a call of a hook before it and another after. What it does is not
// judged here, but when a run reaches it (runtime/processor.hpp). The sanitizer's own hooks for plain accesses miss
// some, so they are taken out; it is there only for the orders of atomic operations.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

inline constexpr std::string_view kBeforeHook = "lockcheck_before";
inline constexpr std::string_view kBeforeInlineHook = "lockcheck_before_inline";  ///< in the user's own assembly
inline constexpr std::string_view kAfterHook = "lockcheck_after";

/// What a new stack frame is filled with, so that nothing of an earlier call shows through.
inline constexpr char kBlankStack = -1;
/// A variable of the plug-in that holds eight of them.
inline constexpr std::string_view kBlankWord = "lockcheck_blank";

std::string with_hooks(const std::string& assembly);

/// The compiler flags that with_hooks() and Fiber rely on.
std::vector<std::string> flags_for_hooks();

}  // namespace lockcheck::checker
