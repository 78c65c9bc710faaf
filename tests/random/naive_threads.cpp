// What one thread of a script can do.
#include <random/naive.hpp>

namespace lockcheck::tests::naive {
namespace {

int first_mutex(const Script& script) { return kScalars + script.size(); }

/// The thread has finished an instruction.
Option after(const Script& script, int me, Thread thread, bool equal, std::optional<int> written = {},
             bool spurious = false) {
  const Instruction& instruction = script.threads[me][thread.at];
  equal = equal || thread.is_unlucky;
  const bool counts = !equal && instruction.patience > 0;
  const bool is_tired = counts && thread.turns + 1 == instruction.patience;
  const int target = equal ? instruction.if_equal : is_tired ? instruction.when_tired : instruction.otherwise;
  Option option{{thread.where, target, Stage::ready, thread.reg, thread.reads}, written, Feat::none, spurious};
  option.next.turns = is_tired ? 0 : thread.turns + (counts ? 1 : 0);
  if (instruction.asserts && !equal) {
    option.next = {.where = thread.where, .reads = thread.reads, .failed = true};
  } else if (target < 0 && thread.where == Where::operation) {
    option.next.at = initial_thread(script, me).at;
    option.next.where = target == kFinished ? Where::finished : target == kRest ? Where::remainder : Where::operation;
    option.feat = target == kTryAgain ? Feat::gave_up : Feat::succeeded;
  } else if (target < 0) {
    const bool enters = thread.where == Where::lock && target != kGaveUp;
    option.next = enters ? Thread{.where = Where::critical, .reads = thread.reads} : Thread{};
    option.feat = enters ? Feat::entered : thread.where == Where::lock ? Feat::gave_up : Feat::released;
  }
  return option;
}

std::vector<Option> outside_a_call(const Script& script, Thread thread) {
  if (thread.where == Where::critical)
    return {{{.where = Where::unlock, .at = thread.reads ? 3 : 1, .reads = thread.reads}}};
  if (script.kind == Script::program)
    return {{{.where = Where::operation, .at = thread.at, .reg = thread.reg, .turns = thread.turns}}};
  std::vector<Option> calls{{{.where = Where::lock}}};
  if (script.kind == Script::read_write_lock) calls.push_back({{.where = Where::lock, .at = 2, .reads = true}});
  return calls;
}

std::vector<Option> at_a_gate(const Script& script, int me, Thread thread, int word) {
  const Instruction& instruction = script.threads[me][thread.at];
  const Op op = thread.stage == Stage::waking ? Op::lock : instruction.op;
  if (op == Op::release) return {after(script, me, thread, true, word + 1)};
  if (op == Op::lock && word == 0) return {after(script, me, thread, !thread.timed_out, me + 1)};
  if (op == Op::acquire && word > 0) return {after(script, me, thread, true, word - 1)};
  if (op == Op::lock || op == Op::acquire) {
    return intent_of(script, me, thread).timed ? std::vector{after(script, me, thread, false)} : std::vector<Option>{};
  }
  if (word != me + 1) return {{{.where = thread.where, .reads = thread.reads, .failed = true}, word}};
  if (op == Op::unlock) return {after(script, me, thread, true, 0)};
  thread.stage = Stage::asleep;
  return {{thread, 0}};
}

}  // namespace

Memory initial_memory(const Script& script) {
  Memory memory(first_mutex(script) + 4);
  memory[first_mutex(script) + 2] = 1;
  return memory;
}

Thread initial_thread(const Script& script, int me) {
  return script.kind == Script::program ? Thread{Where::operation, me < script.first_role ? 0 : 1} : Thread{};
}

Thread woken(Thread sleeper) {
  sleeper.stage = Stage::waking;
  return sleeper;
}

Intent intent_of(const Script& script, int me, const Thread& thread) {
  if (thread.failed || thread.where == Where::finished) return {};
  if (thread.where == Where::remainder || thread.where == Where::critical) return {Intent::local};
  const Instruction& instruction = script.threads[me][thread.at];
  const int variable = script.variable_of(instruction, me, thread.reg);
  const int mutex = first_mutex(script) + instruction.variable;
  const int semaphore = first_mutex(script) + 2;
  const int tally = semaphore + 1;
  const int condition = tally + 1;
  const auto access = [&](Intent::Kind kind, int cell) {
    return Intent{.kind = kind, .cell = cell, .order = instruction.order};
  };
  const auto taking = [](int cell, bool timed) {
    return Intent{Intent::gate, cell, 0, true, timed, std::memory_order_acquire};
  };
  const auto giving = [](int cell) {
    return Intent{.kind = Intent::gate, .cell = cell, .order = std::memory_order_release};
  };
  if (instruction.tallies && !thread.tallied)
    return {.kind = Intent::modify, .cell = tally, .order = std::memory_order_relaxed};
  const bool on_futex = instruction.op == Op::futex_wait;
  if (thread.stage == Stage::asleep) return {Intent::sleep, on_futex ? variable : condition, 0, true};
  if (thread.stage == Stage::waking) return on_futex ? Intent{Intent::local} : taking(mutex, false);
  switch (instruction.op) {
    case Op::load:
      return access(Intent::load, variable);
    case Op::store:
      return access(Intent::store, variable);
    case Op::exchange:
    case Op::toggle:
    case Op::cas:
      return access(Intent::modify, variable);
    case Op::weak_cas:
      return access(Intent::weak_modify, variable);
    case Op::fence:
      return {.kind = Intent::fence,
              .order = instruction.order == std::memory_order_relaxed ? std::memory_order_acq_rel : instruction.order};
    case Op::choose:
      return {Intent::local};
    case Op::futex_wait:
      return {Intent::futex_compare, variable, 0, true};
    case Op::futex_wake:
      return {Intent::wake, variable, script.evaluate(instruction.value, me, thread.reg)};
    case Op::lock:
      return taking(mutex, instruction.timed);
    case Op::unlock:
    case Op::wait:
      return giving(mutex);
    case Op::acquire:
      return taking(semaphore, instruction.timed);
    case Op::release:
      return giving(semaphore);
    default:
      return {Intent::wake, condition, instruction.op == Op::signal ? 1 : script.size()};
  }
}

std::vector<Option> options_of(const Script& script, int me, const Thread& thread, int value) {
  const Intent intent = intent_of(script, me, thread);
  if (intent.kind == Intent::nothing) return {};
  if (thread.where == Where::remainder || thread.where == Where::critical) return outside_a_call(script, thread);
  if (intent.kind == Intent::gate) return at_a_gate(script, me, thread, value);
  const Instruction& instruction = script.threads[me][thread.at];
  const int operand = script.evaluate(instruction.value, me, thread.reg);
  const bool equal = value == script.evaluate(instruction.compared, me, thread.reg);
  Thread next = thread;
  std::vector<Option> options;
  if (instruction.tallies && !thread.tallied) {
    next.tallied = true;
    next.is_unlucky = value == instruction.unlucky;
    return {{next, (value + 1) % script.tally_modulus}};
  }
  if (thread.stage == Stage::asleep) {
    next = woken(thread);
    if (script.spurious_wakeups) options.push_back({.next = next, .spurious = true});
    next.timed_out = true;
    if (instruction.timed) options.push_back({next});
    return options;
  }
  if (thread.stage == Stage::waking) return {after(script, me, thread, !thread.timed_out)};
  switch (instruction.op) {
    case Op::load:
    case Op::exchange:
    case Op::toggle:
      next.reg = value;
      if (instruction.op == Op::load) return {after(script, me, next, equal)};
      return {after(script, me, next, equal, instruction.op == Op::toggle ? value ^ 1 : operand)};
    case Op::cas:
    case Op::weak_cas:
      if (!equal) return {after(script, me, thread, false)};
      options.push_back(after(script, me, thread, true, operand));
      if (instruction.op == Op::weak_cas) options.push_back(after(script, me, thread, false, {}, true));
      return options;
    case Op::store:
      return {after(script, me, thread, true, operand)};
    case Op::choose:
      return {after(script, me, thread, true), after(script, me, thread, false)};
    case Op::futex_wait:
      next.stage = Stage::asleep;
      return {value == operand ? Option{next} : after(script, me, thread, true)};
    default:
      return {after(script, me, thread, true)};
  }
}

}  // namespace lockcheck::tests::naive
