// The whole state graph of a script, with every edge stored, and the properties read off it one by one.
#include <algorithm>
#include <bit>
#include <functional>
#include <map>
#include <random/naive.hpp>

namespace lockcheck::tests::naive {
namespace {

constexpr std::size_t kMostStates = 5000;

struct World {
  std::vector<Thread> threads;
  Memory memory;
  std::set<int> storing{};  ///< threads whose store has begun; the next two are among them
  std::set<int> ordered{};
  std::set<int> overlapped{};
  auto operator<=>(const World&) const = default;
};

struct Edge {
  int to;
  int thread;
  Feat feat;
  bool spurious;
};

bool rests(const Thread& thread) { return thread.where == Where::remainder || thread.where == Where::finished; }

class Explorer {
 public:
  Explorer(const Script& script, Rules rules, std::vector<std::set<int>> ranges)
      : script_(script), rules_(rules), ranges_(std::move(ranges)), values_(initial_memory(script).size()) {}

  [[nodiscard]] const std::vector<std::set<int>>& values() const { return values_; }

  std::optional<Answer> run() {
    World start{{}, initial_memory(script_)};
    for (int me = 0; me < script_.size(); ++me) start.threads.push_back(initial_thread(script_, me));
    number(start, 0);
    while (edges_.size() < worlds_.size()) {
      if (worlds_.size() > kMostStates) return std::nullopt;
      expand(int(edges_.size()));
    }
    Answer answer;
    for (std::size_t world = 0; world < worlds_.size(); ++world) judge(world, answer);
    for (int me = 0; me < script_.size(); ++me) judge_progress(me, answer);
    if (script_.kind != Script::program) answer.bypass = bypass();
    for (int me = 0; script_.kind != Script::program && me < script_.size(); ++me)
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
    const bool over = std::ranges::count(threads, Where::finished, &Thread::where) == script_.size();
    const bool ends_wrongly = over && script_.final_value >= 0 && worlds_[index].memory[0] != script_.final_value;
    if (ends_wrongly || std::ranges::any_of(threads, &Thread::failed)) answer.assertion_fails = true;
  }

  void judge_progress(int me, Answer& answer) const {
    const auto stalls = [&](Where where, Feat never_by_anyone) {
      const bool may_retry = never_by_anyone == Feat::succeeded;
      return has_fair_run([&](const World& world) { return world.threads[me].where == where; },
                          [&](const Edge& edge) {
                            return edge.feat == Feat::none ||
                                   (edge.feat != never_by_anyone && (edge.thread != me || may_retry));
                          });
    };
    for (const auto& [where, progress] :
         {std::pair{Where::lock, Feat::entered}, std::pair{Where::unlock, Feat::released},
          std::pair{Where::operation, Feat::succeeded}}) {
      answer.starves = answer.starves || stalls(where, Feat::none);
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

  /// With fair primitives, less the worlds in which a gate is open to a thread that takes no step among them.
  [[nodiscard]] std::set<int> without_snubs(const std::set<int>& worlds,
                                            const std::function<bool(const Edge&)>& usable) const {
    std::set<int> stepping;
    for (const int world : worlds) {
      for (const Edge& edge : edges_[world]) {
        if (usable(edge) && worlds.contains(edge.to)) stepping.insert(edge.thread);
      }
    }
    std::set<int> rest = worlds;
    std::erase_if(rest, [&](int world) {
      return rules_.fair_primitives && std::ranges::any_of(edges_[world], [&](const Edge& edge) {
               return !stepping.contains(edge.thread) &&
                      intent_of(script_, edge.thread, worlds_[world].threads[edge.thread]).kind == Intent::gate;
             });
    });
    return rest;
  }

  /// Whether a fair run can stay for ever in worlds that satisfy `stays`, by edges that are `allowed`.
  bool has_fair_run(const std::function<bool(const World&)>& stays,
                    const std::function<bool(const Edge&)>& allowed) const {
    const auto usable = [&](const Edge& edge) { return !edge.spurious && allowed(edge) && stays(worlds_[edge.to]); };
    std::vector<std::vector<int>> graph(worlds_.size());
    for (std::size_t from = 0; from < worlds_.size(); ++from) {
      for (const Edge& edge : edges_[from]) {
        if (stays(worlds_[from]) && usable(edge)) graph[from].push_back(edge.to);
      }
    }
    return std::ranges::any_of(components(graph), [&](const std::vector<int>& members) {
      if (!stays(worlds_[members[0]])) return false;
      const std::set<int> inside(members.begin(), members.end());
      if (const std::set<int> rest = without_snubs(inside, usable); rest != inside) {
        return !rest.empty() &&
               has_fair_run([&](const World& world) { return rest.contains(numbers_.at(world)); }, allowed);
      }
      std::set<int> treated_fairly;
      for (const int member : members) {
        std::set<int> able;
        for (const Edge& edge : edges_[member]) {
          if (!edge.spurious) able.insert(edge.thread);
          if (usable(edge) && inside.contains(edge.to)) treated_fairly.insert(edge.thread);
        }
        for (int me = 0; me < script_.size(); ++me) {
          const Thread& thread = worlds_[member].threads[me];
          if (rests(thread) || (!able.contains(me) && !thread.failed)) treated_fairly.insert(me);
        }
      }
      return int(treated_fairly.size()) == script_.size();
    });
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
        const Thread& moved = worlds_[edge.to].threads[edge.thread];
        const bool calls = worlds_[from].threads[edge.thread].where == Where::remainder;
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

  /// Counts the entries during each wait, up to a number that no bounded wait of these small scripts reaches.
  [[nodiscard]] std::optional<int> bypass() const {
    constexpr int kEndless = 20;
    int most = 0;
    for (int me = 0; me < script_.size(); ++me) {
      const std::set<Thread> waits = waiting_points(script_, me, values_);
      std::set<std::pair<int, int>> seen;
      for (std::vector<std::pair<int, int>> open{{0, kNoAccessYet}}; !open.empty();) {
        const auto [from, count] = open.back();
        open.pop_back();
        most = std::max(most, count);
        if (most == kEndless) return std::nullopt;
        const Thread& mine = worlds_[from].threads[me];
        for (const Edge& edge : edges_[from]) {
          const Thread& moved = worlds_[edge.to].threads[edge.thread];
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
};

}  // namespace

std::optional<Answer> explore(const Script& script, Rules rules) {
  Explorer atomic(script, {Rules::atomic, rules.fair_primitives}, {});
  const std::optional<Answer> answer = atomic.run();
  return answer && rules.registers != Rules::atomic ? Explorer(script, rules, atomic.values()).run() : answer;
}

}  // namespace lockcheck::tests::naive
