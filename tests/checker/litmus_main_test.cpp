// Litmus programs again, each as a C file with a main(), against the outcomes that herd7 computed.
#include <fmt/format.h>

#include <fstream>
#include <lockcheck/checker/engine/driver/runner.hpp>
#include <lockcheck/checker/front/clients/plain_file.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <nlohmann/json.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {
namespace {

constexpr int kBitsPerValue = 5;

std::string statement_of(const nlohmann::json& operation, const std::string& result) {
  const std::string kind = operation.at("op");
  const std::string order = "memory_order_" + operation.at("order").get<std::string>();
  const std::string place = "&" + operation.value("loc", "x");
  const int value = operation.value("value", 0);
  if (kind == "fence") return fmt::format("atomic_thread_fence({});", order);
  if (kind == "load") return fmt::format("{} = atomic_load_explicit({}, {});", result, place, order);
  if (kind == "store") return fmt::format("atomic_store_explicit({}, {}, {});", place, value, order);
  if (kind != "cas") return fmt::format("{} = atomic_{}_explicit({}, {}, {});", result, kind, place, value, order);
  const std::string failure = order.ends_with("acq_rel")   ? "memory_order_acquire"
                              : order.ends_with("release") ? "memory_order_relaxed"
                                                           : order;
  return fmt::format("{0} = {1}; atomic_compare_exchange_strong_explicit({2}, &{0}, {3}, {4}, {5});", result,
                     operation.value("expected", 0), place, value, order, failure);
}

constexpr const char* kLookAtOutcome = "atomic_load_explicit(&outcome, memory_order_relaxed);";

/// At its end main packs what was observed into `outcome`. Thread 0 reads that first, so that it is shared, and main
/// reads it last, so that it is not dead.
std::string program_of(const nlohmann::json& litmus) {
  std::string text =
      "#include <pthread.h>\n#include <stdatomic.h>\natomic_int x, y, z;\natomic_long outcome = -1;\nint "
      "seen[4][8];\n";
  std::string main;
  const std::size_t threads = litmus.at("threads").size();
  for (std::size_t thread = 0; thread < threads; ++thread) {
    const nlohmann::json& operations = litmus.at("threads")[thread];
    text += fmt::format("void* thread{}(void* unused) {{\n  int own[8] = {{0}};\n  {}\n", thread,
                        thread == 0 ? kLookAtOutcome : "");
    for (std::size_t index = 0; index < operations.size(); ++index)
      text += "  " + statement_of(operations[index], fmt::format("own[{}]", index)) + '\n';
    for (const std::string name : litmus.at("observed")) {
      if (name.size() > 1 && std::size_t(name[0] - '0') == thread)
        text += fmt::format("  seen[{0}][{1}] = own[{1}];\n", thread, name[2]);
    }
    text += "  return unused;\n}\n";
    main += fmt::format("  pthread_create(&threads[{0}], 0, thread{0}, 0);\n", thread);
  }
  main += fmt::format("  for (int i = 0; i < {}; ++i) pthread_join(threads[i], 0);\n  long all = 0;\n", threads);
  for (const std::string name : litmus.at("observed"))
    main += fmt::format("  all = all << {} | {};\n", kBitsPerValue,
                        name.size() == 1 ? name : fmt::format("seen[{}][{}]", name[0], name[2]));
  return text + "int main(void) {\n  pthread_t threads[4];\n" + main +
         "  atomic_store_explicit(&outcome, all, memory_order_relaxed);\n  " + kLookAtOutcome + "\n}\n";
}

std::set<checker::Value> outcomes_of(const checker::SubjectFactory& subjects, Memory memory, bool prunes) {
  const checker::Request request{{}, memory, {kAssertions}};
  const checker::Budget budget({}, std::size_t{4} << 30U, nullptr, {});
  checker::Workers workers(1);
  checker::Runner runner(subjects, request, budget, workers);
  const checker::Attempt attempt(checker::Aim::search,
                                 {{{"stores", 10}}, prunes ? checker::kUsualLayers : checker::kUnreduced},
                                 request.properties);
  checker::Evidence evidence;
  do {
    evidence = runner.run(attempt);
  } while (evidence.ending == checker::Ending::learnt);
  REQUIRE(evidence.ending == checker::Ending::exhausted);
  CHECK(evidence.cuts.empty());
  const auto& locations = runner.subject().shape().locations;
  const auto outcome =
      checker::LocationId(std::ranges::find(locations, "outcome", &checker::Location::name) - locations.begin());
  const checker::StateSet& states = runner.search().states();
  checker::State state(runner.search().machine().words());
  std::set<checker::Value> outcomes;
  for (std::size_t slot = 0; slot < states.slots(); ++slot) {
    if (!states.is_used(slot)) continue;
    states.read(slot, state.data());
    outcomes.insert(runner.search().machine().value(state.data(), outcome));
  }
  outcomes.erase(~checker::Value{0});
  return outcomes;
}

TEST_CASE("litmus programs with a main() have exactly the listed outcomes" * doctest::test_suite("key-litmus-main")) {
  std::ifstream in(key_file("reference/litmus/outcomes.jsonl"));
  const checker::ScratchDirectory folder;
  int programs = 0;
  int lines = 0;
  for (std::string line; std::getline(in, line);) {
    if (lines++ % 5 != 0) continue;
    const nlohmann::json litmus = nlohmann::json::parse(line);
    ++programs;
    if (!is_in_share(litmus.at("name").get<std::string>(), kQuickOneIn)) continue;
    const std::string file = folder.write("litmus.c", program_of(litmus));
    const checker::Source source{.target = file, .compiler = programs % 2 == 0 ? "g++" : "clang++", .path = file};
    checker::Interface interface = checker::find_interface(source);
    const checker::SubjectFactory subjects =
        checker::load_plain(source, checker::Toolchain(source, checker::BuildFlags(source)), interface, {}).subjects;
    for (const auto& model :
         {std::pair{Memory::sc, "sc"}, std::pair{Memory::tso, "tso"}, std::pair{Memory::cxx, "rc11"}}) {
      INFO(litmus.at("name").get<std::string>(), " under ", std::string(model.second));
      std::set<checker::Value> expected;
      for (const std::vector<int> values : litmus.at(model.second)) {
        checker::Value packed = 0;
        for (const int value : values) packed = packed << unsigned(kBitsPerValue) | checker::Value(value);
        expected.insert(packed);
      }
      CHECK(outcomes_of(subjects, model.first, programs % 5 != 0) == expected);
    }
  }
  CHECK(programs == 100);
}

}  // namespace
}  // namespace lockcheck::tests
