// A step of a protocol class that does what it should not. Each gets an error, and the checker goes on unharmed.
#include <cstdlib>
#include <cstring>
#include <support/checks.hpp>
#include <thread>

namespace lockcheck::tests {
namespace {

template <class Env>
struct Misbehaving {
  enum class State { lock, unlock };
  Env& env;
  void (*while_waiting)();
  Atomic<Env, bool> held{env, "held"};

  Next<State> step(State state, int /*me*/) {
    if (state == State::unlock) {
      held.store(false);
      return released;
    }
    if (!held.exchange(true)) return acquired;
    while_waiting();
    return spin(State::lock);
  }
};

std::string error_of(void (*while_waiting)()) {
  try {
    run_of(checker::subjects_of(checker::define<Misbehaving>(while_waiting)));
  } catch (const InputError& error) {
    return error.what();
  }
  return "none";
}

void overrun(std::size_t written) {
  std::vector<char> name(24);
  std::memset(name.data(), 'A', written);
}

TEST_CASE("a step that exits, hoards, overruns a block or never returns is refused" * doctest::test_suite("checker")) {
  CHECK(contains(error_of([] { std::_Exit(0); }), "tries to end the process"));
  CHECK(contains(error_of([] { std::quick_exit(0); }), "tries to end the process"));
  CHECK(contains(error_of([] { const std::vector<char> log(std::size_t{1} << 30U, 1); }), "more than 64 MiB"));
  CHECK(contains(error_of([] { overrun(2000); }), "writes past the end of a block"));
  CHECK(contains(error_of([] { std::this_thread::sleep_for(std::chrono::hours(1)); }), "endless loop"));
  CHECK(error_of([] { overrun(24); }) == "none");
}

}  // namespace
}  // namespace lockcheck::tests
