#include <algorithm>
#include <lockcheck/checker/engine/automata/data_flow.hpp>
#include <lockcheck/checker/engine/memory/rc11/forgetting.hpp>

namespace lockcheck::checker {
namespace {

constexpr Word kEverything = ~Word{0};

bool is_arriving(const Node& node) { return at_rest(node.standing.phase) || node.standing.phase == Phase::lock; }
bool modifies(const Action& action) { return action.kind == Kind::modify || action.kind == Kind::update; }

}  // namespace

Forgetting::Forgetting(const System& system, const Rc11Frame& frame)
    : frame_(frame), section_tokens_(frame.sections.size() == 1 ? frame.sections[0].conflicting_with(true, true) : 0) {
  for (const auto& domain : system.domains) cargo_.emplace_back(domain.size(), kEverything);
  for (const Automaton& automaton : system.threads) find_cargo(automaton);
  for (std::vector<Word>& by_value : cargo_) std::ranges::replace(by_value, kEverything, Word{0});
  Word needed_by_one = 0;
  for (const Automaton& automaton : system.threads) {
    const Word needed = outlooks_.emplace_back(outlooks_of(automaton))[0].needed;
    common_ |= needed & needed_by_one;
    needed_by_one |= needed;
  }
}

Word Forgetting::mask_of(const Action& action) const {
  return action.location == kNowhere ? 0 : frame_.places[action.location].mask;
}

void Forgetting::find_cargo(const Automaton& automaton) {
  DataFlow flow(automaton.size(), 1);  // what the thread may not have written since it was at rest
  for (std::size_t id = 0; id < automaton.size(); ++id) {
    const Node& node = automaton[id];
    if (id == 0 || at_rest(node.standing.phase)) flow.generate(id, 0, kEverything);
    for_each_edge(node, [&](const Edge& edge) {
      if (edge.target != kNoNode) flow.add_flow(id, edge.target, std::array{edge.writes() ? mask_of(node.action) : 0});
    });
  }
  const std::vector<Word> unwritten = std::move(flow).solve();
  const Word contended = contended_in(automaton);
  for (std::size_t id = 0; id < automaton.size(); ++id) {
    const Action& action = automaton[id].action;
    for_each_edge(automaton[id], [&](const Edge& edge) {
      if (edge.target != kNoNode && edge.writes())
        cargo_[action.location][edge.written] &= ~(unwritten[id] | mask_of(action) | contended);
    });
  }
}

/// The locations on which the thread makes a read-modify-write to get the lock. An old value of one does little harm,
/// since the thread then tries again with a read-modify-write, which reads the newest.
Word Forgetting::contended_in(const Automaton& automaton) const {
  Word contended = 0;
  for (const Node& node : automaton) contended |= is_arriving(node) && modifies(node.action) ? mask_of(node.action) : 0;
  return contended;
}

Word Forgetting::used_at(const Node& node, Word contended) const {
  const Action& action = node.action;
  if (action.kind == Kind::fence || (action.fenced && !action.is_futex_call())) return kEverything;
  bool enters = false;
  for_each_edge(node, [&](const Edge& edge) { enters = enters || edge.events.has(Event::entered); });
  // An old value in a wait could send the thread to sleep after its wake-up.
  const bool decides =
      action.kind == Kind::store || (action.kind == Kind::load && (enters || action.key.channel != Channel::condition));
  return mask_of(action) & ~(is_arriving(node) && !decides ? contended : 0);
}

/// Returns the edge's kill sets, one for each part of an Outlook.
std::array<Word, 3> Forgetting::killed_by(const Node& node, ValueId value, const Edge& edge) const {
  const Action& action = node.action;
  const bool reads_last = modifies(action) && edge.writes();
  const bool acquires_cargo = reads(action.kind) && acquires(action.order_if(edge.writes()));
  return {(reads_last ? mask_of(action) : 0) | (acquires_cargo ? cargo_[action.location][value] : 0),
          action.kind == Kind::store ? mask_of(action) : 0,
          (reads_last && acquires(action.order)) || at_rest(node.standing.phase) ? kEverything : 0};
}

std::vector<Forgetting::Outlook> Forgetting::outlooks_of(const Automaton& automaton) const {
  const Word contended = contended_in(automaton);
  enum Part : std::uint8_t { kNeeded, kRead, kNeedsSection, kParts };
  DataFlow flow(automaton.size(), kParts);
  for (std::size_t id = 0; id < automaton.size(); ++id) {
    const Node& node = automaton[id];
    const Action& action = node.action;
    flow.generate(id, std::array{used_at(node, contended), reads(action.kind) ? mask_of(action) : 0,
                                 Word{is_arriving(node) ? 0U : 1U}});
    for (std::size_t row = 0; row < node.rows.size(); ++row) {
      for (const Edge& edge : node.rows[row]) {
        if (edge.target == kNoNode) continue;
        if (edge.writes()) flow.generate(id, kNeeded, cargo_[action.location][edge.written]);
        flow.add_flow(edge.target, id, killed_by(node, node.first_row + ValueId(row), edge));
      }
    }
  }
  const std::vector<Word> facts = std::move(flow).solve();
  std::vector<Outlook> outlooks;
  for (std::size_t at = 0; at < facts.size(); at += kParts)
    outlooks.push_back({facts[at + kNeeded], facts[at + kRead], facts[at + kNeedsSection] != 0});
  return outlooks;
}

void Forgetting::begin(Word* work) const {
  Word initial_stores = 0;
  for (const Rc11Frame::Place& place : frame_.places) {
    if ((place.mask & ~common_) == 0 || place.stores == 0) continue;
    frame_.add_past(work, place);
    initial_stores |= place.covering(1);
  }
  for (const Rc11Frame::Thread& thread : frame_.threads) {
    for (const Cursor clock : {thread.current, thread.acquirable, thread.released}) work[clock] |= initial_stores;
  }
  for (const Rc11Frame::Place& place : frame_.places) {
    if (place.stores != 0)
      work[frame_.store(place, frame_.count(work, place) - 1) + frame_.store_parts.clock] |= initial_stores;
  }
  work[frame_.fence_view] |= initial_stores;
  apply(work, std::vector<NodeId>(frame_.threads.size()));
}

void Forgetting::apply(Word* work, std::span<const NodeId> nodes) const {
  Word read = 0;
  for (std::size_t thread = 0; thread < nodes.size(); ++thread) {
    const Outlook& outlook = outlooks_[thread][nodes[thread]];
    const Rc11Frame::Thread& own = frame_.threads[thread];
    for (const Cursor clock : {own.current, own.acquirable, own.released}) {
      work[clock] &= outlook.needed | common_;
      if (section_tokens_ != 0 && !outlook.needs_section)
        work[clock + frame_.clock_parts.tokens + frame_.sections[0].word] &= ~section_tokens_;
    }
    read |= outlook.read;
  }
  for (std::size_t id = 0; id < frame_.places.size(); ++id) {
    const Rc11Frame::Place& place = frame_.places[id];
    const bool is_read = place.mask == 0 || (read & place.mask) != 0;
    for (int position = 0; place.stores != 0 && position < frame_.count(work, place); ++position) {
      Word* const store = work + frame_.store(place, position);
      const bool has_cargo = is_read && !frame_.is_set(work, place, position);
      store[frame_.store_parts.clock] &= common_ | (has_cargo ? cargo_[id][store[frame_.store_parts.value]] : 0);
    }
  }
}

}  // namespace lockcheck::checker
