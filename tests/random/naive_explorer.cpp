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
  explicit Explorer(const Script& script) : script_(script), values_(initial_memory(script).size()) {}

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
      const bool has_value = intent.cell >= 0 && intent.cell < int(world.memory.size());
      for (const Option& option :
           options_of(script_, me, world.threads[me], has_value ? world.memory[intent.cell] : 0)) {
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

  /// Counts the entries during each wait, up to a number that no bounded wait of these small scripts reaches.
  [[nodiscard]] std::optional<int> bypass() const {
    constexpr int kEndless = 20;
    constexpr int kNoAccessYet = -2;
    constexpr int kInDoorway = -1;
    int most = 0;
    for (int me = 0; me < script_.size(); ++me) {
      const std::set<Thread> waits = waiting_points(script_, me, values_);
      const auto after_own_step = [&](int count, const Thread& from, const Thread& to) {
        if (to.where != Where::lock) return kNoAccessYet;
        if (count >= 0) return count;
        const Intent next = intent_of(script_, me, to);
        const bool accessed = count == kInDoorway || intent_of(script_, me, from).kind != Intent::local;
        if (waits.contains(to) && (accessed || next.may_block || next.kind == Intent::local)) return 0;
        return accessed ? kInDoorway : kNoAccessYet;
      };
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
          const int next = edge.thread == me ? after_own_step(count, mine, moved) : count + (overtakes ? 1 : 0);
          if (seen.emplace(edge.to, next).second) open.emplace_back(edge.to, next);
        }
      }
    }
    return most;
  }

  const Script& script_;
  std::map<World, int> numbers_;
  std::vector<World> worlds_;
  std::vector<int> depths_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<std::set<int>> values_;
  std::map<int, std::set<int>> users_;
  std::set<int> written_;
};

}  // namespace

std::optional<Answer> explore(const Script& script) { return Explorer(script).run(); }

}  // namespace lockcheck::tests::naive
