// The threads' half of a state, which is the same under every memory model.
#pragma once

#include <algorithm>
#include <array>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

using NodesByThread = std::array<const Node*, kMostThreads>;

class Threads {
 public:
  Threads(const System& system, Layout& layout) : system_(system) {
    for (const Automaton& automaton : system.threads) fields_.push_back(layout.add_number(automaton.size()));
    for (const Automaton& automaton : system.threads) {
      for (const Node& node : automaton)
        sections_ = std::max<unsigned>(sections_, std::bit_width(node.standing.holdings.all()));
    }
    for (const Automaton& automaton : system.threads) {
      has_atomic_blocks_ = has_atomic_blocks_ || std::ranges::any_of(automaton, [](const Node& node) {
                             return node.standing.is_indivisible;
                           });
    }
    const auto keeps_turn = [](const Automaton& automaton) {
      return std::ranges::any_of(automaton, &Node::keeps_turn);
    };
    if (std::ranges::any_of(system.threads, keeps_turn)) turn_ = layout.add_number(fields_.size() + 1);
  }

  [[nodiscard]] int count() const { return int(fields_.size()); }
  [[nodiscard]] const Field& field(int thread) const { return fields_[thread]; }
  /// One more than the thread that has kept its turn; 0 if none has.
  [[nodiscard]] const Field& turn() const { return turn_; }
  [[nodiscard]] const Node& node(const Word* state, int thread) const {
    return system_.threads[thread][fields_[thread].get(state)];
  }

  [[nodiscard]] bool has_atomic_blocks() const { return has_atomic_blocks_; }
  /// The thread that is in an atomic block, or -1.
  [[nodiscard]] int in_atomic_block(const NodesByThread& nodes) const {
    for (int thread = 0; has_atomic_blocks_ && thread < count(); ++thread) {
      if (nodes[thread]->standing.is_indivisible) return thread;
    }
    return -1;
  }

  /// A census counts the finished threads, and those in the first section by mode, in one sum. Returns this node's
  /// term.
  static unsigned census_of(const Node& node) {
    const Holdings& holdings = node.standing.holdings;
    return holdings.exclusive % 2 + holdings.upgrade % 2 * kUpgrader + holdings.shared % 2 * kReader +
           (node.standing.phase == Phase::finished ? kFinisher : 0);
  }

  [[nodiscard]] Findings findings_of(unsigned census, const Word* state) const {
    const specs::Crowd first{int(census % kUpgrader), int(census % kReader / kUpgrader),
                             int(census % kFinisher / kReader)};
    const bool conflict =
        first.is_conflict(system_.shape->traits.admits) || (sections_ > 1 && conflict_elsewhere(state));
    return (conflict ? finding::kConflict : 0) | (int(census / kFinisher) == count() ? finding::kAllFinished : 0);
  }

 private:
  static constexpr unsigned kUpgrader = 2 * kMostThreads;
  static constexpr unsigned kReader = kUpgrader * kUpgrader;
  static constexpr unsigned kFinisher = kReader * kUpgrader;

  /// Out of line, to keep it out of the search's innermost loop.
  [[nodiscard, gnu::noinline]] bool conflict_elsewhere(const Word* state) const {
    for (unsigned section = 1; section < sections_; ++section) {
      specs::Crowd crowd;
      for (int thread = 0; thread < count(); ++thread)
        crowd.add(node(state, thread).standing.holdings.mode_in(int(section)));
      if (crowd.is_conflict(system_.shape->traits.admits)) return true;
    }
    return false;
  }

  unsigned sections_ = 0;
  bool has_atomic_blocks_ = false;
  const System& system_;
  std::vector<Field> fields_;
  Field turn_;
};

/// Makes successor states with the threads' half updated. The memory model completes them.
class Emitter {
 public:
  Emitter(const Threads& threads, const Word* state, std::size_t words, Successors& out)
      : threads_(threads), state_(state), words_(words), out_(out) {}

