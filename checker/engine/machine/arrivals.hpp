// The order of arrival, as a part of the state. Each call of lock records the set of threads that are already waiting.
// A thread that stops waiting leaves all such sets. One that enters while its own set is not empty has jumped the
// queue.
#pragma once

#include <lockcheck/checker/engine/machine/threads.hpp>

namespace lockcheck::checker {

class Arrivals {
 public:
  Arrivals(const System& system, const Threads& threads, Layout& layout) : threads_(threads) {
    for (int thread = 0; system.notes_arrivals && thread < threads.count(); ++thread)
      notes_.push_back(layout.add_bits(unsigned(threads.count())));
  }

  /// Updates the sets in each successor. `nodes` are those of the source state.
  void note(const NodesByThread& nodes, std::size_t words, Successors& out) const {
    for (std::size_t index = 0; !notes_.empty() && index < out.moves.size(); ++index) {
      Move& move = out.moves[index];
      Word* const next = &out.states[index * words];
      ThreadSet waited = 0;
      ThreadSet readers = 0;
      ThreadSet rivals = 0;  // those that wait for the section which the move enters
      ThreadSet waits = 0;
      for (int thread = 0; thread < threads_.count(); ++thread) {
        waited |= nodes[thread]->waiting ? thread_bit(thread) : 0;
        readers |= nodes[thread]->standing.shared ? thread_bit(thread) : 0;
        rivals |= nodes[thread]->standing.section == move.events.section ? thread_bit(thread) : 0;
        waits |= threads_.node(next, thread).waiting ? thread_bit(thread) : 0;
      }
      const Field& own = notes_[move.turn.thread];
      if (move.events.has(Event::began)) own.set(next, waited);
      move.jumps_queue = move.events.has(Event::entered) &&
                         (own.get(next) & rivals & ~(move.events.has(Event::shared) ? readers : 0)) != 0;
      out.findings |= move.jumps_queue ? finding::kQueueJump : 0;
      for (int thread = 0; thread < threads_.count(); ++thread) {
        const bool is_in_lock = threads_.node(next, thread).standing.phase == Phase::lock;
        notes_[thread].set(next, is_in_lock ? notes_[thread].get(next) & waits : 0);
      }
    }
  }

  void add_images(const Swap& swap, StateMap& map) const {
    for (int thread = 0; thread < int(notes_.size()); ++thread) {
      for (int other = 0; other < threads_.count(); ++other)
        map.add_bit(notes_[thread], unsigned(other), notes_[swap.image_of(thread)], unsigned(swap.image_of(other)));
    }
  }

 private:
  const Threads& threads_;
  std::vector<Field> notes_;  ///< by thread; empty unless they are wanted
};

}  // namespace lockcheck::checker
