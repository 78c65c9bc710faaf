// The whole state graph of a script, with every edge stored, and the properties read off it one by one.
#include <algorithm>
#include <bit>
#include <functional>
#include <map>
#include <random/naive_memory.hpp>

namespace lockcheck::tests::naive {
namespace {

struct World {
  std::vector<Thread> threads;
  Memory memory;
  std::set<int> storing{};  ///< threads whose store has begun; the next two are among them
  std::set<int> ordered{};
  std::set<int> overlapped{};
  Backlog backlog{};
  auto operator<=>(const World&) const = default;
};

struct Edge {
  int to;
  int thread;  ///< or the number of threads more, for that thread's store buffer
  Feat feat;
  bool spurious;
  int lags_on = -1;  ///< see WeakStep
  int appends_to = -1;
};

class Explorer {
 public:
  Explorer(const Script& script, Rules rules, std::vector<std::set<int>> ranges)
      : script_(script), rules_(rules), ranges_(std::move(ranges)), values_(initial_memory(script).size()) {}

  [[nodiscard]] const std::vector<std::set<int>>& values() const { return values_; }

  std::optional<Answer> run() {
    World start{{}, initial_memory(script_)};
    for (int me = 0; me < script_.size(); ++me) start.threads.push_back(initial_thread(script_, me));
    start.backlog = initial_backlog(script_, rules_);
    number(start, 0);
    while (edges_.size() < worlds_.size()) {
      if (worlds_.size() > rules_.most_states) return std::nullopt;
      expand(int(edges_.size()));
    }
    Answer answer;
    answer.is_cut = !cuts_.empty();
    const bool judges_waiting = rules_.judges_waiting && script_.kind != Script::program;
    for (std::size_t world = 0; world < worlds_.size(); ++world) judge(world, answer);
    answer.sections_race = has_race_ || answer.steps_to_conflict.has_value();
    for (int me = 0; me < script_.size(); ++me) judge_progress(me, answer);
    if (judges_waiting) answer.bypass = bypass();
    for (int me = 0; judges_waiting && me < script_.size(); ++me)
      answer.jumps_queue = answer.jumps_queue || is_jumped(me);
    for (const auto& [cell, users] : users_) {
      if (users.size() < 2 || !written_.contains(cell)) answer.all_accesses_are_steps = false;
    }
    return answer;
  }

 private:
  int number(const World& world, int depth) {
    const auto [entry, fresh] = numbers_.try_emplace(world, int(worlds_.size()));
    if (fresh) {
      worlds_.push_back(world);
      depths_.push_back(depth);
    }
    return entry->second;
  }

  void expand(int from) {
    const World world = worlds_[from];
    edges_.emplace_back();
    for (std::size_t cell = 0; cell < values_.size(); ++cell) values_[cell].insert(world.memory[cell]);
    for (int me = 0; me < script_.size(); ++me) {
      const Intent intent = intent_of(script_, me, world.threads[me]);
      if (intent.kind >= Intent::load && intent.kind <= Intent::weak_modify) users_[intent.cell].insert(me);
      if (intent.kind >= Intent::store && intent.kind <= Intent::weak_modify) written_.insert(intent.cell);
      if (rules_.model != Rules::sc) {
        step_weakly(from, me, intent.cell);
        continue;
      }
      if (intent.kind == Intent::store && rules_.registers != Rules::atomic) {
        store_slowly(from, me, intent.cell);
        continue;
      }
      for (const int value : readable(world, intent.cell)) {
        for (const Option& option : options_of(script_, me, world.threads[me], value)) {
          World next = world;
          next.threads[me] = option.next;
          if (option.written) next.memory[intent.cell] = *option.written;
          for (const World& ending : intent.kind == Intent::wake ? wakings(world, next, intent) : std::vector{next}) {
            const int to = number(ending, depths_[from] + 1);
            edges_[from].push_back({to, me, option.feat, option.spurious});
          }
        }
      }
    }
  }

  void step_weakly(int from, int me, int cell) {
    const World world = worlds_[from];
    const auto steps_of = rules_.model == Rules::tso ? steps_with_buffers : steps_with_views;
    bool is_cut = false;
    for (WeakStep& step :
         steps_of({script_, me, world.threads[me], world.memory, world.backlog, rules_.stores}, is_cut)) {
      World next{.threads = world.threads, .memory = std::move(step.memory), .backlog = std::move(step.backlog)};
      next.threads[me] = step.option.next;
      has_race_ = has_race_ || step.races;
      if (step.option.written) values_[cell].insert(*step.option.written);
      const int to = number(next, depths_[from] + 1);
      edges_[from].push_back({to, step.is_flush ? script_.size() + me : me, step.option.feat, step.option.spurious,
                              step.lags_on, step.appends_to});
    }
    if (is_cut) cuts_.emplace(from, me);
  }

