// Ordinary C and C++ as input. Each case runs once for each compiler, in a suite of its own.
#include <set>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

/// Each file of tests/plain/ says what is expected of it in lines such as
///   // expect -n 3 --memory sc: mutual-exclusion holds
///   // expect: deadlock-freedom passes            (which allows holds-within-bounds too)
///   // expect: says "text of the report"
///   // expect: refused "text of the error"
/// With `replays`, each counterexample is also saved and replayed.
void check_example(const std::filesystem::path& file, const std::string& compiler, bool replays) {
  const ScratchDirectory folder;
  const std::filesystem::path saved = folder.path() / "report.json";
  std::map<std::string, Words> expectations;
  std::istringstream text(checker::read_text(file));
  for (std::string line; std::getline(text, line) && line.starts_with("//");) {
    constexpr std::string_view kMarker = "// expect";
    const std::size_t colon = line.find(": ");
    CHECK_FALSE_MESSAGE(contains(line.substr(std::min(line.size(), kMarker.size())), " expect -"),
                        "the formatter has joined two lines");
    if (line.starts_with(kMarker))
      expectations[line.substr(kMarker.size(), colon - kMarker.size())].push_back(line.substr(colon + 2));
  }
  REQUIRE_FALSE(expectations.empty());
  for (const auto& entry : expectations) {
    Words words{"check", file, "--compiler", compiler, "--timeout", "60", "--output", saved};
    std::istringstream flags(entry.first);
    for (std::string flag; flags >> flag;) words.push_back(flag);
    const Finished finished = command(words, file.parent_path());
    const std::string& report = finished.err;  // the text goes there when the JSON goes to a file
    INFO(file.string(), entry.first, "\n", report);
    if (replays && finished.status == 1) check_round_trip(saved);
    for (const std::string& expected : entry.second) {
      const std::size_t space = expected.find(' ');
      const std::string subject = expected.substr(0, space);
      const std::string rest = expected.substr(space + 1);
      if (subject == "says" || subject == "refused") {
        CHECK_MESSAGE(contains(subject == "says" ? report : unwrapped(report), rest.substr(1, rest.size() - 2)),
                      expected);
        CHECK((finished.status == 2) == (subject == "refused"));
        continue;
      }
      std::string verdict;  // under the weakest model, which has the last column
      for (const std::string& line : lines_of(report)) {
        if (line.starts_with("  " + subject + "  ")) verdict = line.substr(line.rfind("  ") + 2);
      }
      CHECK_MESSAGE((rest == "passes" ? verdict.starts_with("holds") : verdict.substr(0, verdict.find(',')) == rest),
                    expected);
      // A thread stops at a failed assertion, which would make the rest seem to hold.
      if (rest != "violated") CHECK_FALSE(contains(report, "not asked for"));
    }
  }
}

void check_examples(const std::string& compiler) {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("tests/plain"))) {
    if (entry.is_regular_file() && entry.path().extension() != ".inc") files.insert(entry.path());
  }
  CHECK(files.size() > 15);
  bool is_its_turn = compiler == "g++";
  for (const auto& file : files) {
    // Both compilers take the files on how code is compiled, hooked and linked. For the rest they take turns.
    const std::string folder = file.parent_path().filename();
    const bool is_shared_out = folder == "bounds" || folder == "files" || folder == "meanings" ||
                               (folder == "programs" && file.stem() != "library" && file.stem() != "faults");
    if (!is_shared_out || is_its_turn) check_example(file, compiler, is_its_turn);
    is_its_turn = !is_its_turn;
  }
}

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

/// Each compiler takes every other lock, to halve the time.
void check_read_back(const std::string& compiler) {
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
  const ScratchDirectory folder;
  for (std::size_t index = compiler == "g++" ? 0 : 1; index < locks.size(); index += 2) {
    const Words& lock = locks[index];
    INFO(lock[0]);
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
}

/// Each compiler takes every other run.
void check_field(const std::string& compiler) {
  const std::filesystem::path file = key_file("field/expected.tsv");
  const ScratchDirectory folder;
  std::set<std::string> replayed;
  std::map<Words, Json> runs;
  for (const Words& row : read_table(file)) {
    INFO(row[0], " with ", row[1], " threads under ", row[2], ": ", row[3]);
    const auto [entry, fresh] = runs.try_emplace({row[0], row[1], row[2]});
    if (fresh && (runs.size() % 2 == 0) == (compiler == "g++")) {
      const std::string report = folder.path() / "report.json";
      const Finished finished = command({"check", file.parent_path() / row[0], "-n", row[1], "--memory", row[2],
                                         "--compiler", compiler, "-o", report});
      REQUIRE_MESSAGE(finished.status != 2, finished.err);
      entry->second = Json::parse(checker::read_bytes(report)).at("runs")[0];
      if (finished.status == 1 && replayed.insert(row[0]).second) check_round_trip(report);
    }
    if (entry->second.is_null()) continue;
    const std::string found = verdict_in(entry->second, row[3]);
    CHECK((found == row[4] || (row[2] != "sc" && found == row[4] + "-within-bounds")));
  }
  CHECK(runs.size() > 30);
}

FOR_BOTH_COMPILERS("each example gets what it expects", "plain", check_examples)
FOR_BOTH_COMPILERS("stress and verify take ordinary code", "plain", check_other_commands)
FOR_BOTH_COMPILERS("the native locks, read back, get their classes' verdicts", "read-back", check_read_back)
FOR_BOTH_COMPILERS("every row of the field key agrees", "key-field", check_field)

}  // namespace
}  // namespace lockcheck::tests
