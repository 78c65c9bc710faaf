#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <lockcheck/checker/front/runtime/thread_slots.hpp>

namespace lockcheck::checker {

std::string ThreadSlots::name_of(int slot) const {
  if (slot == 0) return "main";
  return fmt::format("{} {}", runtime_.shape().cast.role(slot).name, slot);
}

std::optional<int> ThreadSlots::slot_of_detached() {
  for (int slot = 1; reuses_detached_ && slot < int(owners_.size()); ++slot) {
    const auto [creator, index] = owners_[slot];
    if (creator != runtime_.thread() || (runtime_.record().children & thread_bit(index)) == 0) continue;
    const Gate gate = await(slot, Order::relaxed, "look at", 2);
    if (gate.alternative == 1 && (gate.stage != kEnded || !gate.is_detached || gate.task.keeps_slot)) runtime_.refuse();
    move_on(gate.alternative == 1 ? Gate{kIdle} : gate,
            (gate.alternative == 1 ? "reuses the handle of " : "leaves the handle of ") + name_of(slot));
    if (gate.alternative == 1) return slot;
  }
  return std::nullopt;
}

int ThreadSlots::reserve() {
  if (!runtime_.shape().starts_threads)
    runtime_.break_down("starts a thread, which only a program with a main() may do");
  if (const std::optional<int> slot = slot_of_detached()) return *slot;
  ThreadRecord& record = runtime_.record();
  const std::pair owner{runtime_.thread(), std::countr_one(ThreadSet{record.children})};
  const auto slot = int(std::ranges::find(owners_, owner) - owners_.begin());
  if (slot == kMostThreads)
    runtime_.break_down(fmt::format(
        "starts a thread, but a program may have only {}, main among them. A thread counts until its creator joins it",
        kMostThreads));
  if (slot == int(owners_.size())) {
    owners_.push_back(owner);
    runtime_.space().note_thread(slot);
    runtime_.shape().cast.roles.emplace_back();
    runtime_.shape().cast.role_of.push_back(slot);
    runtime_.start_over_if(true);
  }
  record.children |= thread_bit(owner.second);
  return slot;
}

ThreadSlots::Gate ThreadSlots::await(int slot, Order order, const char* verb, int alternatives) {
  const LocationId gate = runtime_.cells().hidden(hidden_key::kFirstThread + slot, [&] {
    return Location{.name = fmt::format("(thread {})", slot),
                    .initial = slot == 0 ? kRunning : kIdle,
                    .text = {},
                    .is_hidden = true,
                    .thread_of = slot};
  });
  const auto [word, alternative] = runtime_.perform(
      {.kind = Kind::update, .location = gate, .order = order, .may_block = true, .alternatives = alternatives},
      {verb, runtime_.site()});
  return {Stage(word % kStages), word / kStages % 2 != 0, tasks_[word / kStages / 2], alternative};
}

ThreadSlots::Gate ThreadSlots::await_started(int slot, Order order, const char* verb) {
  const Gate gate = slot >= 0 && slot < int(owners_.size()) ? await(slot, order, verb) : Gate{kIdle};
  if (gate.stage == kIdle)
    runtime_.fail(fmt::format("{} of a thread that was never started, or is joined already", verb), runtime_.site());
  if (gate.is_detached) runtime_.fail(fmt::format("{} of a thread that is detached", verb), runtime_.site());
  return gate;
}

void ThreadSlots::move_on(const Gate& gate, std::string remark) {
  const auto index = Value(std::ranges::find(tasks_, gate.task) - tasks_.begin());
  if (index == tasks_.size()) tasks_.push_back(gate.task);
  runtime_.wrote((2 * index + (gate.is_detached ? 1 : 0)) * kStages + gate.stage);
  runtime_.remark(runtime_.kept(std::move(remark)), false);
}

void ThreadSlots::reset_thread_locals(Reset reset, const char* verb) {
  const AddressSpace& space = runtime_.space();
  reset_cells(runtime_, space.thread_locals(runtime_.thread()), space.thread_local_bytes(), reset, verb);
}

void ThreadSlots::start(int slot, Task task) {
  runtime_.note_escape(task.argument);
  task.processors = runtime_.record().processors;
  if (await(slot, Order::release, "start").stage != kIdle)
    runtime_.break_down(
        "starts a thread, though one that an earlier thread has started here is not joined yet, which cannot be "
        "modelled");
  move_on({kHandedOver, false, task}, "starts " + name_of(slot));
}

ThreadSlots::Task ThreadSlots::await_task() {
  const Gate gate = await(runtime_.thread(), Order::acquire, "begin");
  if (gate.stage != kHandedOver) runtime_.refuse();
  move_on({kRunning, gate.is_detached}, "begins");
  reset_thread_locals(Reset::initial, "sets up");
  runtime_.record().stack_bytes = gate.task.stack_bytes;
  runtime_.record().processors = gate.task.processors;
  return gate.task;
}

void ThreadSlots::end(Address result) {
  const ThreadRecord& record = runtime_.record();
  if (record.atomic_depth > 0) runtime_.break_down("ends within an atomic block");
  if (runtime_.thread() != 0) note_leaving(false);
  if (runtime_.thread() != 0) reset_thread_locals(Reset::destroyed, "ends the life of");
  const Task outcome{.function = 0, .argument = result, .keeps_slot = record.held_locks > 0 || record.knows_own_id};
  move_on({kEnded, await(runtime_.thread(), Order::release, "end").is_detached, outcome}, "ends");
}

Address ThreadSlots::join(int slot) {
  const Gate gate = await_started(slot, Order::acquire, "join");
  if (gate.stage != kEnded) runtime_.refuse();
  move_on({kIdle}, "joins " + name_of(slot));
  if (owners_[slot].first != runtime_.thread()) return gate.task.argument;
  if (gate.task.keeps_slot) {
    ++runtime_.record().ended_children;
  } else {
    runtime_.record().children &= ~thread_bit(owners_[slot].second);
  }
  return gate.task.argument;
}

void ThreadSlots::detach(int slot) {
  static constexpr std::array kUsersOfHandles{"pthread_self", "pthread_equal", "thrd_current", "thrd_equal"};
  const bool can_tell = std::ranges::any_of(runtime_.image().imports(), [](const Image::Import& import) {
    return std::ranges::count(kUsersOfHandles, import.name) > 0;
  });
  runtime_.start_over_if(std::exchange(reuses_detached_, can_tell) != can_tell);
  const Gate gate = await_started(slot, Order::relaxed, "detach");
  move_on({gate.stage, true, gate.task}, "detaches " + name_of(slot));
}

/// A creator's slot precedes the slots of its threads, so no thread can start in a slot that this loop has passed.
void ThreadSlots::await_all() {
  for (int slot = 1; slot < int(owners_.size()); ++slot) {
    const Gate gate = await(slot, Order::acquire, "outlive");
    if (gate.stage != kIdle && gate.stage != kEnded) runtime_.refuse();
    move_on(gate, "outlives " + name_of(slot));
  }
  runtime_.record().ended_children = std::uint8_t(std::popcount(ThreadSet{runtime_.record().children}));
}

void ThreadSlots::return_from_main() {
  if (!runtime_.sizing().join_all || runtime_.thread() != 0) return;
  int calls = 0;  // main's own, and that of lockcheck_run_main
  if (!runtime_.fiber().find_call([&](const Fiber::Call& /*call*/) { return ++calls > 2; })) await_all();
}

void ThreadSlots::note_leaving(bool ends_process) {
  const ThreadRecord& record = runtime_.record();
  const bool leaves_others =
      std::popcount(ThreadSet{record.children}) > record.ended_children || (ends_process && runtime_.thread() != 0);
  if (leaves_others && !runtime_.sizing().join_all)
    runtime_.shape().unchecked.emplace("whether threads that are not joined would end, which --join-all checks");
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
  auto& role = runtime_.shape().cast.roles[slot];
  role.name = runtime_.kept(fmt::format("{}", fmt::join(functions_[slot], "/")));
  role.start = starts_.try_emplace(role.name, int(starts_.size()) + 1).first->second;
}

}  // namespace lockcheck::checker
