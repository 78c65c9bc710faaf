#include <algorithm>
#include <lockcheck/checker/engine/machine/rc11_forgetting.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

constexpr Word kEverything = ~Word{0};

bool is_arriving(const Node& node) { return at_rest(node.standing.phase) || node.standing.phase == Phase::lock; }
bool modifies(const Action& action) { return action.kind == Kind::modify || action.kind == Kind::update; }

}  // namespace

Forgetting::Forgetting(const System& system, const Rc11Frame& frame)
    : frame_(frame), section_tokens_(frame.section.conflicting_with(true, true)) {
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
  const Word contended = contended_in(automaton);
  std::vector<Word> written(automaton.size(), kEverything);  // on every path since the thread was at rest
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (std::size_t id = 0; id < automaton.size(); ++id) {
      const Node& node = automaton[id];
      if (id == 0 || at_rest(node.standing.phase)) written[id] = 0;
      for_each_edge(node, [&](const Edge& edge) {
        if (edge.target == kNoNode) return;
        const Word own = edge.writes() ? mask_of(node.action) : 0;
        has_changed = has_changed || (written[edge.target] & ~(written[id] | own)) != 0;
        written[edge.target] &= written[id] | own;
        if (edge.writes()) cargo_[node.action.location][edge.written] &= written[id] & ~own & ~contended;
      });
    }
  }
}

/// The words that it fights for. What an old value of one tells it, it tries again with a read-modify-write.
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
  const bool decides = action.kind == Kind::store || (action.kind == Kind::load && enters);
  return mask_of(action) & ~(is_arriving(node) && !decides ? contended : 0);
}

std::vector<Forgetting::Outlook> Forgetting::outlooks_of(const Automaton& automaton) const {
  const Word contended = contended_in(automaton);
  std::vector<Outlook> outlooks(automaton.size());
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (std::size_t id = automaton.size(); id-- > 0;) {
      const Node& node = automaton[id];
      const Action& action = node.action;
      Outlook outlook{used_at(node, contended), reads(action.kind) ? mask_of(action) : 0, !is_arriving(node)};
      for (std::size_t row = 0; row < node.rows.size(); ++row) {
        for (const Edge& edge : node.rows[row]) {
          if (edge.target == kNoNode) continue;
          Word learnt = modifies(action) && edge.writes() ? mask_of(action) : 0;
          if (reads(action.kind) && acquires(action.order_if(edge.writes()))) learnt |= cargo_[action.location][row];
          outlook.needed |= outlooks[edge.target].needed & ~learnt;
          outlook.needed |= edge.writes() ? cargo_[action.location][edge.written] : 0;
          const bool acquires_last = modifies(action) && edge.writes() && acquires(action.order);
          outlook.needs_section |=
              !acquires_last && !at_rest(node.standing.phase) && outlooks[edge.target].needs_section;
          outlook.read |= outlooks[edge.target].read & ~(action.kind == Kind::store ? mask_of(action) : 0);
        }
      }
      has_changed = has_changed || outlook != outlooks[id];
      outlooks[id] = outlook;
    }
  }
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
        work[clock + frame_.clock_parts.tokens + frame_.section.word] &= ~section_tokens_;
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
