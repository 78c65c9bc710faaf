// Ordinary C and C++ as input. support/depth.hpp says which compiler takes which.
#include <set>
#include <support/examples.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

/// A counterexample is also saved and replayed, under the compiler whose turn it is. A replay compiles the file again,
/// so below the full depth only a share of them are.
void check_example(const Example& example, const std::string& compiler) {
  const ScratchDirectory folder;
  const fs::path saved = folder.path() / "report.json";
  const Finished finished = run_example(example, {compiler}, saved);
  INFO(example.file.string(), example.flags, " under ", compiler, "\n", finished.err);
  const Words unmet = unmet_by(finished, example);
  CHECK_MESSAGE(unmet.empty(), (unmet.empty() ? "" : unmet[0]));
  const bool replays = compiler == compiler_for(example.name()) && is_in_share(example.name(), 4, Depth::standard);
  if (replays && finished.status == 1) check_round_trip(saved);
}

/// Whether the standard depth gives it to both compilers: it is about how code is compiled, hooked and linked, and it
/// is cheap. Of the files at the top only those in C are cheap.
bool is_for_both(const fs::path& file) {
  const std::string folder = file.parent_path().filename();
  if (folder == "plain") return file.extension() == ".c";
  return folder == "audit" || folder == "wild" || folder == "reports" || folder == "toolchains";
}

void check_examples(const std::vector<Example>& examples, unsigned one_in) {
  // The share of a small folder could be empty, so it also has the example with the least hash.
  const auto least = std::ranges::min_element(examples, {}, [](const Example& one) { return hash_of(one.name()); });
  for (const Example& example : examples) {
    if (!is_in_share(example.name(), one_in) && &example != &*least) continue;
    const Depth both_from = is_for_both(example.file) ? Depth::standard : Depth::full;
    for (const std::string& compiler : compilers_for(example.name(), both_from)) check_example(example, compiler);
  }
}

// tests/CMakeLists.txt makes a test of each subcase.
TEST_CASE("each example gets what it expects" * doctest::test_suite("examples")) {
  for (const auto& folder : example_files()) {
    const unsigned one_in = folder.first == "bounds" ? 16 : 8;  // those have the longest searches
    SUBCASE(folder.first.c_str()) { check_examples(examples_in(folder.second), one_in); }
  }
}

TEST_CASE("the examples are found" * doctest::test_suite("plain")) { CHECK(example_files()["top"].size() > 15); }

void check_other_commands(const std::string& compiler) {
  const ScratchDirectory folder;
  for (const char* const name : {"tests/plain/c_adapter.c", "tests/plain/guard_on_stack.hpp"}) {
    const Json run = runs_of({"stress", source_file(name), "--compiler", compiler, "--seconds", "0.05"})[0];
    CHECK(run.at("acquisitions") > 0);
    CHECK(run.at("violations") == 0);
  }
  folder.write("headers/order.hpp", "#include <atomic>\n");
  folder.write(
      "lock.hpp",
      "#include <order.hpp>\nstruct Spin { std::atomic_flag held; void lock() { while (held.test_and_set()) {} }\n"
      "void unlock() { held.clear(std::ORDER); } };");
  const std::string claims =
      "version = 1\n[[claim]]\nfile = 'lock.hpp'\ninclude = 'headers'\nholds = 'data-race-freedom'\ndefine = 'ORDER=";
  CHECK(command({"verify", folder.write("right.toml", claims + "memory_order_release'"), "--compiler", compiler})
            .status == 0);
  CHECK(command({"verify", folder.write("wrong.toml", claims + "memory_order_relaxed'"), "--compiler", compiler})
            .status == 1);
}

FOR_BOTH_COMPILERS("stress and verify take ordinary code", "plain", check_other_commands)

/// `lock` is its name in the catalogue, its header and its class.
void check_read_back(const Words& lock, const std::string& compiler) {
  const ScratchDirectory folder;
  INFO(lock[0], " under ", compiler);
  const std::string file = folder.write(
      "native.hpp",
      "#include <lockcheck/native/lock.hpp>\n#include <lockcheck/protocols/" + lock[1] +
          ".hpp>\n"
          "struct Lock {\n  explicit Lock(int threads) : inner(threads) {}\n  void lock(int id) { inner.lock(id); }\n"
          "  void unlock(int id) { inner.unlock(id); }\n  lockcheck::native::Lock<lockcheck::catalogue::" +
          lock[2] + "> inner;\n};\n");
  const bool takes_three = catalogued(lock[0])({})->shape().traits.max_threads > 2;
  for (const Json& run : runs_of({"check", file, "--compiler", compiler, "--timeout", "60", "--bound", "values=8",
                                  "--memory", "sc", "-n", takes_three ? "2,3" : "2"})) {
    for (const checker::PropertyResult& expected :
         run_of(lock[0], {.threads = {run.at("threads").get<int>()}}).properties) {
      INFO(expected.name, " with ", run.at("threads").dump());
      // A native counter runs to 2^32, so it is cut where the class's wraps.
      const bool counts = lock[0] == "ticket" || lock[0] == "anderson";
      CHECK(verdict_in(run, expected.name) ==
            std::string(name_of(counts ? Verdict::holds_within_bounds : expected.verdict)));
      if (expected.bypass) CHECK(run.at("properties").at(expected.name).at("bypass") == *expected.bypass);
    }
  }
}

