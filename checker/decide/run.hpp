// One run: one subject of one size, under one memory model.
#pragma once

#include <lockcheck/checker/decide/result.hpp>
#include <lockcheck/checker/memory/findings.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/support/workers.hpp>

namespace lockcheck::checker {

struct Request {
  Sizing sizing;
  Memory memory;
  std::vector<std::string> properties;
  bool reduce;
  bool cost;
  /// If set, a search that has seen `unaffordable_after` gives up beyond this many states.
  std::optional<std::size_t> affordable_states{};
  Findings unaffordable_after = 0;
};

Run decide_run(Subject& subject, const Request& request, const Budget& budget, Workers& workers);

}  // namespace lockcheck::checker
