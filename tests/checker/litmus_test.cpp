// The memory models against outcomes that herd7 computed.
#include <fstream>
#include <lockcheck/checker/engine/driver/runner.hpp>
#include <nlohmann/json.hpp>
#include <random>
#include <set>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

using Json = nlohmann::json;
using Outcomes = std::set<std::vector<int>>;

constexpr int kMostOperations = 8;
constexpr int kLocations = 3;

struct Operation {
  std::string kind;
  int location;
  int value;
  int expected;
  std::memory_order order;
};

struct Litmus {
  std::vector<std::vector<Operation>> threads;
  std::vector<std::string> observed;
  Outcomes* outcomes;
};

Litmus litmus_of(const Json& json, Outcomes& outcomes) {
  const std::map<std::string, std::memory_order> orders{
      {"relaxed", relaxed}, {"acquire", acquire}, {"release", release}, {"acq_rel", acq_rel}, {"seq_cst", seq_cst}};
  Litmus litmus{{}, json.at("observed"), &outcomes};
  for (const Json& thread : json.at("threads")) {
    litmus.threads.emplace_back();
    REQUIRE(thread.size() <= kMostOperations);
    for (const Json& one : thread) {
      litmus.threads.back().push_back({one.at("op"), one.value("loc", "x")[0] - 'x', one.value("value", 0),
                                       one.value("expected", 0), orders.at(one.at("order"))});
    }
  }
  return litmus;
}

/// Each thread reports what it read only when it is through, so that reporting orders nothing.
template <class Env>
struct LitmusProgram {
  enum class State { start };

  Env& env;
  const Litmus* litmus;
  Array<Env, int> memory{env, "memory", kLocations};
  PlainArray<Env, std::int64_t> results{env, "results", env.threads()};

  Next<State> step(State /*state*/, int me) {
    std::int64_t read = 0;
    int index = 0;
    for (const Operation& operation : litmus->threads[me]) read |= std::int64_t{run(operation)} << (8 * index++);
    results[me].store(read);
    return finished;
  }

  int run(const Operation& operation) {
    Atomic<Env, int>& cell = memory[operation.location];
    int seen = operation.expected;
    if (operation.kind == "load") return cell.load(operation.order);
    if (operation.kind == "exchange") return cell.exchange(operation.value, operation.order);
    if (operation.kind == "fetch_add") return cell.fetch_add(operation.value, operation.order);
    if (operation.kind == "cas") cell.compare_exchange_strong(seen, operation.value, operation.order);
    if (operation.kind == "store") cell.store(operation.value, operation.order);
    if (operation.kind == "fence") env.fence(operation.order);
    return seen;
  }

  void finally() {
    std::vector<int> outcome;
    for (const std::string& name : litmus->observed) {
      outcome.push_back(name.size() == 1 ? memory[name[0] - 'x'].load()
                                         : int((results[name[0] - '0'].load() >> (8 * (name[2] - '0'))) & 0xFF));
    }
    litmus->outcomes->insert(outcome);
  }
};

TEST_CASE("each litmus program has exactly the listed outcomes" * doctest::test_suite("key-litmus")) {
  const std::filesystem::path file = key_file("reference/litmus/outcomes.jsonl");
  std::ifstream in(file);
  int programs = 0;
  for (std::string line; std::getline(in, line); ++programs) {
    const Json json = Json::parse(line);
    for (const auto& model :
         {std::pair{Memory::sc, "sc"}, std::pair{Memory::tso, "tso"}, std::pair{Memory::cxx, "rc11"}}) {
      for (const bool reduce : {true, false}) {
        INFO(json.at("name").get<std::string>(), " under ", std::string(model.second), reduce ? "" : ", unreduced");
        Outcomes outcomes;
        const Litmus litmus = litmus_of(json, outcomes);
        const Run run = run_of(checker::subjects_of(checker::define<LitmusProgram>(&litmus)),
                               {.threads = {int(litmus.threads.size())},
                                .memory = {model.first},
                                .properties = {kAssertions},
                                .bounds = {{"stores", 10}},
                                .reduce = reduce});
        CHECK(verdict(run, kAssertions) == Verdict::holds);
        CHECK(Json(outcomes) == json.at(model.second));
      }
    }
  }
  CHECK(programs == 500);
}

/// Several stores of different values to each of two locations, so that old ones have to be merged.
std::vector<std::vector<Operation>> random_threads(unsigned seed) {
  std::mt19937 random(seed);
  std::vector<std::vector<Operation>> threads(2);
  for (int value = 1; value <= 7; ++value)
    threads[0].push_back({"store", int(random() % 3 / 2), value, 0, random() % 2 == 0 ? relaxed : release});
  for (int load = 0; load < 2; ++load)
    threads[1].push_back({"load", int(random() % 2), 0, 0, random() % 4 == 0 ? relaxed : acquire});
  return threads;
}

TEST_CASE("a summary of old stores loses no outcome of a random litmus program" * doctest::test_suite("abstractions")) {
  int compared = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    INFO("seed ", seed);
    Outcomes outcomes;
    const Litmus litmus{random_threads(seed), {"1:0", "1:1"}, &outcomes};
    const checker::SubjectFactory subjects = checker::subjects_of(checker::define<LitmusProgram>(&litmus));
    const checker::Request request{checker::sizing_of({}, 2), Memory::cxx, {kAssertions}};
    const checker::Budget budget({}, std::size_t{4} << 30U, nullptr, {});
    checker::Workers workers(1);
    checker::Runner runner(subjects, request, budget, workers);
    checker::Attempt attempt(checker::Aim::search, {{{"stores", 10}, {"values", 300}}}, request.properties);
    const auto outcomes_under = [&](checker::Layers summary) {
      attempt.setup.layers = kUnmerged | summary;
      outcomes.clear();
      while (runner.run(attempt).ending == checker::Ending::learnt) outcomes.clear();
      return outcomes;
    };
    const Outcomes exact = outcomes_under({});
    for (const checker::Layer summary : checker::kSummaryLayers)
      CHECK(std::ranges::includes(outcomes_under({summary}), exact));
    compared += int(exact.size());
  }
  CHECK(compared > 3000);
}

}  // namespace
}  // namespace lockcheck::tests
