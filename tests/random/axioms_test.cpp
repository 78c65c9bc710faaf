// The axioms against the machines: they allow each run of a right one, and catch one that is broken on purpose.
#include <lockcheck/checker/engine/axioms/axioms.hpp>
#include <lockcheck/checker/engine/memory/buffers/store_buffers.hpp>
#include <lockcheck/checker/engine/memory/rc11/rc11.hpp>
#include <random/explored.hpp>
#include <random>

namespace lockcheck::tests {
namespace {

using checker::Action;
using checker::Kind;
using checker::MemoryEvent;
using checker::Order;
using checker::Turn;

/// Threads that load, store and fence in a ring of instructions, with no lock around them.
Script busy_script(unsigned seed, bool has_only_registers = false) {
  std::mt19937 random(seed);
  Script script{Script::program, {}};
  script.threads.resize(2 + seed % 2);
  for (Code& code : script.threads) {
    constexpr int kLength = 4;
    constexpr std::array kOps{Op::load, Op::store, Op::load, Op::store, Op::fence, Op::exchange};
    for (int at = 0; at < kLength; ++at) {
      const Op op = kOps[random() % (has_only_registers ? 2 : kOps.size())];
      const std::array orders{relaxed, seq_cst,
                              op == Op::load    ? std::memory_order_acquire
                              : op == Op::store ? std::memory_order_release
                                                : acq_rel};
      const int next = (at + 1) % kLength;
      code.push_back(
          {op, int(random() % kScalars), int(random() % 3), 0, next, next, orders[random() % orders.size()]});
    }
  }
  return script;
}

using Tamper = std::function<void(Turn& turn, const Action& action)>;

/// What the axioms say of a random run of the machine.
std::optional<std::string> judge_a_walk(Explored& explored, const checker::Machine& machine, Memory memory,
                                        unsigned seed, const Tamper& tamper = {}) {
  constexpr int kSteps = 40;
  std::mt19937 random(seed);
  checker::Execution execution = explored.execution();
  checker::State state = machine.initial();
  checker::Successors out;
  for (int step = 0; step < kSteps; ++step) {
    machine.expand(state.data(), out);
    if (out.moves.empty()) break;
    const std::size_t move = random() % out.moves.size();
    Turn turn = out.moves[move].turn;
    if (tamper) tamper(turn, execution.pause(turn.thread).action);
    const checker::Departure departure = execution.take(turn);
    REQUIRE_MESSAGE(!departure, departure.value_or(""));
    if (turn != out.moves[move].turn) break;
    state = successor(out, move);
  }
  return broken_axiom(execution.events(), memory);
}

struct Fault {
  const char* name;
  Memory memory;
  Memory runs_as;
  void (*weaken)(Action& action);
  const char* axiom;
};

const std::array kFaults{
    Fault{"stores overtake each other", Memory::tso, Memory::pso, [](Action& /*action*/) {}, "the global order"},
    Fault{"fences wait for nothing", Memory::tso, Memory::tso,
          [](Action& action) { action.order = action.kind == Kind::fence ? Order::acquire : action.order; },
          "the global order"},
    Fault{"a release store is no barrier", Memory::pso, Memory::pso,
          [](Action& action) { action.order = action.order == Order::release ? Order::relaxed : action.order; },
          "the global order"},
    Fault{"an acquire takes nothing over", Memory::cxx, Memory::cxx,
          [](Action& action) { action.order = action.order == Order::acquire ? Order::relaxed : action.order; },
          "coherence"},
    Fault{"seq_cst fences are in no order", Memory::cxx, Memory::cxx,
          [](Action& action) { action.order = action.kind == Kind::fence ? Order::acq_rel : action.order; }, "psc"},
    Fault{"seq_cst accesses are in no order", Memory::cxx, Memory::cxx,
          [](Action& action) {
            if (action.order == Order::seq_cst && action.kind != Kind::fence) action.order = Order::acq_rel;
          },
          "psc"},
};

int times_caught(const Fault& fault) {
  int caught = 0;
  for (unsigned seed = 0; seed < seeds(100); ++seed) {
    Explored explored(busy_script(seed), fault.memory, 4);
    checker::System weakened = explored.system();
    for (checker::Automaton& automaton : weakened.threads) {
      for (checker::Node& node : automaton) fault.weaken(node.action);
    }
    const auto broken = fault.runs_as == Memory::cxx
                            ? rc11_machine(weakened, {})
                            : store_buffer_machine(weakened, fault.runs_as, checker::Summary::none);
    for (unsigned walk = 0; walk < 5; ++walk)
      caught += contains(judge_a_walk(explored, *broken, fault.memory, walk).value_or(""), fault.axiom) ? 1 : 0;
  }
  return caught;
}

MemoryEvent access(int thread, int location, std::optional<std::size_t> read, std::optional<std::size_t> written,
                   int source = MemoryEvent::kNoEvent) {
  return {.thread = thread, .location = location, .read = read, .written = written, .source = source};
}

TEST_SUITE("weak-memory") {
  TEST_CASE("the axioms allow every run of each machine") {
    for (const Memory memory : {Memory::sc, Memory::tso, Memory::pso, Memory::cxx, Memory::safe, Memory::regular}) {
      for (unsigned seed = 0; seed < seeds(120); ++seed) {
        INFO("seed ", seed, " under ", name_of(memory));
        const bool is_busy = seed % 2 == 0 || has_slow_stores(memory);
        Explored explored(is_busy ? busy_script(seed / 2, has_slow_stores(memory)) : random_script(seed, true), memory,
                          4);
        for (unsigned walk = 0; walk < 3; ++walk)
          CHECK(judge_a_walk(explored, explored.machine(), memory, walk).value_or("") == "");
      }
    }
  }

  TEST_CASE("the axioms catch a machine that allows too much") {
    for (const Fault& fault : kFaults) {
      INFO(std::string(fault.name), " under ", name_of(fault.memory));
      CHECK(times_caught(fault) >= scaled(5));
    }
  }

  TEST_CASE("the axioms catch a register that gives a value which no overlapping store explains") {
    for (const Memory memory : {Memory::safe, Memory::regular}) {
      int caught = 0;
      for (unsigned seed = 0; seed < 50; ++seed) {
        Explored explored(busy_script(seed, true), memory, 4);
        const auto invent = [](Turn& turn, const Action& action) {
          if (action.kind == Kind::load && !turn.has_overlap)
            std::tie(turn.has_overlap, turn.overlap_value) = std::pair(true, 7);
        };
        caught +=
            contains(judge_a_walk(explored, explored.machine(), memory, seed, invent).value_or(""), "overlap") ? 1 : 0;
      }
      CHECK(caught >= 20);
    }
  }

  TEST_CASE("the axioms that no order can break: atomicity, and no value out of thin air") {
    const checker::MemoryEvents lost_update{access(0, 0, 0, 1), access(1, 0, 0, 2)};
    CHECK(contains(broken_axiom(lost_update, Memory::cxx).value_or(""), "atomicity"));
    const checker::MemoryEvents load_buffering{access(0, 0, 1, {}, 3), access(0, 1, {}, 1), access(1, 1, 1, {}, 1),
                                               access(1, 0, {}, 1)};
    CHECK(contains(broken_axiom(load_buffering, Memory::cxx).value_or(""), "no thin air"));
    CHECK(contains(broken_axiom(load_buffering, Memory::sc).value_or(""), "one order"));
  }

  TEST_CASE("a forbidden run of an exact search is an internal error, and no verdict") {
    const checker::Replayed forbidden{{}, "tso forbids step 3", checker::Replayed::forbidden};
    CHECK_THROWS_AS(weighed(forbidden, true), std::logic_error);
    CHECK_FALSE(weighed(forbidden, false).trace);
  }
}

}  // namespace
}  // namespace lockcheck::tests
