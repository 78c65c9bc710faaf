// Rewriting the compiler's output, so that no instruction reaches memory or the machine unseen.
//
// Each instruction that is not plainly harmless gets a call of a hook before it and another after. What it does is not
// judged here, but when a run reaches it (runtime/processor.hpp). The sanitizer's own hooks for plain accesses miss
// some, so they are taken out; it is there only for the orders of atomic operations.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lockcheck::checker {

inline constexpr std::string_view kBeforeHook = "lockcheck_before";
inline constexpr std::string_view kBeforeInlineHook = "lockcheck_before_inline";  ///< in the user's own assembly
inline constexpr std::string_view kAfterHook = "lockcheck_after";

/// Before each jump backwards, in a program or an optimised build. Those may have a loop that touches no shared memory.
inline constexpr std::string_view kLoopHook = "lockcheck_loop";
/// In a program: as a function begins and ends that must run as one step, and as main returns. The frame is whole.
inline constexpr std::string_view kOpenBlockHook = "lockcheck_open_block";
inline constexpr std::string_view kCloseBlockHook = "lockcheck_close_block";
inline constexpr std::string_view kMainReturnsHook = "lockcheck_main_returns";
/// The calls of these change no register.
inline constexpr std::array kHooks{kBeforeHook,    kBeforeInlineHook, kAfterHook,      kLoopHook,
                                   kOpenBlockHook, kCloseBlockHook,   kMainReturnsHook};

/// Called with `this` as a destructor of the user's returns.
inline constexpr std::string_view kDestroyedHook = "lockcheck_destroyed";
/// Takes the place of the sanitizer's handler where an index must be that of an element. It may be called for the last.
inline constexpr std::string_view kElementHook = "lockcheck_element";
/// A function of the plug-in, and the import to which it jumps; see Code::fence_off_unhooked.
inline constexpr std::string_view kUnhookedEntry = "lockcheck_reach_unhooked";
inline constexpr std::string_view kUnhookedHook = "lockcheck_unhooked";

/// So many bytes are left free after each global variable, so that running off its end is noticed. Each such gap has a
/// symbol whose name begins as the next.
inline constexpr std::size_t kGapBytes = 256;
inline constexpr std::string_view kGapSymbol = "lockcheck_gap.";
/// The gap after a thread_local is small, since it is a part of each local state.
inline constexpr std::size_t kThreadLocalGapBytes = 8;

/// What a new stack frame is filled with, so that nothing of an earlier call shows through.
inline constexpr char kBlankStack = '\xA5';
/// A variable of the plug-in that holds eight of them.
inline constexpr std::string_view kBlankWord = "lockcheck_blank";

struct Hooking {
  bool is_optimised = false;
  bool is_program = false;
};
std::string with_hooks(const std::string& assembly, Hooking hooking = {});
/// Whether the loaded function has come from that.
bool has_hooks(std::uintptr_t function);

/// Both are the compiler's output for the same code, but the first was made for the user's dialect of assembly. Returns
/// the second, with the inline assembly of the first.
std::string with_inline_assembly_of(const std::string& in_dialect, const std::string& assembly);

/// The compiler flags that with_hooks() and Fiber rely on.
std::vector<std::string> flags_for_hooks(bool is_optimised, bool is_clang, int major_version);

}  // namespace lockcheck::checker
