#include <lockcheck/checker/engine/memory/rc11/spent_tokens.hpp>

namespace lockcheck::checker {
namespace {

Futures::Rule asked_tokens(const Rc11Frame& frame) {
  const auto generate = [&](int /*thread*/, const Node& node, const Edge& edge, std::vector<int>& facts) {
    const auto ask = [&](const Rc11Frame::Tokens& tokens, bool is_plain, bool writes) {
      for (Word rest = tokens.conflicting_with(is_plain, writes); rest != 0; rest &= rest - 1)
        facts.push_back(int(tokens.word * kWordBits) + std::countr_zero(rest));
    };
    if (edge.target == kNoNode) return;
    const Action& action = node.action;
    if (touches_value(action.kind))
      ask(frame.places[action.location].tokens, action.order == Order::plain, edge.writes());
    if (edge.events.meets({Event::entered, Event::left})) ask(frame.sections[edge.events.section], true, true);
  };
  return {std::size_t{frame.token_words} * kWordBits, generate};
}

}  // namespace

SpentTokens::SpentTokens(const System& system, const Rc11Frame& frame)
    : frame_(frame), futures_(system, asked_tokens(frame)) {}

void SpentTokens::drop(Word* work, const Futures::Vertices& vertices) const {
  for (Cursor word = 0; word < frame_.token_words; ++word) {
    Word needed = 0;
    for (int thread = 0; thread < futures_.threads(); ++thread) {
      const Word known = work[frame_.threads[thread].current + frame_.clock_parts.tokens + word];
      needed |= futures_.at(vertices[thread])[word] & ~known;
    }
    work[frame_.live_tokens + word] &= needed;
  }
}

}  // namespace lockcheck::checker
