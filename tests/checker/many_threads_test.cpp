// The engine with 64 threads. No front end allows so many yet, so the subject is written out here.
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using checker::Kind;
using checker::Value;

/// A lock of one word. A thread that finds it taken sleeps or spins, and an unlock wakes one sleeper. It does
/// that before it lets go, so that only one thread wakes at a time and the states stay few.
class OneWordLock final : public checker::Subject {
 public:
  enum Waiting : std::uint8_t { spins, sleeps_unchecked };

  OneWordLock(Waiting waiting, int& steps_run) : waiting_(waiting), steps_run_(steps_run) {
    shape_.cast.roles = {{.count = checker::kMostThreads}};
    shape_.cast.role_of.resize(checker::kMostThreads);
    shape_.locations = {{.name = "word", .bytes = 1, .text = [](Value value) { return std::to_string(value); }}};
    shape_.bounds = checker::built_in_bounds({});
  }

  [[nodiscard]] const checker::Shape& shape() const override { return shape_; }
  checker::Pause start(int /*thread*/) override { return at(kResting); }

  std::optional<checker::Outcome> resume(int /*thread*/, const std::string& local, Value value,
                                         int alternative) override {
    ++steps_run_;
    const auto to = [&](Place place, Events events = {}, std::optional<Value> written = {}) {
      checker::Outcome outcome;
      std::tie(outcome.next, outcome.events, outcome.written) = std::tuple(at(place), events, written);
      return std::optional(outcome);
    };
    switch (Place(local[0])) {
      case kResting:
        return to(kTrying, {Event::began});
      case kTrying:
        return value == 0 ? to(kInside, {Event::entered}, 1) : to(waiting_ == spins ? kTrying : kAsleep, {}, 1);
      case kAsleep:
        return alternative == checker::kWoken ? to(kTrying) : std::nullopt;
      case kInside:
        return to(waiting_ == spins ? kReleasing : kWaking, {Event::left});
      case kWaking:
        return to(kReleasing);
      default:
        return to(kResting, {Event::released}, 0);
    }
  }

 private:
  enum Place : char { kResting, kTrying, kAsleep, kInside, kReleasing, kWaking };

  static checker::Pause at(Place place) {
    constexpr std::array kPhases{Phase::remainder, Phase::lock,   Phase::lock,
                                 Phase::critical,  Phase::unlock, Phase::unlock};
    const std::array<checker::Action, 6> actions{{{.kind = Kind::local},
                                                  {.kind = Kind::modify, .location = 0},
                                                  {.kind = Kind::sleep, .location = 0, .may_block = true},
                                                  {.kind = Kind::local},
                                                  {.kind = Kind::store, .location = 0},
                                                  {.kind = Kind::wake, .location = 0, .count = 1}}};
    return {std::string(1, place), actions.at(place), {kPhases.at(place)}, {"steps"}, {}};
  }

  Waiting waiting_;
  int& steps_run_;
  checker::Shape shape_;
};

Run run_with(OneWordLock::Waiting waiting, std::vector<std::string> properties) {
  int steps_run = 0;
  Run run = run_of([&](const checker::Sizing& /*sizing*/) { return std::make_unique<OneWordLock>(waiting, steps_run); },
                   {.properties = std::move(properties)});
  // Random walks that grew with the cube of 64 threads would run a hundred million steps.
  CHECK(steps_run < 4'000'000);
  return run;
}

TEST_SUITE("checker") {
  TEST_CASE("with 64 threads, symmetry folds the states, and fair cycles are found and replayed") {
    const Run run = run_with(OneWordLock::spins, {kExclusion, kDeadlock, kStarvation});
    CHECK(run.sizing.threads == checker::kMostThreads);
    CHECK(run.states < 4 * checker::kMostThreads);
    CHECK(verdict(run, kExclusion) == Verdict::holds);
    CHECK(verdict(run, kDeadlock) == Verdict::holds);
    CHECK(is_violated(run, kStarvation));
  }

  TEST_CASE("with 64 threads, a wake picks one among any number of sleepers") {
    const Run run = run_with(OneWordLock::sleeps_unchecked, {kExclusion});
    CHECK(verdict(run, kExclusion) == Verdict::holds);
    CHECK(run.states > std::size_t{checker::kMostThreads} * checker::kMostThreads / 2);
  }
}

}  // namespace
}  // namespace lockcheck::tests
