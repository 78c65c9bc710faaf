// The layer `dead-values` under `c++`: which threads can still use each location's stores.
//
// An old store is kept while some thread may read it, and a store's clock matters only to its readers. So it pays to
// know that a thread has ended, will not read a location again, or must first make a read-modify-write there, which
// takes the newest store. A thread that has yet to be started counts as its starter, whose knowledge it will get.
#pragma once

#include <lockcheck/checker/engine/automata/futures.hpp>
#include <lockcheck/checker/engine/memory/rc11/frame.hpp>

namespace lockcheck::checker {

class Audience {
 public:
  Audience(const System& system, const Rc11Frame& frame);

  [[nodiscard]] const Futures& futures() const { return futures_; }

  /// Fills in the readers and laggards of each place, and erases what is dead.
  void apply(Word* work, const Futures::Vertices& vertices, Rc11Frame::Listeners& listeners) const;

 private:
  const Rc11Frame& frame_;
  Futures futures_;
};

}  // namespace lockcheck::checker
