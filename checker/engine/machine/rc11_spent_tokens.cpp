#include <lockcheck/checker/engine/machine/rc11_spent_tokens.hpp>

namespace lockcheck::checker {

// What lies behind a missing row does not count: a search that comes there starts again.
SpentTokens::SpentTokens(const System& system, const Rc11Frame& frame) : frame_(frame) {
  const std::size_t words = frame.token_words;
  for (const Automaton& automaton : system.threads) {
    std::vector<Word>& asked = asked_.emplace_back(automaton.size() * words);
    std::vector<std::vector<std::size_t>> sources(automaton.size());
    std::vector<std::size_t> changed;
    for (std::size_t id = 0; id < automaton.size(); ++id) {
      const Action& action = automaton[id].action;
      const auto ask = [&](const Rc11Frame::Tokens& tokens, bool is_plain, bool writes) {
        const Word conflicting = tokens.conflicting_with(is_plain, writes);
        if (conflicting != 0) asked[id * words + tokens.word] |= conflicting;
      };
      for_each_edge(automaton[id], [&](const Edge& edge) {
        if (edge.target == kNoNode) return;
        sources[edge.target].push_back(id);
        if (touches_value(action.kind))
          ask(frame.places[action.location].tokens, action.order == Order::plain, edge.writes());
        if (edge.events.meets({Event::entered, Event::left})) ask(frame.section, true, true);
      });
      changed.push_back(id);
    }
    while (!changed.empty()) {
      const std::size_t id = changed.back();
      changed.pop_back();
      for (const std::size_t source : sources[id]) {
        bool has_grown = false;
        for (std::size_t word = 0; word < words; ++word) {
          has_grown = has_grown || (asked[id * words + word] & ~asked[source * words + word]) != 0;
          asked[source * words + word] |= asked[id * words + word];
        }
        if (has_grown) changed.push_back(source);
      }
    }
  }
}

}  // namespace lockcheck::checker
