#include <lockcheck/checker/engine/automata/data_flow.hpp>
#include <lockcheck/checker/engine/memory/rc11/spent_tokens.hpp>

namespace lockcheck::checker {

// What lies behind a missing row does not count: a search that comes there starts again.
SpentTokens::SpentTokens(const System& system, const Rc11Frame& frame) : frame_(frame) {
  for (const Automaton& automaton : system.threads) {
    DataFlow asked(automaton.size(), frame.token_words);
    for (std::size_t id = 0; id < automaton.size(); ++id) {
      const Action& action = automaton[id].action;
      const auto ask = [&](const Rc11Frame::Tokens& tokens, bool is_plain, bool writes) {
        const Word conflicting = tokens.conflicting_with(is_plain, writes);
        if (conflicting != 0) asked.generate(id, tokens.word, conflicting);
      };
      for_each_edge(automaton[id], [&](const Edge& edge) {
        if (edge.target == kNoNode) return;
        asked.add_flow(edge.target, id);
        if (touches_value(action.kind))
          ask(frame.places[action.location].tokens, action.order == Order::plain, edge.writes());
        if (edge.events.meets({Event::entered, Event::left})) ask(frame.sections[edge.events.section], true, true);
      });
    }
    asked_.push_back(std::move(asked).solve());
  }
}

}  // namespace lockcheck::checker
