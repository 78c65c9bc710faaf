// A script's automata, for tests that make machines of their own and step through them.
#pragma once

#include <lockcheck/checker/engine/driver/driver.hpp>
#include <random/scripted.hpp>

namespace lockcheck::tests {

class Explored {
 public:
  /// Its automata know every value that lies within so many states.
  Explored(Script script, Memory memory, int stores, std::size_t states = 300)
      : script_(std::move(script)), subjects_(subjects_of(script_)), request_{sizing_of(script_), memory} {
    request_.setup.bounds = {{"stores", stores}};
    checker::explore(runner_, request_, states);
  }

  [[nodiscard]] const checker::System& system() const { return runner_.exploration().system(); }
  [[nodiscard]] const checker::Machine& machine() const { return runner_.exploration().machine(); }
  [[nodiscard]] checker::Execution execution() { return {runner_.subject(), request_.memory, runner_.is_shared()}; }

 private:
  Script script_;
  checker::SubjectFactory subjects_;
  checker::Request request_;
  checker::Budget budget_{{}, std::size_t{4} << 30U, nullptr, {}};
  checker::Workers workers_{1};
  checker::Runner runner_{subjects_, request_, budget_, workers_};
};

inline checker::State successor(const checker::Successors& out, std::size_t move) {
  const std::size_t words = out.states.size() / out.moves.size();
  return {&out.states[move * words], &out.states[move * words] + words};
}

}  // namespace lockcheck::tests
