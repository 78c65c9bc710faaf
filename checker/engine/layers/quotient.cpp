#include <algorithm>
#include <lockcheck/checker/engine/layers/quotient.hpp>
#include <lockcheck/checker/engine/layers/symmetry.hpp>
#include <lockcheck/checker/engine/layers/wrapper.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

/// Maps a path of representatives back to a path of real states.
class Lifter {
 public:
  Lifter(const Machine& machine, const Symmetry& symmetry)
      : machine_(machine), symmetry_(symmetry), representative_(machine.initial()), real_(representative_) {}

  [[nodiscard]] const State& real() const { return real_; }

  /// Takes the representative's move, and returns the index of the real state's matching one.
  int follow(int move_index) {
    machine_.expand(representative_.data(), out_);
    const Move move = out_.moves[move_index];
    const Word* const successor = &out_.states[move_index * representative_.size()];
    State next(successor, successor + representative_.size());
    const bool stays = std::exchange(representative_, next) == next;
    for (auto swap = swaps_.rbegin(); swap != swaps_.rend(); ++swap) symmetry_.apply(*swap, next.data());
    const int thread = renaming_.inverse()[move.turn.thread];
    if (!stays) renaming_ = renaming_.then(symmetry_.canonicalise(representative_.data(), &swaps_));

    machine_.expand(real_.data(), out_);
    real_ = next;
    for (std::size_t index = 0; index < out_.moves.size(); ++index) {
      const Turn& turn = out_.moves[index].turn;
      const bool same_turn = turn.thread == thread && turn.alternative == move.turn.alternative &&
                             turn.kind == move.turn.kind && turn.age == move.turn.age;
      if (same_turn && std::equal(next.begin(), next.end(), &out_.states[index * next.size()])) return int(index);
    }
    throw std::logic_error("a proven symmetry does not map a step to a step");
  }

 private:
  const Machine& machine_;
  const Symmetry& symmetry_;
  State representative_;
  State real_;
  std::vector<Symmetry::Exchange> swaps_;  ///< from the real state to the representative
  Permutation renaming_;
  Successors out_;
};

class QuotientMachine final : public MachineWrapper {
 public:
  QuotientMachine(std::unique_ptr<Machine> whole, Symmetry symmetry)
      : MachineWrapper(std::move(whole)), symmetry_(std::move(symmetry)), words_(words()) {}

  [[nodiscard]] ThreadSet peers(int thread) const override { return symmetry_.peers(thread); }

  void expand(const Word* state, Successors& out) const override {
    inner().expand(state, out);
    for (std::size_t index = 0; index < out.moves.size(); ++index) {
      Word* const next = &out.states[index * words_];
      if (!std::equal(next, next + words_, state)) out.moves[index].renaming = symmetry_.canonicalise(next);
    }
  }

  std::size_t advance(std::span<const Word> states, std::vector<Word>& successors, Findings* findings) const override {
    const std::size_t start = successors.size();
    const std::size_t transitions = inner().advance(states, successors, findings);
    for (std::size_t at = start; at < successors.size(); at += words_) symmetry_.canonicalise(&successors[at]);
    return transitions;
  }

  [[nodiscard]] Schedule schedule_of(const std::vector<int>& path,
                                     std::optional<std::size_t> loop_from) const override {
    Lifter lifter(inner(), symmetry_);
    std::vector<int> real_path;
    const std::size_t stem = loop_from.value_or(path.size());
    for (std::size_t position = 0; position < stem; ++position) real_path.push_back(lifter.follow(path[position]));
    const State loop_start = lifter.real();
    do {
      for (std::size_t position = stem; position < path.size(); ++position) {
        real_path.push_back(lifter.follow(path[position]));
      }
    } while (lifter.real() != loop_start);
    return inner().schedule_of(real_path, loop_from);
  }

 private:
  Symmetry symmetry_;
  std::size_t words_;
};

}  // namespace

std::unique_ptr<Machine> quotient_by_symmetry(std::unique_ptr<Machine> machine, const Anchor* anchor) {
  Symmetry symmetry(*machine, anchor);
  if (symmetry.is_trivial()) return machine;
  machine->share_actors(symmetry.swaps());
  return std::make_unique<QuotientMachine>(std::move(machine), std::move(symmetry));
}

}  // namespace lockcheck::checker
