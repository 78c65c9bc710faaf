#include <algorithm>
#include <bit>
#include <lockcheck/checker/front/runtime/private_loops.hpp>

namespace lockcheck::checker {
namespace {

using Flow = Instruction::Flow;
using Body = std::vector<const Instruction*>;

constexpr std::size_t kFirstLook = 1024;
constexpr std::size_t kLongestCycle = 64;
/// After so many turns, a program's loop runs on without its hook.
constexpr std::size_t kMostWatchedTurns = 16 * kFirstLook + kLongestCycle;

bool overlap(const MemoryOperand& one, const MemoryOperand& other) {
  return one.base == other.base && one.displacement < other.displacement + other.bytes &&
         other.displacement < one.displacement + one.bytes;
}

/// It cannot fault or call, and it names each variable that it touches.
bool is_simple(const Instruction* instruction) {
  const auto is_named = [](const MemoryOperand& operand) { return operand.is_frame_slot() || operand.is_absolute(); };
  const Flow flow = instruction->flow;
  return instruction->role == Instruction::Role::ordinary && std::ranges::all_of(instruction->memory, is_named) &&
         (flow == Flow::next || ((flow == Flow::branch || flow == Flow::jump) && instruction->target)) &&
         std::string_view(instruction->mnemonic).find("div") == std::string_view::npos;
}

/// Whether no branch depends on anything that the loop changes, as in `while (!copy) ++spins;`.
bool has_steady_branches(const Body& body) {
  std::vector<MemoryOperand> written;
  std::set<Address> targets;
  for (const Instruction* const instruction : body) {
    std::ranges::copy_if(instruction->memory, std::back_inserter(written), &MemoryOperand::writes);
    if (instruction->target) targets.insert(*instruction->target);
  }
  const auto varies = [&](const MemoryOperand& operand) {
    return operand.reads && std::ranges::any_of(written, [&](const auto& other) { return overlap(operand, other); });
  };
  RegisterSet steady = frame_registers();
  Address done = 0;
  for (const Instruction* const instruction : body) {
    // A target may be a hook, which is not in the body.
    if (targets.upper_bound(done) != targets.upper_bound(instruction->address)) steady = frame_registers();
    done = instruction->address;
    const bool is_steady = (instruction->uses & ~steady).none() && std::ranges::none_of(instruction->memory, varies);
    if (!is_steady && instruction->flow == Flow::branch) return false;
    steady = is_steady ? steady | instruction->overwrites : frame_registers();
  }
  return true;
}

}  // namespace

void PrivateLoops::turn() {
  const auto take_step = [&] {
    runtime_.perform({.kind = Kind::local}, {"loops, and reads no shared memory", runtime_.site()});
  };
  // The thread then stays here, or a count of its turns would make each a new state.
  ThreadRecord& record = runtime_.record();
  if (record.loops_for_ever) runtime_.history().reset();
  ++turns_;
  if (runtime_.shape().has_exit && keeps_its_course()) record.loops_for_ever = true;
  if (repeats_state() || record.loops_for_ever || !runtime_.history().bytes().empty()) take_step();
  if (!runtime_.shape().has_exit || turns_ < kMostWatchedTurns) return;
  code_.suspend_hook(start_of_direct_call(runtime_.fiber().next_instruction()));
  has_skipped_ = true;
  turns_ = 0;
}

/// Brent's search for a cycle: the state at each power of two is compared with the next few.
bool PrivateLoops::repeats_state() {
  const std::size_t since = turns_ - std::bit_floor(turns_);
  if (turns_ < kFirstLook || since > kLongestCycle) return false;
  std::string& now = runtime_.scratch();
  now.assign(pointer_to(runtime_.space().thread_locals(runtime_.thread())), runtime_.space().thread_local_bytes());
  runtime_.cells().private_globals().save(runtime_.thread(), now);
  runtime_.fiber().save(now);
  if (since == 0) earlier_state_ = now;
  return since > 0 && now == earlier_state_;
}

/// If two hooks in a row are the same one, in the same call, then the thread has gone round this loop between them.
/// With steady branches it does so for ever.
bool PrivateLoops::keeps_its_course() {
  if (has_skipped_ || turns_ / 2 != kFirstLook) return false;
  std::vector<Address> calls;
  runtime_.fiber().find_call([&](const Fiber::Call& call) {
    calls.push_back(call.next_instruction);
    return false;
  });
  const bool has_gone_round = turns_ % 2 == 1 && calls == earlier_calls_;
  earlier_calls_ = std::move(calls);
  const Instruction& jump = code_.at(runtime_.fiber().next_instruction());
  if (!has_gone_round || !jump.target || *jump.target > jump.address) return false;
  Body body;
  Address at = *jump.target;
  for (; at < jump.end() && code_.at(at).length > 0; at = code_.at(at).end()) {
    if (!code_.is_hook(code_.at(at))) body.push_back(&code_.at(at));
  }
  return at == jump.end() && std::ranges::all_of(body, is_simple) && has_steady_branches(body);
}

}  // namespace lockcheck::checker
