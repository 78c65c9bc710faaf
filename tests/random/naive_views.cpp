// c++: each cell has a history of messages, and each thread a view, before which it can neither read nor store.
#include <algorithm>
#include <random/naive_memory.hpp>

namespace lockcheck::tests::naive {
namespace {

bool acquires(std::memory_order order) {
  return order != std::memory_order_relaxed && order != std::memory_order_release;
}
bool releases(std::memory_order order) {
  return order != std::memory_order_relaxed && order != std::memory_order_acquire;
}

void join(View& view, const View& other) {
  for (std::size_t cell = 0; cell < view.size(); ++cell) view[cell] = std::max(view[cell], other[cell]);
}

template <class Change>
void change_views(Backlog& backlog, Change change) {
  change(backlog.fenced);
  for (Knowledge& known : backlog.knowledge) {
    for (View* const view : {&known.current, &known.acquirable, &known.released}) change(*view);
  }
  for (std::vector<Message>& history : backlog.histories) {
    for (Message& message : history) change(message.view);
  }
}

void fence(Backlog& backlog, int me, std::memory_order order) {
  Knowledge& mine = backlog.knowledge[me];
  if (acquires(order)) join(mine.current, mine.acquirable);
  if (order == std::memory_order_seq_cst) {
    join(mine.current, backlog.fenced);
    backlog.fenced = mine.current;
    backlog.fenced.back() = 0;  // the order of fences is no part of happens-before
  }
  if (releases(order)) mine.released = mine.current;
}

void read(Backlog& backlog, int me, const Intent& intent, int place) {
  Knowledge& mine = backlog.knowledge[me];
  mine.current.at(intent.cell) = place;
  join(acquires(intent.order) ? mine.current : mine.acquirable, backlog.histories[intent.cell][place].view);
}

/// The new message goes just after `place`. A read-modify-write continues the release sequence of the message there.
void write(Backlog& backlog, int me, const Intent& intent, int place, int value) {
  change_views(backlog, [&](View& view) { view.at(intent.cell) += view.at(intent.cell) > place ? 1 : 0; });
  Knowledge& mine = backlog.knowledge[me];
  std::vector<Message>& history = backlog.histories[intent.cell];
  mine.current[intent.cell] = place + 1;
  Message message{value, releases(intent.order) ? mine.current : mine.released, intent.kind != Intent::store};
  if (message.is_glued) join(message.view, history[place].view);
  message.view[intent.cell] = place + 1;
  history.insert(history.begin() + place + 1, message);
}

bool is_oldest_readable(const Backlog& backlog, std::size_t cell) {
  return std::ranges::any_of(backlog.knowledge,
                             [&](const Knowledge& known) { return !known.is_retired && known.current[cell] == 0; });
}

void drop_oldest(Backlog& backlog, std::size_t cell) {
  std::vector<Message>& history = backlog.histories[cell];
  history.erase(history.begin());
  history.front().is_glued = false;
  change_views(backlog, [&](View& view) { view[cell] -= view[cell] > 0 ? 1 : 0; });
}

/// Forgets what can no longer matter, and the messages that are past the limit.
void tidy(WeakStep& step, const Situation& now, bool& is_cut) {
  Backlog& backlog = step.backlog;
  Knowledge& mine = backlog.knowledge[now.me];
  join(mine.acquirable, mine.current);
  if (std::ranges::count(now.script.threads[now.me], Op::fence, &Instruction::op) == 0) mine.acquirable = {};
  if (step.option.next.where == Where::finished || step.option.next.failed) mine = {.is_retired = true};
  for (std::size_t cell = 0; cell < backlog.histories.size(); ++cell) {
    const std::vector<Message>& history = backlog.histories[cell];
    // Past the script's variables there are only read-modify-writes, and those can take only the latest message.
    const bool is_variable = int(cell) < kScalars + now.script.size();
    while (history.size() > 1 && !(is_variable && is_oldest_readable(backlog, cell))) drop_oldest(backlog, cell);
    if (int(history.size()) > now.stores) {
      is_cut = true;
      drop_oldest(backlog, cell);
    }
    step.memory[cell] = history.back().value;
  }
}

void track_sections(WeakStep& step, const Situation& now) {
  Backlog& backlog = step.backlog;
  step.races = step.option.feat == Feat::entered && backlog.has_exit && backlog.knowledge[now.me].current.back() == 0;
  if (now.thread.where != Where::critical) return;
  change_views(backlog, [](View& view) { view.back() = 0; });
  backlog.knowledge[now.me].current.back() = 1;
  backlog.has_exit = true;
}

void add_accesses(const Situation& now, const Intent& intent, std::vector<WeakStep>& steps) {
  const std::vector<Message>& history = now.backlog.histories[intent.cell];
  const int latest = int(history.size()) - 1;
  for (int place = now.backlog.knowledge[now.me].current.at(intent.cell); place <= latest; ++place) {
    for (const Option& option : options_of(now.script, now.me, now.thread, history[place].value)) {
      if (option.written && place < latest && history[place + 1].is_glued) continue;
      WeakStep& step = steps.emplace_back(WeakStep{option, now.memory, now.backlog});
      if (intent.kind != Intent::store) read(step.backlog, now.me, intent, place);
      if (option.written) write(step.backlog, now.me, intent, place, *option.written);
      if (place < latest) step.lags_on = intent.cell;
      if (place == latest && option.written) step.appends_to = intent.cell;
    }
  }
}

}  // namespace

std::vector<WeakStep> steps_with_views(const Situation& now, bool& is_cut) {
  const Intent intent = intent_of(now.script, now.me, now.thread);
  std::vector<WeakStep> steps;
  if (intent.cell >= 0) {
    add_accesses(now, intent, steps);
  } else {
    for (const Option& option : options_of(now.script, now.me, now.thread, 0)) {
      steps.push_back({option, now.memory, now.backlog});
      if (intent.kind == Intent::fence) fence(steps.back().backlog, now.me, intent.order);
    }
  }
  for (WeakStep& step : steps) {
    if (now.script.kind == Script::lock) track_sections(step, now);
    tidy(step, now, is_cut);
  }
  return steps;
}

}  // namespace lockcheck::tests::naive
