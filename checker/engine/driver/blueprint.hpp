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

/// Less what is only for people, such as the line of each node.
std::string bytes_of(const Blueprint& blueprint);
/// Its system points at `shape`, which is filled in.
Blueprint blueprint_from(const std::string& bytes, Shape& shape);

/// It leaves out what the values are, and keeps their numbers, since an address differs from process to process.
Digest digest_of(Blueprint blueprint);

}  // namespace lockcheck::checker
