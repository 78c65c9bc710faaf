#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <lockcheck/checker/engine/automata/doorway.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {
namespace {

bool in_lock(const Node& node) { return node.standing.phase == Phase::lock; }

/// The nodes at which a thread may have to wait: those that block, or lie on a cycle within the call. A protocol
/// that marks its doorway may loop before the mark, but only where it cannot get out of the call without one.
std::vector<bool> waiting_points(const Automaton& automaton, const Shape& shape) {
  const int size = int(automaton.size());
  std::vector<Arc> within_call;
  std::vector<Arc> unmarked_backwards;
  std::vector<int> marking;
  std::vector<int> ending_unmarked;
  for (NodeId node = 0; node < size; ++node) {
    if (!in_lock(automaton[node])) continue;
    for_each_edge(automaton[node], [&](const Edge& edge) {
      if (edge.target == kNoNode) return;
      const bool ends = edge.events.meets(shape.wait_ends());
      if (!ends) within_call.push_back({node, edge.target});
      if (edge.events.has(Event::doorway)) {
        marking.push_back(node);
      } else if (ends) {
        ending_unmarked.push_back(node);
      } else {
        unmarked_backwards.push_back({edge.target, node});
      }
    });
  }
  std::vector<bool> waits = on_cycle(size, within_call);
  const std::vector<bool> may_mark = reachable(size, unmarked_backwards, marking);
  const std::vector<bool> may_escape = reachable(size, unmarked_backwards, ending_unmarked);
  for (NodeId node = 0; node < size; ++node) {
    waits[node] = (waits[node] || automaton[node].action.may_block) && (!may_mark[node] || may_escape[node]);
  }
  return waits;
}

std::string phrase_for(const Node& last, const Shape& shape) {
  if (last.standing.phase != Phase::lock) return "as the call begins";
  std::string phrase = fmt::format("after {}", last.origin.verb);
  if (last.action.location != kNowhere) {
    // The threads' own elements of one array would otherwise each get a phrase.
    const std::string& name = shape.locations[last.action.location].name;
    phrase += " " + name.substr(0, name.find('['));
    if (const std::size_t field = name.rfind("]."); field != std::string::npos) phrase += name.substr(field + 1);
  }
  const Site site = last.origin.site;
  if (site.line == 0) return phrase;
  return fmt::format("{} ({}:{})", phrase, std::filesystem::path(site.file).filename().string(), site.line);
}

}  // namespace

/// Walks one thread's automaton, and keeps track of the nodes of the minimal one at which the thread may then be.
class Doorway::Tracker {
 public:
  Tracker(const Doorway& doorway, const System& system, int thread, Marks& marks)
      : doorway_(doorway),
        system_(system),
        own_(system.threads[thread]),
        own_waits_(waiting_points(own_, *system.shape)),
        minimal_(doorway.threads_[thread]),
        minimal_waits_(doorway.waits_[thread]),
        marks_(marks) {
    for (NodeId node = 0; node < NodeId(minimal_.size()); ++node) {
      if (minimal_[node].standing.phase == Phase::remainder) at_rest_.push_back(node);
    }
  }

  Automaton staged(const Budget& budget) {
    Automaton automaton;
    for (id_of({0, Stage::before_access, {0}}); automaton.size() < queue_.size();) {
      budget.check();
      const Position& from = *queue_[automaton.size()];
      Node node = own_[from.node];
      node.waiting = from.stage == Stage::waiting;
      for (std::size_t row = 0; row < node.rows.size(); ++row) {
        for (Edge& edge : node.rows[row]) {
          if (edge.target != kNoNode) edge.target = id_of(after(from, node.first_row + ValueId(row), edge));
        }
      }
      automaton.push_back(std::move(node));
    }
    return automaton;
  }

 private:
  enum class Stage : std::uint8_t { before_access, in_doorway, waiting };
  using Images = std::vector<NodeId>;

  struct Position {
    NodeId node;
    Stage stage;
    Images images;  ///< sorted. Outside a doorway there is at most one, which keeps the positions few.

    auto operator<=>(const Position&) const = default;
  };

  NodeId id_of(Position position) {
    const auto [entry, is_new] = ids_.try_emplace(std::move(position), NodeId(queue_.size()));
    if (is_new) queue_.push_back(&entry->first);
    return entry->second;
  }

