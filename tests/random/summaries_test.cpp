// The summaries of old stores under c++, step by step beside the machine that keeps every store.
#include <lockcheck/checker/engine/memory/rc11/rc11.hpp>
#include <random/explored.hpp>
#include <random>
#include <utility>

namespace lockcheck::tests {
namespace {

/// One thread stores again and again, so that old stores pile up, and the others also load and modify.
Script hoarding_script(unsigned seed) {
  std::mt19937 random(seed);
  Script script{Script::program, {}};
  script.threads.resize(2 + seed % 2);
  for (Code& code : script.threads) {
    constexpr int kLength = 4;
    constexpr std::array kOps{Op::store, Op::store, Op::exchange, Op::load, Op::load, Op::load, Op::fence};
    for (int at = 0; at < kLength; ++at) {
      const Op op = kOps[random() % (&code == script.threads.data() ? 3 : kOps.size())];
      const auto paired = op == Op::load    ? std::memory_order_acquire
                          : op == Op::store ? std::memory_order_release
                                            : acq_rel;
      const std::array orders{relaxed, paired, paired, seed % 3 == 0 ? seq_cst : relaxed};
      const int next = (at + 1) % kLength;
      // Where it goes on depends on the value, so that the automaton shows what was read.
      code.push_back({op, int(random() % kScalars), int(random() % 3), int(random() % 3), next, (next + 1) % kLength,
                      orders[random() % orders.size()]});
    }
  }
  return script;
}

/// One thread stores data, and then a flag, which is stored three times more. Another loads the flag twice, and then
/// the data. So one set holds stores that tell a reader more, and stores that tell it less. Each bit of `choices` is
/// one.
Script message_script(unsigned choices) {
  const auto is_chosen = [&] { return std::exchange(choices, choices / 2) % 2 == 1; };
  const bool has_fences = is_chosen();
  const bool first_tells_more = is_chosen();
  const int later_writer = is_chosen() ? 2 : 0;
  Script script{Script::program, std::vector<Code>(later_writer == 0 ? 2 : 3)};
  const auto add = [&](int thread, Op op, int variable, int value, std::memory_order order = relaxed) {
    Code& code = script.threads[thread];
    const int next = int(code.size()) + 1;
    code.push_back({op, variable, value, value, next, op == Op::load ? int(kFinished) : next, order});
  };
  for (int thread = 1; thread < script.size(); ++thread) add(thread, Op::choose, 0, 0);  // its role starts after this
  add(0, Op::store, 0, 1);
  for (int value = 1; value <= 4; ++value) {
    const bool tells = value == (first_tells_more ? 1 : 2);
    const int writer = value == 1 || tells ? 0 : later_writer;
    if (tells && has_fences) add(0, Op::fence, 0, 0, seq_cst);
    add(writer, Op::store, 1, value, tells && !has_fences ? std::memory_order_release : relaxed);
  }
  add(1, Op::load, 1, 1);
  add(1, Op::load, 1, first_tells_more ? 2 : 1, has_fences ? relaxed : std::memory_order_acquire);
  if (has_fences) add(1, Op::fence, 0, 0, seq_cst);
  add(1, Op::load, 0, 0);
  add(1, Op::load, 0, 0);
  for (Code& code : script.threads) code.back().if_equal = code.back().otherwise = kFinished;
  return script;
}

/// A state of the exact machine, and those in which a summary may be after the same steps, with the same values.
struct Pair {
  checker::State exact;
  std::set<checker::State> images;

