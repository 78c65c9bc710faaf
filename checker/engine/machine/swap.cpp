#include <algorithm>
#include <lockcheck/checker/engine/machine/joins.hpp>
#include <lockcheck/checker/engine/machine/swap.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <numeric>
#include <utility>

namespace lockcheck::checker {
namespace {

constexpr int kUnpaired = -1;

class Prover {
 public:
  Prover(const System& system, int one, int other, const Anchor* anchor)
      : system_(system), anchor_(anchor), swap_{one, other, {}, {}, {}} {
    swap_.locations.assign(system.domains.size(), kUnpaired);
    for (const auto& domain : system.domains) swap_.values.emplace_back(domain.size(), kUnpaired);
    for (const Automaton& automaton : system.threads) swap_.nodes.emplace_back(automaton.size(), kUnpaired);
    for (const auto& domain : system.domains) readers_.emplace_back(domain.size());
  }

  /// The rows that a node lacks, though its image has them. `run` pairs nothing that lies behind those.
  [[nodiscard]] std::vector<Discovery>& missing() { return missing_; }

  std::optional<Swap> run() {
    for (int thread = 0; thread < int(system_.threads.size()); ++thread)
      pair_nodes(thread, first_node(thread), first_node(swap_.image_of(thread)));
    while (consistent_ && !rows_.empty()) {
      const Row row = rows_.back();
      rows_.pop_back();
      pair_edges(row);
    }
    for (LocationId location = 0; location < LocationId(swap_.locations.size()); ++location) {
      if (swap_.locations[location] != kUnpaired) continue;
      swap_.locations[location] = location;  // no reachable node touches it
      if (anchor_ != nullptr) std::iota(swap_.values[location].begin(), swap_.values[location].end(), 0);
    }
    return consistent_ ? std::optional(std::move(swap_)) : std::nullopt;
  }

 private:
  struct Reader {
    int thread;
    NodeId node;
    NodeId image;
    bool pairs_targets = true;
  };
  struct Row {
    Reader reader;
    ValueId value;
  };

  [[nodiscard]] NodeId first_node(int thread) const { return anchor_ == nullptr ? 0 : anchor_->nodes[thread]; }
  [[nodiscard]] ValueId first_value(LocationId location) const {
    return anchor_ == nullptr ? 0 : anchor_->values[location];
  }

  /// Returns whether the pair is new. A swap is its own inverse, so callers set both directions, which keeps it a
  /// bijection.
  bool set(int& image, int wanted) {
    consistent_ = consistent_ && (image == kUnpaired || image == wanted);
    return consistent_ && std::exchange(image, wanted) == kUnpaired;
  }

  void pair_locations(LocationId location, LocationId image) {
    if (!set(swap_.locations[location], image)) return;
    const Location& own = system_.shape->locations[location];
    const Location& twin = system_.shape->locations[image];
    consistent_ = own.stack_rank == twin.stack_rank && swap_.image_of(own.stack_of) == twin.stack_of;
    set(swap_.locations[image], location);
    pair_values(location, 0, 0);  // which also stands for a value that is erased, and for an empty slot
    pair_values(location, first_value(location), first_value(image));
  }

  void pair_values(LocationId location, ValueId value, ValueId image) {
    if (!set(swap_.values[location][value], image)) return;
    for (const Reader& reader : readers_[location][value]) rows_.push_back({reader, value});
    pair_values(swap_.locations[location], image, value);
  }

  void pair_nodes(int thread, NodeId id, NodeId image_id) {
    if (!set(swap_.nodes[thread][id], image_id)) return;
    const Node& node = system_.threads[thread][id];
    const Node& image = system_.threads[swap_.image_of(thread)][image_id];
    const bool is_known = node.action.kind != Kind::unexplored;
    if (anchor_ != nullptr && is_known != (image.action.kind != Kind::unexplored)) {
      if (!is_known) missing_.push_back({thread, node.raw});
      return pair_nodes(swap_.image_of(thread), image_id, id);
    }
    Action action = node.action;
    if (action.location != kNowhere && image.action.location != kNowhere) action.location = image.action.location;
    // What lies behind an unexplored node is unknown, but a search that reaches one starts again.
    consistent_ = action == image.action && node.standing == image.standing && node.waiting == image.waiting &&
                  node.merged_steps == image.merged_steps && node.is_assumed == image.is_assumed &&
                  node.keeps_turn == image.keeps_turn && node.later_joins == image.later_joins;
    if (!consistent_) return;
    node.later_joins > 0 ? pair_joins(thread, id, image_id) : pair_rows({thread, id, image_id});
    pair_nodes(swap_.image_of(thread), image_id, id);
  }

  void pair_rows(const Reader& reader) {
    const Node& node = system_.threads[reader.thread][reader.node];
    const LocationId location = node.action.location;
    if (location != kNowhere)
      pair_locations(location, system_.threads[swap_.image_of(reader.thread)][reader.image].action.location);
    if (reads(node.action.kind)) {
      for (ValueId value = node.first_row; value < node.first_row + ValueId(node.rows.size()); ++value) {
        // If only the image has this row, that shows when the image's own rows are paired.
        if (node.lacks_row(value)) continue;
        swap_.values[location][value] != kUnpaired ? rows_.push_back({reader, value})
                                                   : readers_[location][value].push_back(reader);
      }
    } else if (!is_terminal(node.action.kind)) {
      rows_.push_back({reader, 0});
    }
  }