  [[nodiscard]] std::vector<int> storing_to(const World& world, int cell) const {
    std::vector<int> threads;
    std::ranges::copy_if(world.storing, std::back_inserter(threads),
                         [&](int thread) { return intent_of(script_, thread, world.threads[thread]).cell == cell; });
    return threads;
  }

  [[nodiscard]] std::set<int> readable(const World& world, int cell) const {
    if (cell < 0 || cell >= int(world.memory.size())) return {0};
    std::set<int> values{world.memory[cell]};
    for (const int thread : storing_to(world, cell)) {
      if (rules_.registers == Rules::safe) values.insert(ranges_[cell].begin(), ranges_[cell].end());
      if (rules_.registers == Rules::regular)
        values.insert(options_of(script_, thread, world.threads[thread], 0)[0].written.value());
    }
    return values;
  }

  void store_slowly(int from, int me, int cell) {
    World next = worlds_[from];
    const Option option = options_of(script_, me, next.threads[me], 0)[0];
    const auto add = [&](Feat feat) {
      const int to = number(next, depths_[from] + 1);
      edges_[from].push_back({to, me, feat, false});
    };
    if (!next.storing.contains(me)) {
      for (const int other : rules_.registers == Rules::safe ? storing_to(next, cell) : std::vector<int>{})
        next.overlapped.insert({me, other});
      next.storing.insert(me);
      return add(Feat::none);
    }
    if (rules_.registers == Rules::regular && next.ordered.insert(me).second) {
      next.memory[cell] = option.written.value();
      return add(Feat::none);
    }
    const std::set<int> left = next.overlapped.contains(me)
                                   ? ranges_[cell]
                                   : std::set{next.ordered.contains(me) ? next.memory[cell] : option.written.value()};
    for (std::set<int>* const marks : {&next.storing, &next.ordered, &next.overlapped}) marks->erase(me);
    next.threads[me] = option.next;
    for (const int value : left) {
      next.memory[cell] = value;
      add(option.feat);
    }
  }

  [[nodiscard]] std::vector<World> wakings(const World& before, const World& after, const Intent& wake) const {
    unsigned sleepers = 0;
    for (int other = 0; other < script_.size(); ++other) {
      const Intent intent = intent_of(script_, other, before.threads[other]);
      if (intent.kind == Intent::sleep && intent.cell == wake.cell) sleepers |= 1U << other;
    }
    std::vector<World> worlds;
    for (unsigned chosen = 0; chosen <= sleepers; ++chosen) {
      if ((chosen & ~sleepers) != 0 || std::popcount(chosen) != std::min(wake.wakes, std::popcount(sleepers))) continue;
      worlds.push_back(after);
      for (int other = 0; other < script_.size(); ++other) {
        if (((chosen >> other) & 1U) != 0) worlds.back().threads[other] = woken(before.threads[other]);
      }
    }
    return worlds;
  }

  void judge(std::size_t index, Answer& answer) const {
    const std::vector<Thread>& threads = worlds_[index].threads;
    const auto inside = std::ranges::count(threads, Where::critical, &Thread::where);
    const bool writer_inside =
        std::ranges::any_of(threads, [](const Thread& one) { return one.where == Where::critical && !one.reads; });
    if (inside > 1 && writer_inside && !answer.steps_to_conflict) answer.steps_to_conflict = depths_[index];
    const bool over = std::ranges::count(threads, Where::finished, &Thread::where) == script_.size() &&
                      std::ranges::all_of(worlds_[index].backlog.buffers, &Buffer::empty);
    const bool ends_wrongly = over && script_.final_value >= 0 && worlds_[index].memory[0] != script_.final_value;
    if (ends_wrongly || std::ranges::any_of(threads, &Thread::failed)) answer.assertion_fails = true;
  }