  /// Selects the thread whose edges are taken next, and the sleepers that those edges wake.
  void focus(int thread, const Node& node, ThreadSet woken = 0) {
    thread_ = thread;
    node_ = &node;
    woken_ = woken;
  }

  [[nodiscard]] bool is_chosen(int thread) const { return (chosen_ & thread_bit(thread)) != 0; }
  void choose_only(int thread) { chosen_ &= thread_bit(thread); }
  /// The threads that have had a step which is not spurious, chosen or not.
  [[nodiscard]] ThreadSet able() const { return able_; }

  /// The thread's edges if it reads this value.
  std::span<const Edge> row(ValueId value) { return node_->row(row_ = value); }

  /// A copy of the state in which the thread has taken `edge`; null if the edge leads nowhere, or the thread is not
  /// chosen.
  Word* take(const Edge& edge, int age = 0) {
    // A thread may come to see the newest store at any time, so an older one does not keep it from being blocked.
    if (age == 0 && (!edge.events.has(Event::spurious) || edge.events.has(Event::backs_off))) oblige();
    out_.findings |= finding::of(edge);
    if (edge.is_unknown()) out_.discoveries.push_back({thread_, node_->raw, reads(node_->action.kind) ? row_ : 0});
    if (edge.target == kNoNode) return nullptr;
    if (age == 0 && !edge.events.has(Event::spurious)) able_ |= thread_bit(thread_);
    if (!is_chosen(thread_)) return nullptr;
    const Turn turn{.thread = std::uint8_t(thread_),
                    .alternative = edge.alternative,
                    .age = std::uint8_t(age),
                    .location = node_->action.location,
                    .woken = woken_};
    Word* const next = add({.turn = turn,
                            .events = edge.events,
                            .actors = thread_actor(thread_),
                            .writes = edge.writes(),
                            .looping = edge.looping});
    threads_.field(thread_).set(next, Word(edge.target));
    threads_.turn().set(next, node_->keeps_turn ? thread_ + 1 : 0);
    if (edge.spin != Spin::none) note_spin(edge, thread_);
    for (ThreadSet rest = woken_; rest != 0; rest &= rest - 1) {
      const int sleeper = std::countr_zero(rest);
      const Edge& waking = threads_.node(state_, sleeper).rows[0][kWoken];
      out_.findings |= finding::of(waking);
      Looping& looping = out_.moves.back().looping;
      if (looping != Looping::none || waking.looping != Looping::none) looping = Looping::closes;
      if (waking.spin != Spin::none) note_spin(waking, sleeper);
      threads_.field(sleeper).set(next, Word(waking.target));
    }
    return next;
  }

  /// A copy of the state, for a move that is no thread's step.
  Word* add(const Move& move) {
    out_.moves.push_back(move);
    out_.states.insert(out_.states.end(), state_, state_ + words_);
    return &out_.states[out_.states.size() - words_];
  }

  /// The thread counts as able to step, even if it has no move just now.
  void oblige() {
    if (!at_rest(node_->standing.phase)) out_.obliged |= thread_actor(thread_);
  }

  [[nodiscard]] NodeId node_in(const Word* state, int thread) const {
    return NodeId(threads_.field(thread).get(state));
  }
  [[nodiscard]] bool wakes_anybody() const { return woken_ != 0; }
  Successors& out() { return out_; }

 private:
  void note_spin(const Edge& edge, int thread) {
    Move& move = out_.moves.back();
    (edge.spin == Spin::counts ? move.lags_on : move.actors) |= spin_actor(thread);
  }

  const Threads& threads_;
  const Word* state_;
  std::size_t words_;
  Successors& out_;
  int thread_ = 0;
  ValueId row_ = 0;
  const Node* node_ = nullptr;
  ThreadSet woken_ = 0;
  ThreadSet chosen_ = out_.chosen;
  ThreadSet able_ = 0;
};

}  // namespace lockcheck::checker