  /// A run of joins is one step, so its joins may be paired in any order.
  void pair_joins(int thread, NodeId first, NodeId image_first) {
    const Automaton& own = system_.threads[thread];
    const Automaton& twin = system_.threads[swap_.image_of(thread)];
    const std::vector<NodeId> run = run_of_joins(own, first);
    const std::vector<NodeId> image_run = run_of_joins(twin, image_first);
    const auto joined_at = [&](const Node& node) { return system_.shape->locations[node.action.location].thread_of; };
    for (auto join = run.begin(); consistent_ && join != run.end() - 1; ++join) {
      const auto image = std::find_if(image_run.begin(), image_run.end() - 1, [&](NodeId other) {
        return joined_at(twin[other]) == swap_.image_of(joined_at(own[*join]));
      });
      consistent_ = image != image_run.end() - 1;
      if (consistent_) pair_rows({thread, *join, *image, false});
    }
    pair_nodes(thread, run.back(), image_run.back());
  }

  void pair_edges(const Row& row) {
    const int thread = row.reader.thread;
    const bool pairs_targets = row.reader.pairs_targets;
    const Node& node = system_.threads[thread][row.reader.node];
    const Node& image = system_.threads[swap_.image_of(thread)][row.reader.image];
    const LocationId location = node.action.location;
    const auto edges = node.row(row.value);
    const ValueId image_value = reads(node.action.kind) ? swap_.values[location][row.value] : 0;
    const auto images = image.row(image_value);
    const bool is_known = std::ranges::none_of(edges, &Edge::is_unknown);
    if (anchor_ != nullptr && is_known != std::ranges::none_of(images, &Edge::is_unknown)) {
      if (is_known) missing_.push_back({swap_.image_of(thread), image.raw, image_value});
      return;
    }
    consistent_ = std::ranges::equal(edges, images, [&](const Edge& edge, const Edge& twin) {
      return edge.events == twin.events && edge.fate == twin.fate && edge.writes() == twin.writes() &&
             edge.alternative == twin.alternative && edge.spin == twin.spin &&
             (edge.looping == twin.looping || !pairs_targets);
    });
    for (std::size_t index = 0; consistent_ && index < edges.size(); ++index) {
      if (edges[index].target == kNoNode) continue;
      if (edges[index].writes()) pair_values(location, edges[index].written, images[index].written);
      if (pairs_targets) pair_nodes(thread, edges[index].target, images[index].target);
    }
  }

  const System& system_;
  const Anchor* anchor_;
  Swap swap_;
  bool consistent_ = true;
  /// By location and value: the paired nodes whose rows wait for that value to be paired.
  std::vector<std::vector<std::vector<Reader>>> readers_;
  std::vector<Row> rows_;  ///< paired, but with their edges still to compare
  std::vector<Discovery> missing_;
};

}  // namespace

bool pairs_everything(const System& system, const Swap& swap) {
  const auto is_paired = [](const std::vector<int>& images) { return std::ranges::count(images, kUnpaired) == 0; };
  const auto has_paired_values = [&](const Node& node) {
    return node.action.location == kNowhere || is_paired(swap.values[node.action.location]);
  };
  return std::ranges::all_of(swap.nodes, is_paired) &&
         std::ranges::all_of(system.threads, [&](const Automaton& automaton) {
           return std::ranges::all_of(automaton, has_paired_values);
         });
}

std::optional<Swap> prove_swap(const System& system, int one, int other, const Anchor* anchor) {
  const detail::Cast& cast = system.shape->cast;
  // In a program each thread has a role of its own, whose start stands for its function.
  const bool are_alike =
      anchor == nullptr ? cast.role_of[one] == cast.role_of[other] : cast.role(one).start == cast.role(other).start;
  if (!are_alike) return std::nullopt;
  Prover prover(system, one, other, anchor);
  std::optional<Swap> swap = prover.run();
  return prover.missing().empty() ? std::move(swap) : std::nullopt;
}

std::optional<std::vector<Discovery>> rows_for_swap(const System& system, int one, int other, const Anchor& anchor) {
  Prover prover(system, one, other, &anchor);
  return prover.run() ? std::optional(std::move(prover.missing())) : std::nullopt;
}

bool keeps_usage(const System& system, const Swap& swap) {
  const std::vector<Usage> usages = usage_of(system);
  const ThreadSet both = thread_bit(swap.one) | thread_bit(swap.other);
  for (std::size_t location = 0; location < usages.size(); ++location) {
    Usage image = usages[location];
    for (ThreadSet* const threads : {&image.readers, &image.writers, &image.stale_readers, &image.stale_atomic_readers})
      *threads ^= std::popcount(*threads & both) == 1 ? both : 0;
    if (image != usages[swap.locations[location]]) return false;
  }
  return true;
}

}  // namespace lockcheck::checker