  void judge_progress(int me, Answer& answer) const {
    const auto stalls = [&](Where where, Feat never_by_anyone) {
      const bool may_retry = never_by_anyone == Feat::succeeded;
      std::vector<int> staying;
      for (std::size_t world = 0; world < worlds_.size(); ++world) {
        if (worlds_[world].threads[me].where == where) staying.push_back(int(world));
      }
      return has_fair_run(staying, [&](const Edge& edge) {
        return !edge.spurious &&
               (edge.feat == Feat::none || (edge.feat != never_by_anyone && (edge.thread != me || may_retry)));
      });
    };
    for (const auto& [where, progress] :
         {std::pair{Where::lock, Feat::entered}, std::pair{Where::unlock, Feat::released},
          std::pair{Where::operation, Feat::succeeded}}) {
      if (where == Where::lock) answer.starves_in_lock = answer.starves_in_lock || stalls(where, Feat::none);
      answer.starves = answer.starves || (where == Where::lock ? answer.starves_in_lock : stalls(where, Feat::none));
      answer.deadlocks = answer.deadlocks || stalls(where, progress);
    }
  }

  /// By Kosaraju's algorithm.
  static std::vector<std::vector<int>> components(const std::vector<std::vector<int>>& forwards) {
    std::vector<std::vector<int>> backwards(forwards.size());
    for (std::size_t from = 0; from < forwards.size(); ++from) {
      for (const int to : forwards[from]) backwards[to].push_back(int(from));
    }
    std::vector<bool> seen(forwards.size());
    const std::function<void(const std::vector<std::vector<int>>&, int, std::vector<int>&)> visit =
        [&](const std::vector<std::vector<int>>& graph, int vertex, std::vector<int>& finished) {
          if (seen[vertex]) return;
          seen[vertex] = true;
          for (const int next : graph[vertex]) visit(graph, next, finished);
          finished.push_back(vertex);
        };
    std::vector<int> order;
    for (std::size_t vertex = 0; vertex < forwards.size(); ++vertex) visit(forwards, int(vertex), order);
    seen.assign(forwards.size(), false);
    std::vector<std::vector<int>> result;
    for (auto vertex = order.rbegin(); vertex != order.rend(); ++vertex) {
      if (!seen[*vertex]) visit(backwards, *vertex, result.emplace_back());
    }
    return result;
  }

  using EdgeTest = std::function<bool(const Edge&)>;

  /// Whether a fair run can stay for ever in these worlds, which are sorted, by edges that are `allowed`.
  [[nodiscard]] bool has_fair_run(const std::vector<int>& worlds, const EdgeTest& allowed) const {
    std::vector<std::vector<int>> graph(worlds.size());
    for (std::size_t from = 0; from < worlds.size(); ++from) {
      for (const Edge& edge : edges_[worlds[from]]) {
        const auto to = std::ranges::lower_bound(worlds, edge.to);
        if (to != worlds.end() && *to == edge.to && allowed(edge)) graph[from].push_back(int(to - worlds.begin()));
      }
    }
    return std::ranges::any_of(components(graph), [&](std::vector<int> members) {
      for (int& member : members) member = worlds[member];
      std::ranges::sort(members);
      return has_fair_run_in_component(members, allowed);
    });
  }

  [[nodiscard]] bool has_fair_run_in_component(const std::vector<int>& members, const EdgeTest& allowed) const {
    std::set<int> stepping;
    std::set<int> lagging;
    std::set<int> appended{-1};
    for (const int member : members) {
      for (const Edge& edge : edges_[member]) {
        if (!allowed(edge) || !std::ranges::binary_search(members, edge.to)) continue;
        stepping.insert(edge.thread);
        lagging.insert(edge.lags_on);
        appended.insert(edge.appends_to);
      }
    }
    // Each store is seen in the end, so a thread can lag for ever only on a cell whose latest store keeps changing.
    if (!std::ranges::includes(appended, lagging))
      return has_fair_run(members, [&](const Edge& edge) { return allowed(edge) && appended.contains(edge.lags_on); });
    std::vector<int> rest = members;
    std::erase_if(rest, [&](int world) { return rules_.fair_primitives && snubs(world, stepping); });
    if (rest != members) return has_fair_run(rest, allowed);
    for (int actor = 0; actor < 2 * script_.size(); ++actor) {
      if (!stepping.contains(actor) && std::ranges::none_of(members, [&](int world) { return excuses(world, actor); }))
        return false;
    }
    return true;
  }

  /// Whether a gate is open there to a thread that takes no step.
  [[nodiscard]] bool snubs(int world, const std::set<int>& stepping) const {
    return std::ranges::any_of(edges_[world], [&](const Edge& edge) {
      return edge.thread < script_.size() && !stepping.contains(edge.thread) &&
             intent_of(script_, edge.thread, worlds_[world].threads[edge.thread]).kind == Intent::gate;
    });
  }