  [[nodiscard]] bool look_alike(const Node& node, const Node& image) const {
    const LocationId location = node.action.location;
    return node.standing.phase == image.standing.phase && node.action.kind == image.action.kind &&
           (location == kNowhere) == (image.action.location == kNowhere) &&
           (location == kNowhere || system_.shape->locations[location].name == doorway_.names_[image.action.location]);
  }

  /// By the row for the value, or by all rows if that is not known to lead the same way.
  void add_images(const Node& image, Value value, const Edge& edge, Images& images) const {
    const std::size_t before = images.size();
    const auto follow = [&](const Edge& twin) {
      if (twin.target != kNoNode && twin.alternative == edge.alternative && twin.events == edge.events &&
          look_alike(own_[edge.target], minimal_[twin.target]))
        images.push_back(twin.target);
    };
    if (reads(image.action.kind)) {
      const std::map<Value, ValueId>& known = doorway_.values_[image.action.location];
      if (const auto row = known.find(value); row != known.end()) std::ranges::for_each(image.row(row->second), follow);
    }
    if (images.size() == before) for_each_edge(image, follow);
  }

  Position after(const Position& from, ValueId row, const Edge& edge) {
    const Node& node = own_[from.node];
    const Value value = reads(node.action.kind) ? system_.domains[node.action.location][row] : 0;
    Position to{edge.target, Stage::before_access, {}};
    const bool has_lost_track = from.images.empty() && node.standing.phase == Phase::remainder;
    for (const NodeId image : has_lost_track ? at_rest_ : from.images)
      add_images(minimal_[image], value, edge, to.images);
    std::ranges::sort(to.images);
    to.images.erase(std::unique(to.images.begin(), to.images.end()), to.images.end());
    if (in_lock(own_[edge.target])) to.stage = stage_after(from, edge, to.images);
    if (to.stage == Stage::waiting && from.stage != Stage::waiting)
      marks_.ends.insert(phrase_for(node, *system_.shape));
    if (to.images.size() > 1 && (to.stage == Stage::waiting || !in_lock(own_[edge.target]))) to.images.clear();
    return to;
  }

  Stage stage_after(const Position& from, const Edge& edge, const Images& images) {
    if (from.stage == Stage::waiting || edge.events.has(Event::doorway)) return Stage::waiting;
    const Action& next = own_[edge.target].action;
    const bool accessed = from.stage == Stage::in_doorway || own_[from.node].action.kind != Kind::local;
    // The doorway includes the first access, unless that may never come.
    if (!accessed && next.kind != Kind::local && !next.may_block) return Stage::before_access;
    const auto waiting =
        std::size_t(std::ranges::count_if(images, [&](NodeId image) { return minimal_waits_[image]; }));
    if (own_waits_[edge.target] || (waiting > 0 && waiting == images.size())) return Stage::waiting;
    if ((waiting > 0 || images.empty()) && !is_terminal(next.kind)) marks_.are_certain = false;
    return accessed ? Stage::in_doorway : Stage::before_access;
  }

  const Doorway& doorway_;
  const System& system_;
  const Automaton& own_;
  std::vector<bool> own_waits_;
  const Automaton& minimal_;
  const std::vector<bool>& minimal_waits_;
  Images at_rest_;
  Marks& marks_;
  std::map<Position, NodeId> ids_;
  std::vector<const Position*> queue_;
};

Doorway::Doorway(const System& minimal) : threads_(minimal.threads), values_(minimal.domains.size()) {
  for (const Automaton& automaton : threads_) waits_.push_back(waiting_points(automaton, *minimal.shape));
  for (std::size_t location = 0; location < values_.size(); ++location) {
    names_.push_back(minimal.shape->locations[location].name);
    for (const Value value : minimal.domains[location]) values_[location].emplace(value, values_[location].size());
  }
}

Doorway::Marks Doorway::mark(System& system, const Budget& budget) const {
  Marks marks;
  for (int thread = 0; thread < int(system.threads.size()); ++thread)
    system.threads[thread] = Tracker(*this, system, thread, marks).staged(budget);
  return marks;
}

}  // namespace lockcheck::checker