  auto operator<=>(const Pair&) const = default;
};

Pair after(const Pair& pair, const checker::Successors& out, std::size_t chosen, const checker::Machine& exact,
           const checker::Machine& summary) {
  const checker::Turn taken = out.moves[chosen].turn;
  Pair next{successor(out, chosen), {}};
  checker::Successors theirs;
  for (const checker::State& image : pair.images) {
    summary.expand(image.data(), theirs);
    for (std::size_t move = 0; move < theirs.moves.size(); ++move) {
      const checker::Turn& turn = theirs.moves[move].turn;
      if (turn.thread != taken.thread || (turn.age > 0) != (taken.age > 0)) continue;
      checker::State state = successor(theirs, move);
      if (&summary.node(state.data(), turn.thread) == &exact.node(next.exact.data(), turn.thread))
        next.images.insert(std::move(state));
    }
  }
  return next;
}

bool follows_a_walk(const checker::Machine& exact, const checker::Machine& summary, unsigned seed) {
  constexpr int kSteps = 60;
  constexpr std::size_t kMostImages = 200;
  std::mt19937 random(seed);
  Pair pair{exact.initial(), {summary.initial()}};
  checker::Successors out;
  for (int step = 0, thread = 0; step < kSteps && !pair.images.empty() && pair.images.size() < kMostImages; ++step) {
    exact.expand(pair.exact.data(), out);
    if (random() % 4 == 0) thread = int(random() % exact.system().threads.size());
    std::vector<std::size_t> own;
    for (std::size_t move = 0; move < out.moves.size(); ++move) {
      if (out.moves[move].turn.thread == thread) own.push_back(move);
    }
    if (!own.empty()) pair = after(pair, out, own[random() % own.size()], exact, summary);
  }
  return !pair.images.empty();
}

bool follows_every_run(const checker::Machine& exact, const checker::Machine& summary) {
  std::set<Pair> seen{{exact.initial(), {summary.initial()}}};
  checker::Successors out;
  for (std::vector open{&*seen.begin()}; !open.empty();) {
    const Pair& pair = *open.back();
    open.pop_back();
    if (pair.images.empty()) return false;
    exact.expand(pair.exact.data(), out);
    for (std::size_t move = 0; move < out.moves.size(); ++move) {
      if (const auto [next, is_new] = seen.insert(after(pair, out, move, exact, summary)); is_new)
        open.push_back(&*next);
    }
  }
  return true;
}

/// The reader waits for the first store to be overwritten, while the writer never stores that value again.
template <class Env>
struct MovesOn {
  enum class State { write, read };
  static constexpr std::array roles{Role<State>{"writer", 1, State::write}, Role<State>{"reader", 1, State::read}};
  Env& env;
  Atomic<Env, int> word{env, "word"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::read) return word.load(relaxed) == 0 ? spin(State::read) : done(State::read);
    word.store(1, relaxed);
    word.store(2, relaxed);
    return done(State::write);
  }
};

/// The reader succeeds unless it sees the flag with old data. Only if it does so in every round does it starve.
template <class Env>
struct AlwaysBehind {
  enum class State { write, await, read };
  static constexpr std::array roles{Role<State>{"writer", 1, State::write}, Role<State>{"reader", 1, State::read}};
  Env& env;
  Atomic<Env, int> data{env, "data"};
  Atomic<Env, int> flag{env, "flag"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::await) return flag.fetch_add(0, relaxed) == 0 ? done(State::write) : spin(State::await);
    if (state == State::write) {
      data.store(0, relaxed);
      data.store(1, relaxed);
      flag.exchange(1, relaxed);
      return State::await;
    }
    if (flag.fetch_add(0, relaxed) == 0) return spin(State::read);
    const bool is_fresh = data.load(relaxed) == 1;
    flag.exchange(0, relaxed);
    return is_fresh ? done(State::read) : spin(State::read);
  }
};

TEST_SUITE("weak-memory") {
  TEST_CASE("each run of the exact machine is a run of each summary") {
    constexpr unsigned kMessages = 8;
    for (unsigned seed = 0; seed < kMessages + seeds(150); ++seed) {
      const Explored explored(seed < kMessages ? message_script(seed) : hoarding_script(seed - kMessages), Memory::cxx,
                              12);
      const checker::Machine& exact = explored.machine();
      for (const checker::Layer kind : checker::kSummaryLayers) {
        INFO("seed ", seed, ", summary ", int(kind));
        const auto summary = rc11_machine(explored.system(), {kind, checker::Layer::race_free_plain});
        if (seed < kMessages) CHECK(follows_every_run(exact, *summary));
        for (unsigned walk = 0; walk < 4; ++walk) CHECK(follows_a_walk(exact, *summary, walk));
      }
    }
  }

  TEST_CASE("a set of old stores keeps a value for ever only while that value is stored again") {
    const Options options{.memory = {Memory::cxx}, .properties = {kStarvation}};
    CHECK(verdict(run_of<MovesOn>(options), kStarvation) == Verdict::holds);

    Options with_no_old_store = options;
    with_no_old_store.bounds = {{"stores", 1}};
    CHECK(verdict(run_of<AlwaysBehind>({.properties = {kStarvation}}), kStarvation) == Verdict::holds);
    CHECK(verdict(run_of<AlwaysBehind>(options), kStarvation) == Verdict::violated);
    CHECK(verdict(run_of<AlwaysBehind>(with_no_old_store), kStarvation) == Verdict::holds_within_bounds);
  }
}

}  // namespace
}  // namespace lockcheck::tests
