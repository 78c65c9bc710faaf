// Stand-ins for system calls: the futex, and what tells a thread where and who it is.
#include <fmt/format.h>
#include <linux/futex.h>
#include <sys/syscall.h>

#include <cerrno>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::uint64_t error(int number) { return std::uint64_t(-number); }

/// The checks come in the kernel's order.
std::uint64_t futex(Runtime& runtime, const Arguments& arguments) {
  const auto [word, flags, value, timeout] = std::tuple(arguments[0], int(arguments[1]), arguments[2], arguments[3]);
  const int operation = flags & FUTEX_CMD_MASK;
  const bool waits = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
  if (!waits && operation != FUTEX_WAKE && operation != FUTEX_WAKE_BITSET) {
    runtime.break_down(fmt::format("calls futex with operation {}, which cannot be modelled", operation));
  }
  if (waits && timeout != 0 && !is_valid_time(runtime, timeout, false)) return error(EINVAL);
  if ((flags & FUTEX_CLOCK_REALTIME) != 0 && operation != FUTEX_WAIT_BITSET) return error(ENOSYS);
  const auto bits = operation >= FUTEX_WAIT_BITSET ? std::uint32_t(arguments[5]) : FUTEX_BITSET_MATCH_ANY;
  if (bits == 0 || word % kWord != 0) return error(EINVAL);
  const Channel channel = (flags & FUTEX_PRIVATE_FLAG) != 0 ? Channel::private_futex : Channel::shared_futex;
  Access access(runtime, word,
                waits ? runtime.piece(word, kWord, Cells::Use::atomic) : runtime.piece_to_wake(word, kWord));
  if (!waits) {
    const bool is_users = runtime.debug().site_of(runtime.fiber().next_instruction()).line != 0;
    if (is_users && runtime.process().heap.may_be_freed(word))
      runtime.shape().unchecked.emplace("a late futex wake that finds a sleeper in a freed block's next life");
    const int count = std::max(int(value), 1);  // the kernel wakes one even when asked for none
    return access->futex_wake(count, access.site(), runtime.shape().threads() - 1, channel, bits);
  }
  access->allow_interruption(runtime.may_be_interrupted());
  const auto end = access->futex_wait(value, timeout != 0, access.site(), channel, bits);
  if (end != Operations::kExpired)
    return end == Operations::kAwoke ? 0 : error(end == Operations::kInterrupted ? EINTR : EAGAIN);
  const Value time = nanoseconds_at(runtime, timeout);
  operation == FUTEX_WAIT ? runtime.sleep(time) : runtime.sleep(0, time);
  return error(ETIMEDOUT);
}

std::uint64_t library_call(Runtime& runtime, const Arguments& arguments) {
  const bool has_bitset = arguments[0] == SYS_futex && (int(arguments[2]) & FUTEX_CMD_MASK) >= FUTEX_WAIT_BITSET;
  const std::uint64_t result = system_call(runtime, {arguments[0],
                                                     {arguments[1], arguments[2], arguments[3], arguments[4], 0,
                                                      has_bitset ? argument_on_stack(runtime) : 0}});
  return std::int64_t(result) < 0 ? fail_with(runtime, -int(result)) : result;
}

}  // namespace

std::uint64_t system_call(Runtime& runtime, const SystemCall& call) {
  const auto& [number, arguments] = call;
  switch (number) {
    case SYS_futex:
      return futex(runtime, arguments);
    case SYS_gettid:
      runtime.note_own_id();
      return thread_id(runtime.thread());
    case SYS_getpid:
      return kProcessId;
    case SYS_sched_yield:
      return 0;
    case SYS_nanosleep:
      if (!is_valid_time(runtime, arguments[0], false)) return error(EINVAL);
      return sleep_for(runtime, nanoseconds_at(runtime, arguments[0])) ? 0 : error(EINTR);
    default:
      runtime.break_down(fmt::format("makes system call {}, which cannot be modelled", number));
  }
}

void add_kernel(StandIns& all) {
  all["syscall"] = {5, library_call};
  all["lockcheck_wait"] = {3,
                           [](Runtime& runtime, const Arguments& arguments) {
                             Value old = 0;
                             const int bytes = int(arguments[1]);
                             if (bytes > int(sizeof old))
                               runtime.break_down("waits on an atomic of more than 8 bytes, which cannot be modelled");
                             runtime.read(arguments[2], &old, bytes);
                             Access(runtime, arguments[0], bytes)->atomic_wait(old, runtime.site());
                             return 0;
                           },
                           true};
  all["lockcheck_notify"] = {3,
                             [](Runtime& runtime, const Arguments& arguments) {
                               Access(runtime, arguments[0], runtime.piece_to_wake(arguments[0], int(arguments[1])))
                                   ->notify(int(arguments[2]) != 0, runtime.site());
                               return 0;
                             },
                             true};
}

}  // namespace lockcheck::checker
