// Declarations that only the checker acts on: invariants and bounds.
#pragma once

#include <lockcheck/protocols/vocabulary/access.hpp>
#include <lockcheck/specs/terms.hpp>
#include <string>

namespace lockcheck {

/// A property of its own, decided in every reachable state. `holds` may load shared variables and ask
/// `env.phase(thread)`; it sees one instant, and takes no steps.
template <class Env>
class Invariant {
 public:
  template <class Predicate>
  Invariant(Env& env, const std::string& name, Predicate holds) {
    env.declare_invariant(name, holds);
  }
};

/// A named limit on something that would grow for ever. `--bound NAME=V` changes it; real threads ignore it.
template <class Env>
class Bound {
 public:
  Bound(Env& env, const std::string& name, int limit) : env_(env), id_(env.declare_bound(name, limit)) {}

  /// The checker follows this thread no further if `value` is above the limit.
  void cut_above(long long value, Site site = Site{}) { env_.cut_above(id_, value, site); }

 private:
  Env& env_;
  int id_;
};

}  // namespace lockcheck
