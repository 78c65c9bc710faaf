// tso: each thread's stores wait in its own queue.
#include <algorithm>
#include <random/naive_memory.hpp>

namespace lockcheck::tests::naive {
namespace {

bool waits_for_buffer(const Intent& intent) {
  if (intent.kind == Intent::store || intent.kind == Intent::fence) return intent.order == std::memory_order_seq_cst;
  return intent.kind == Intent::modify || intent.kind == Intent::weak_modify || intent.kind == Intent::gate;
}

int value_seen(const Situation& now, int cell) {
  int value = cell < 0 ? 0 : now.memory[cell];
  for (const auto& [target, stored] : now.backlog.buffers[now.me]) {
    if (target == cell) value = stored;
  }
  return value;
}

int stores_kept(const Backlog& backlog, int cell) {
  int count = 1;
  for (const Buffer& buffer : backlog.buffers)
    count += int(std::ranges::count(buffer, cell, &Buffer::value_type::first));
  return count;
}

WeakStep flush(const Situation& now) {
  WeakStep step{{now.thread}, now.memory, now.backlog, true};
  Buffer& buffer = step.backlog.buffers[now.me];
  step.memory[buffer.front().first] = buffer.front().second;
  buffer.erase(buffer.begin());
  return step;
}

}  // namespace

std::vector<WeakStep> steps_with_buffers(const Situation& now, bool& is_cut) {
  const Intent intent = intent_of(now.script, now.me, now.thread);
  const bool is_direct = waits_for_buffer(intent);
  std::vector<WeakStep> steps;
  if (!now.backlog.buffers[now.me].empty()) {
    steps.push_back(flush(now));
    if (is_direct) return steps;
  }
  if (intent.kind == Intent::store && !is_direct && stores_kept(now.backlog, intent.cell) >= now.stores) {
    is_cut = true;
    return steps;
  }
  for (const Option& option : options_of(now.script, now.me, now.thread, value_seen(now, intent.cell))) {
    WeakStep& step = steps.emplace_back(WeakStep{option, now.memory, now.backlog});
    if (option.written && is_direct) step.memory[intent.cell] = *option.written;
    if (option.written && !is_direct) step.backlog.buffers[now.me].emplace_back(intent.cell, *option.written);
  }
  return steps;
}

}  // namespace lockcheck::tests::naive
