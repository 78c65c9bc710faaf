// All that it takes to make a machine, without the user's code.
//
// Only the leader compiles that code and runs it. The other ranks are sent its automata and domains each time these
// change, so all number nodes and values alike.
#pragma once

#include <lockcheck/checker/engine/driver/attempt.hpp>
#include <lockcheck/checker/support/digest.hpp>

namespace lockcheck::checker {

struct Blueprint {
  System system;
  Memory memory = Memory::sc;
  Setup setup{};
  std::vector<Shift> shifts{};
};

/// Serialises the blueprint, without what only reports need, such as the source line of each node.
std::string bytes_of(const Blueprint& blueprint);
/// Deserialises a blueprint and its `shape`. The blueprint's system points at `shape`.
Blueprint blueprint_from(const std::string& bytes, Shape& shape);

/// The digest covers the numbers of values but not the values, since addresses differ from process to process.
Digest digest_of(Blueprint blueprint);

}  // namespace lockcheck::checker