TEST_CASE("the native locks, read back, get their classes' verdicts" * doctest::test_suite("read-back")) {
  const std::vector<Words> locks{{"tas", "spin/test_and_set", "Tas"},
                                 {"swap", "spin/test_and_set", "Swap"},
                                 {"cas", "spin/test_and_set", "Cas"},
                                 {"ttas", "spin/ttas", "Ttas"},
                                 {"backoff", "spin/ttas", "Backoff"},
                                 {"tas-bounded", "spin/tas_bounded", "TasBounded"},
                                 {"ticket", "queue/ticket", "Ticket"},
                                 {"anderson", "queue/anderson", "Anderson"},
                                 {"clh", "queue/clh", "Clh"},
                                 {"mcs", "queue/mcs", "Mcs"},
                                 {"mcs-no-wait", "queue/mcs", "McsNoWait"},
                                 {"peterson", "software/peterson", "Peterson"},
                                 {"peterson-swapped", "software/peterson", "PetersonSwapped"},
                                 {"dekker", "software/dekker", "Dekker"},
                                 {"filter", "software/filter", "Filter"},
                                 {"bakery", "software/bakery", "Bakery"},
                                 {"bakery-no-choosing", "software/bakery", "BakeryNoChoosing"},
                                 {"burns-lynch", "software/burns_lynch", "BurnsLynch"},
                                 {"eisenberg-mcguire", "software/eisenberg_mcguire", "EisenbergMcGuire"},
                                 {"lamport-fast", "software/lamport_fast", "LamportFast"},
                                 {"szymanski", "software/szymanski", "Szymanski"},
                                 {"naive-flag", "attempts/flags", "NaiveFlag"},
                                 {"want-flags", "attempts/flags", "WantFlags"},
                                 {"strict-alternation", "attempts/turns", "StrictAlternation"},
                                 {"turn-other", "attempts/turns", "TurnOther"},
                                 {"turn-self", "attempts/turns", "TurnSelf"},
                                 {"hyman", "attempts/hyman", "Hyman"},
                                 {"flaky", "attempts/flaky", "Flaky"}};
  for (const Words& lock : locks) {
    if (!is_in_share(lock[0], 8)) continue;
    for (const std::string& compiler : compilers_for(lock[0])) check_read_back(lock, compiler);
  }
}

/// `rows` are those of the key for one file, number of threads and memory model.
void check_field_run(const std::vector<Words>& rows, const std::string& compiler, std::set<Words>& replayed) {
  const Words& first = rows[0];
  INFO(first[0], " with ", first[1], " threads under ", first[2], " and ", compiler);
  const ScratchDirectory folder;
  const std::string report = folder.path() / "report.json";
  const Finished finished = command({"check", key_file("field/" + first[0]), "-n", first[1], "--memory", first[2],
                                     "--compiler", compiler, "-o", report});
  REQUIRE_MESSAGE(finished.status != 2, finished.err);
  const Json run = Json::parse(checker::read_bytes(report)).at("runs")[0];
  if (finished.status == 1 && replayed.insert({first[0], compiler}).second) check_round_trip(report);
  for (const Words& row : rows) {
    INFO(row[3]);
    const std::string found = verdict_in(run, row[3]);
    CHECK((found == row[4] || (row[2] != "sc" && found == row[4] + "-within-bounds")));
  }
}

TEST_CASE("every row of the field key agrees" * doctest::test_suite("key-field")) {
  std::map<std::string, std::vector<Words>> runs;
  for (const Words& row : read_table(key_file("field/expected.tsv")))
    runs[row[0] + ' ' + row[1] + ' ' + row[2]].push_back(row);
  CHECK(runs.size() > 30);
  std::set<Words> replayed;
  int checked = 0;
  for (const auto& [name, rows] : runs) {
    if (!is_in_share(name, 8)) continue;
    for (const std::string& compiler : compilers_for(name)) check_field_run(rows, compiler, replayed);
    ++checked;
  }
  CHECK(checked > 0);
}

}  // namespace
}  // namespace lockcheck::tests
