#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/runtime/thread_slots.hpp>

namespace lockcheck::checker {

std::string ThreadSlots::name_of(int slot) const {
  return fmt::format("{} {}", runtime_.shape().cast.role(slot).name, slot);
}

int ThreadSlots::reserve() {
  if (!runtime_.shape().starts_threads)
    runtime_.break_down("starts a thread, which only a program with a main() may do");
  ThreadRecord& record = runtime_.record();
  const std::pair owner{runtime_.thread(), std::countr_one(std::uint16_t{record.children})};
  const auto slot = int(std::ranges::find(owners_, owner) - owners_.begin());
  if (slot == kMaxThreads)
    runtime_.break_down(fmt::format(
        "starts a thread, but a program may have only {}, main among them. A thread counts until its creator joins it",
        kMaxThreads));
  if (slot == int(owners_.size())) {
    owners_.push_back(owner);
    runtime_.shape().cast.roles.emplace_back();
    runtime_.shape().cast.role_of.push_back(slot);
    runtime_.start_over_if(true);
  }
  record.children |= 1U << unsigned(owner.second);
  return slot;
}

Value ThreadSlots::await(int slot, Order order, const char* verb) {
  const LocationId gate = runtime_.cells().hidden(slot, [&] {
    return Location{.name = fmt::format("(thread {})", slot), .text = {}, .is_hidden = true, .thread_of = slot};
  });
  return runtime_
      .perform({.kind = Kind::update, .location = gate, .order = order, .may_block = true}, {verb, runtime_.site()})
      .value;
}

void ThreadSlots::move_on(Stage stage, Task task, std::string remark) {
  const auto index = Value(std::ranges::find(tasks_, task) - tasks_.begin());
  if (index == tasks_.size()) tasks_.push_back(task);
  runtime_.wrote(index * kStages + stage);
  runtime_.remark(runtime_.kept(std::move(remark)), false);
}

void ThreadSlots::start(int slot, Task task) {
  runtime_.note_escape(task.argument);
  if (await(slot, Order::release, "start") != kIdle)
    runtime_.break_down(
        "starts a thread, though one that an earlier thread has started here is not joined yet, which cannot be "
        "modelled");
  move_on(kHandedOver, task, "starts " + name_of(slot));
}

ThreadSlots::Task ThreadSlots::await_task() {
  const Value word = await(runtime_.thread(), Order::acquire, "begin");
  if (word % kStages != kHandedOver) runtime_.refuse();
  move_on(kRunning, {}, "begins");
  return tasks_[word / kStages];
}

void ThreadSlots::end(Address result) {
  await(runtime_.thread(), Order::release, "end");
  move_on(kEnded, {0, result}, "ends");
}

Address ThreadSlots::join(int slot) {
  if (slot >= 0 && ((runtime_.record().detached >> unsigned(slot)) & 1U) != 0)
    runtime_.fail("join of a thread that is detached", runtime_.site());
  const Value word = slot > 0 && slot < int(owners_.size()) ? await(slot, Order::acquire, "join") : kIdle;
  if (word == kIdle) runtime_.fail("join of a thread that was never started, or is joined already", runtime_.site());
  if (word % kStages != kEnded) runtime_.refuse();
  move_on(kIdle, {}, "joins " + name_of(slot));
  if (owners_[slot].first == runtime_.thread()) runtime_.record().children &= ~(1U << unsigned(owners_[slot].second));
  return tasks_[word / kStages].argument;
}

/// A creator's slot precedes the slots of its threads, so no thread can start in a slot that this loop has passed.
void ThreadSlots::await_all() {
  for (int slot = 1; slot < int(owners_.size()); ++slot) {
    const Value word = await(slot, Order::acquire, "outlive");
    if (word != kIdle && word % kStages != kEnded) runtime_.refuse();
    runtime_.wrote(word);
    runtime_.remark(runtime_.kept("outlives " + name_of(slot)), false);
  }
}

void ThreadSlots::note_function() {
  const int slot = runtime_.thread();
  Address outermost = 0;
  runtime_.fiber().find_call([&](const Fiber::Call& call) {
    if (runtime_.debug().site_of(call.next_instruction).line != 0) outermost = call.next_instruction;
    return false;
  });
  if (slot == 0 || outermost == 0 || !named_.emplace(slot, outermost).second) return;
  const std::string name = runtime_.debug().function_name_at(outermost);
  // Destructors and the like run after the thread's function, and a move of its arguments before.
  if (name.starts_with('~') && !functions_[slot].empty()) return;
  functions_[slot].insert(name);
  runtime_.shape().cast.roles[slot].name = runtime_.kept(fmt::format("{}", fmt::join(functions_[slot], "/")));
}

}  // namespace lockcheck::checker
