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
  for (Cursor word = 0; word < frame.view_words; ++word) parts_.emplace_back(system, frame, word);
}

Forgetting::Part::Part(const System& system, const Rc11Frame& frame, Cursor word) : frame_(frame), word_(word) {
  for (const auto& domain : system.domains) cargo.emplace_back(domain.size(), kEverything);
  for (const Automaton& automaton : system.threads) find_cargo(automaton);
  for (std::vector<Word>& by_value : cargo) std::ranges::replace(by_value, kEverything, Word{0});
  Word needed_by_one = 0;
  for (const Automaton& automaton : system.threads) {
    const Word needed = outlooks.emplace_back(outlooks_of(automaton))[0].needed;
    common |= needed & needed_by_one;
    needed_by_one |= needed;
  }
}

Word Forgetting::Part::mask_of(const Action& action) const {
  return action.location == kNowhere || frame_.places[action.location].word != word_
             ? 0
             : frame_.places[action.location].mask;
}

void Forgetting::Part::find_cargo(const Automaton& automaton) {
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
        cargo[action.location][edge.written] &= ~(unwritten[id] | mask_of(action) | contended);
    });
  }
}

/// The locations on which the thread makes a read-modify-write to get the lock. An old value of one does little harm,
/// since the thread then tries again with a read-modify-write, which reads the newest.
Word Forgetting::Part::contended_in(const Automaton& automaton) const {
  Word contended = 0;
  for (const Node& node : automaton) contended |= is_arriving(node) && modifies(node.action) ? mask_of(node.action) : 0;
  return contended;
}

Word Forgetting::Part::used_at(const Node& node, Word contended) const {
  const Action& action = node.action;
  if (action.kind == Kind::fence || (action.fenced && !action.is_futex_call())) return kEverything;
  bool enters = false;
  for_each_edge(node, [&](const Edge& edge) { enters = enters || edge.events.has(Event::entered); });
  // An old value in an atomic wait could send the thread to sleep after its wake-up. A futex call has a fence for that.
  const bool decides =
      action.kind == Kind::store || (action.kind == Kind::load && enters) || action.is_atomic_wait(Kind::load);
  return mask_of(action) & ~(is_arriving(node) && !decides ? contended : 0);
}

/// Returns the edge's kill sets, one for each part of an Outlook.
std::array<Word, 3> Forgetting::Part::killed_by(const Node& node, ValueId value, const Edge& edge) const {
  const Action& action = node.action;
  const bool reads_last = modifies(action) && edge.writes();
  const bool acquires_cargo = reads(action.kind) && acquires(action.order_if(edge.writes()));
  return {(reads_last ? mask_of(action) : 0) | (acquires_cargo ? cargo[action.location][value] : 0),
          action.kind == Kind::store ? mask_of(action) : 0,
          (reads_last && acquires(action.order)) || at_rest(node.standing.phase) ? kEverything : 0};
}

std::vector<Forgetting::Outlook> Forgetting::Part::outlooks_of(const Automaton& automaton) const {
  const Word contended = contended_in(automaton);
  enum Fact : std::uint8_t { kNeeded, kRead, kNeedsSection, kFacts };
  DataFlow flow(automaton.size(), kFacts);
  for (std::size_t id = 0; id < automaton.size(); ++id) {
    const Node& node = automaton[id];
    const Action& action = node.action;
    flow.generate(id, std::array{used_at(node, contended), reads(action.kind) ? mask_of(action) : 0,
                                 Word{is_arriving(node) ? 0U : 1U}});
    for (std::size_t row = 0; row < node.rows.size(); ++row) {
      for (const Edge& edge : node.rows[row]) {
        if (edge.target == kNoNode) continue;
        if (edge.writes()) flow.generate(id, kNeeded, cargo[action.location][edge.written]);
        flow.add_flow(edge.target, id, killed_by(node, node.first_row + ValueId(row), edge));
      }
    }
  }
  const std::vector<Word> facts = std::move(flow).solve();
  std::vector<Outlook> found;
  for (std::size_t at = 0; at < facts.size(); at += kFacts)
    found.push_back({facts[at + kNeeded], facts[at + kRead], facts[at + kNeedsSection] != 0});
  return found;
}

void Forgetting::begin(Word* work) const {
  std::vector<Word> initial_stores(frame_.view_words);
  for (const Rc11Frame::Place& place : frame_.places) {
    if ((place.mask & ~parts_[place.word].common) == 0 || place.stores == 0) continue;
    frame_.add_past(work, place);
    initial_stores[place.word] |= place.covering(1);
  }
  const auto show = [&](Cursor view) {
    for (Cursor word = 0; word < frame_.view_words; ++word) work[view + word] |= initial_stores[word];
  };
  for (const Rc11Frame::Thread& thread : frame_.threads) {
    for (const Cursor clock : {thread.current, thread.acquirable, thread.released}) show(clock);
  }
  for (const Rc11Frame::Place& place : frame_.places) {
    if (place.stores != 0 && !place.is_bare)
      show(frame_.store(place, frame_.count(work, place) - 1) + frame_.store_parts.clock);
  }
  show(frame_.fence_view);
  apply(work, std::vector<NodeId>(frame_.threads.size()));
}

void Forgetting::apply(Word* work, std::span<const NodeId> nodes) const {
  for (Cursor word = 0; word < frame_.view_words; ++word) {
    const Part& part = parts_[word];
    Word read = 0;
    for (std::size_t thread = 0; thread < nodes.size(); ++thread) {
      const Outlook& outlook = part.outlooks[thread][nodes[thread]];
      const Rc11Frame::Thread& own = frame_.threads[thread];
      for (const Cursor clock : {own.current, own.acquirable, own.released}) {
        work[clock + word] &= outlook.needed | part.common;
        if (section_tokens_ != 0 && !outlook.needs_section)
          work[clock + frame_.clock_parts.tokens + frame_.sections[0].word] &= ~section_tokens_;
      }
      read |= outlook.read;
    }
    for (const Rc11Frame::Place& place : frame_.places) {
      if (place.stores != 0 && !place.is_bare && place.word == word)
        forget_in_stores(work, place, place.mask == 0 || (read & place.mask) != 0);
    }
  }
}

void Forgetting::forget_in_stores(Word* work, const Rc11Frame::Place& place, bool is_read) const {
  const auto location = std::size_t(&place - frame_.places.data());
  for (int position = 0; position < frame_.count(work, place); ++position) {
    Word* const store = work + frame_.store(place, position);
    const bool has_cargo = is_read && !frame_.is_set(work, place, position);
    for (Cursor word = 0; word < frame_.view_words; ++word) {
      const Part& part = parts_[word];
      store[frame_.store_parts.clock + word] &=
          part.common | (has_cargo ? part.cargo[location][store[frame_.store_parts.value]] : 0);
    }
  }
}

}  // namespace lockcheck::checker
