#include <algorithm>
#include <lockcheck/checker/engine/automata/data_flow.hpp>
#include <lockcheck/checker/engine/memory/rc11/early_knowledge.hpp>

namespace lockcheck::checker {
namespace {

bool acquires_last_store(const Node& node, const Edge& edge, LocationId location) {
  const Action& action = node.action;
  return reads(action.kind) && action.location == location && acquires(action.order) && edge.writes();
}

}  // namespace

EarlyKnowledge::EarlyKnowledge(const System& system, const Rc11Frame& frame)
    : frame_(frame), mask_words_(frame.view_words + frame.token_words) {
  for (const Automaton& automaton : system.threads) certainties_.emplace_back(automaton.size());
  for (LocationId location = 0; location < LocationId(frame.places.size()); ++location) {
    if (!frame.places[location].always_glued || frame.places[location].readers == 0 || frame.places[location].is_bare)
      continue;
    const std::vector<Word> used = used_before_acquiring(system, location);
    const Word* word = used.data();
    for (auto& by_node : certainties_) {
      for (std::vector<Certainty>& certainties : by_node) {
        Mask unused(mask_words_);
        for (Word& bits : unused) bits = ~*word++;
        if (std::ranges::any_of(unused, std::identity{}))
          certainties.push_back({location, system.shape->locations[location].thread_of, std::move(unused)});
      }
    }
  }
}

/// Returns the knowledge that the edge uses. If the edge acquires `acquired`, only what it uses before that counts.
EarlyKnowledge::Mask EarlyKnowledge::consulted_by(const Node& node, const Edge& edge, LocationId acquired) const {
  Mask mask(mask_words_);
  const auto add_tokens = [&](const Rc11Frame::Tokens& tokens) {
    for (const Word some : tokens.all) {
      if (some != 0) mask[frame_.view_words + tokens.word] |= some;
    }
  };
  const Action& action = node.action;
  const auto add_view = [&] { mask[frame_.places[action.location].word] |= frame_.places[action.location].mask; };
  if (edge.events.has(Event::left)) add_tokens(frame_.sections[edge.events.section]);
  // The analysis does not follow what a release fence publishes, so the fence counts as using everything.
  if (action.fenced || (action.kind == Kind::fence && releases(action.order))) return Mask(mask_words_, ~Word{0});
  if (action.may_fail) add_view();  // its row for an old store may be missing as yet
  if (acquires_last_store(node, edge, acquired)) return mask;
  if (edge.events.has(Event::entered)) add_tokens(frame_.sections[edge.events.section]);
  if (touches_value(action.kind) || action.is_atomic_wait(Kind::wake)) {
    add_view();
    add_tokens(frame_.places[action.location].tokens);
  }
  return mask;
}

/// A mask for each node of each thread in turn, and then one for the stores of each location. Knowledge is used at a
/// vertex if it is consulted there, or flows on to where it is used.
std::vector<Word> EarlyKnowledge::used_before_acquiring(const System& system, LocationId location) const {
  std::size_t first_location = 0;
  for (const Automaton& automaton : system.threads) first_location += automaton.size();
  DataFlow used(first_location + frame_.places.size(), mask_words_);
  std::size_t vertex = 0;
  for (const Automaton& automaton : system.threads) {
    const std::size_t first_node = vertex;
    for (const Node& node : automaton) {
      const Action& action = node.action;
      // The stores of the acquired location have the knowledge anyway.
      const bool carries = touches_value(action.kind) && action.order != Order::plain && action.location != location;
      const std::size_t stores = first_location + std::size_t(action.location);
      for_each_edge(node, [&](const Edge& edge) {
        if (edge.target == kNoNode) return;  // the run ends here, or the search starts again
        const Mask consulted = consulted_by(node, edge, location);
        used.generate(vertex, consulted);
        if (acquires_last_store(node, edge, location)) return;
        used.add_flow(first_node + edge.target, vertex);
        if (carries && edge.writes() && releases(action.order)) used.add_flow(stores, vertex);
        if (!carries || !reads(action.kind)) return;
        used.generate(stores, consulted);
        used.add_flow(first_node + edge.target, stores);
      });
      ++vertex;
    }
  }
  return std::move(used).solve();
}

void EarlyKnowledge::apply(Word* work, std::span<const NodeId> nodes) const {
  // A thread has a higher number than its starter, to which it passes on what it has just learnt.
  for (std::size_t thread = nodes.size(); thread-- > 0;) {
    Word* const current = work + frame_.threads[thread].current;
    for (const Certainty& certainty : certainties_[thread][nodes[thread]]) {
      const auto learn = [&](Cursor clock) {
        for (std::size_t word = 0; word < mask_words_; ++word)
          current[word] |= work[clock + word] & certainty.mask[word];
      };
      const Rc11Frame::Place& place = frame_.places[certainty.location];
      const int last = frame_.count(work, place) - 1;
      current[place.word] |= place.covering(last) & certainty.mask[place.word];
      learn(frame_.store(place, last) + frame_.store_parts.clock);
      if (certainty.joined > 0 && nodes[certainty.joined] != 0) learn(frame_.threads[certainty.joined].current);
    }
  }
}

}  // namespace lockcheck::checker