  /// Whether a thread, or a store buffer, need not step there.
  [[nodiscard]] bool excuses(int world, int actor) const {
    if (actor < script_.size()) {
      const Thread& thread = worlds_[world].threads[actor];
      if (thread.failed) return false;
      if (thread.where == Where::remainder && rules_.may_stay_in_remainder) return true;
      if (cuts_.contains({world, actor})) return false;
    }
    return std::ranges::none_of(edges_[world],
                                [&](const Edge& edge) { return edge.thread == actor && !edge.spurious; });
  }

  static constexpr int kNoAccessYet = -2;
  static constexpr int kInDoorway = -1;

  /// A mark is one of those two, or once the thread waits, whatever the caller keeps, from 0.
  [[nodiscard]] int after_own_step(int me, const std::set<Thread>& waits, int mark, const Thread& from,
                                   const Thread& to) const {
    if (to.where != Where::lock) return kNoAccessYet;
    if (mark >= 0) return mark;
    const Intent next = intent_of(script_, me, to);
    const bool accessed = mark == kInDoorway || intent_of(script_, me, from).kind != Intent::local;
    if (waits.contains(to) && (accessed || next.may_block || next.kind == Intent::local)) return 0;
    return accessed ? kInDoorway : kNoAccessYet;
  }

  /// The mark has a bit for each thread that has called since this one began to wait.
  [[nodiscard]] bool is_jumped(int me) const {
    const std::set<Thread> waits = waiting_points(script_, me, values_);
    std::set<std::pair<int, int>> seen;
    for (std::vector<std::pair<int, int>> open{{0, kNoAccessYet}}; !open.empty();) {
      const auto [from, late] = open.back();
      open.pop_back();
      const Thread& mine = worlds_[from].threads[me];
      for (const Edge& edge : edges_[from]) {
        const Thread& moved = worlds_[edge.to].threads[edge.thread % script_.size()];
        const bool calls = edge.thread < script_.size() && worlds_[from].threads[edge.thread].where == Where::remainder;
        const int next = edge.thread == me    ? after_own_step(me, waits, late, mine, moved)
                         : late >= 0 && calls ? late | 1 << edge.thread
                                              : late;
        if (next > 0 && (next >> edge.thread & 1) != 0 && edge.feat == Feat::entered && !(mine.reads && moved.reads))
          return true;
        if (seen.emplace(edge.to, next).second) open.emplace_back(edge.to, next);
      }
    }
    return false;
  }

  /// Counts the entries during each wait.
  [[nodiscard]] std::optional<int> bypass() const {
    int most = 0;
    for (int me = 0; me < script_.size(); ++me) {
      const std::set<Thread> waits = waiting_points(script_, me, values_);
      std::set<std::pair<int, int>> seen;
      for (std::vector<std::pair<int, int>> open{{0, kNoAccessYet}}; !open.empty();) {
        const auto [from, count] = open.back();
        open.pop_back();
        most = std::max(most, count);
        if (most == kEndlessBypass) return std::nullopt;
        const Thread& mine = worlds_[from].threads[me];
        for (const Edge& edge : edges_[from]) {
          const Thread& moved = worlds_[edge.to].threads[edge.thread % script_.size()];
          const bool overtakes = count >= 0 && edge.feat == Feat::entered && !(mine.reads && moved.reads);
          const int next =
              edge.thread == me ? after_own_step(me, waits, count, mine, moved) : count + (overtakes ? 1 : 0);
          if (seen.emplace(edge.to, next).second) open.emplace_back(edge.to, next);
        }
      }
    }
    return most;
  }

  const Script& script_;
  Rules rules_;
  std::vector<std::set<int>> ranges_;  ///< what each cell holds with atomic registers
  std::map<World, int> numbers_;
  std::vector<World> worlds_;
  std::vector<int> depths_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<std::set<int>> values_;
  std::map<int, std::set<int>> users_;
  std::set<int> written_;
  bool has_race_ = false;
  std::set<std::pair<int, int>> cuts_;  ///< worlds, and the threads that the limit on stores has hindered there
};

}  // namespace

std::optional<Answer> explore(const Script& script, Rules rules) {
  Rules with_atomic_registers = rules;
  with_atomic_registers.registers = Rules::atomic;
  Explorer atomic(script, with_atomic_registers, {});
  const std::optional<Answer> answer = atomic.run();
  return answer && rules.registers != Rules::atomic ? Explorer(script, rules, atomic.values()).run() : answer;
}

}  // namespace lockcheck::tests::naive
