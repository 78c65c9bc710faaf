// The text report, as a first reader meets it.
#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/checker/report/folding.hpp>
#include <lockcheck/checker/report/style.hpp>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

std::size_t count_in(const std::string& text, std::string_view part) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

void check_fits(const std::string& text, std::size_t width) {
  for (const std::string& line : lines_of(text)) CHECK_MESSAGE(line.size() <= width, line);
}

std::string without_spaces(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
  return text;
}

TEST_SUITE("cli") {
  TEST_CASE("every report of the catalogue fits, and ends as the list says") {
    for (const cli::Family& family : cli::families()) {
      for (const cli::CatalogueEntry& entry : family.entries) {
        if (!is_in_share(entry.name, 4)) continue;
        INFO(std::string(entry.name));
        const std::size_t width = hash_of(entry.name) % 2 == 0 ? 80 : 100;
        const std::string use = contains(entry.summary, "--use recursive") ? "recursive" : "rounds";
        const std::string text =
            command_with("COLUMNS=" + std::to_string(width), {"check", entry.name, "--use", use}).out;
        check_fits(text, width);
        CHECK(contains(text, "\nBroken ") == std::string_view(entry.summary).starts_with("broken: "));
        CHECK(contains(text, ", but unfair") == std::string_view(entry.summary).starts_with("unfair: "));
      }
    }
    for (const Words& words :
         {Words{"list"}, {"help"}, {"help", "check"}, {"check", "naive-flag", "-n", "2,3,4,5", "--full"}})
      check_fits(command_with("COLUMNS=50", words).out, 50);
  }

  TEST_CASE("fitting cuts nothing, and counts columns, not bytes") {
    const std::string line =
        "  line 7:  while (held.exchange(true, std::memory_order_acquire)) " + std::string(90, 'x');
    CHECK(without_spaces(checker::fitted(line, 50)) == without_spaces(line));
    CHECK(contains(checker::fitted(line, 50), "\n           std::memory_order_acquire))\n"));
    check_fits(checker::fitted(line, 50), 50);
    CHECK(checker::width_of("\x1b[1m\u00e9\u9501\x1b[0m") == 3);
  }

  TEST_CASE("unfair is not broken") {
    const Finished tas = command_with("COLUMNS=", {"check", "tas"});
    CHECK(tas.status == 1);
    CHECK(lines_of(tas.out).size() <= 26);
    CHECK(count_in(tas.out, "Counterexample") == 1);
    CHECK(contains(tas.out, "Safe, but unfair"));
    CHECK(contains(lines_of(tas.out).back(), "--allow-unfair"));
    const auto status = [](Words words) {
      words.insert(words.begin(), {"check", "--allow-unfair"});
      return command(words).status;
    };
    CHECK(status({"tas"}) == 0);
    CHECK(status({"tas", "--fail-fast"}) == 0);
    CHECK(status({"hyman"}) == 1);
    CHECK(status({"want-flags"}) == 1);
    CHECK(status({"lamport-fast", "-n", "9", "--timeout", "1"}) == 3);
    CHECK(verdict_in(runs_of({"check", "tas", "--allow-unfair"})[0], kStarvation) == "violated");
    CHECK(contains(command({"check", "tas", "--allow-unfair", "--format", "junit"}).out, "failures=\"0\""));

    const ScratchDirectory folder;
    const std::string claims = "version = 1\n[[claim]]\nprotocol = 'tas'\nholds = 'starvation-freedom'\n";
    CHECK(command({"verify", folder.write("a.toml", claims)}).status == 1);
    CHECK(command({"verify", folder.write("a.toml", claims), "--allow-unfair"}).status == 0);
    CHECK(command({"verify", folder.write("a.toml", claims + "allow_unfair = true\nfull = true")}).status == 0);
  }

  TEST_CASE("the conclusion says no more than was checked") {
    const auto report = [](Words words) {
      words.insert(words.begin(), "check");
      return command(words).out;
    };
    const std::string starving = report({"want-flags", "--property", kStarvation});
    CHECK_FALSE(contains(starving, "Safe"));
    CHECK_FALSE(contains(starving, "--allow-unfair"));
    CHECK(contains(starving, "Not checked: mutual-exclusion; deadlock-freedom"));
    CHECK_FALSE(contains(report({"hyman", "--property", kDeadlock}), "Right"));
    CHECK(contains(report({"mcs-relaxed-link", "--memory", "sc"}), "Right under sc:"));
    CHECK(contains(report({"rw-writers-first", "--full"}), "leaves, calls unlock_shared()"));
    CHECK_FALSE(contains(report({"ttas-relaxed-unlock", "--fail-fast"}), "Safe"));
    CHECK_FALSE(contains(report({"tas", "-n", "2,14", "--timeout", "2"}),
                         "14 threads under sc: exclusion, no deadlock, no failed assertion, no data race"));
    CHECK_FALSE(contains(report({"bakery"}), "Proved"));
    CHECK_FALSE(contains(report({"buffer-if"}), "Proved"));
    CHECK(contains(report({"filter", "-n", "8", "--timeout", "0.1"}), "\nNot decided"));
    const std::string weak = report({"mcs-relaxed-link", "-n", "2,3"});
    CHECK(contains(weak, "Broken for 2 and 3 threads under c++: it can deadlock."));
    CHECK(contains(weak, "Proved for 2 and 3 threads under sc: no deadlock"));
    CHECK(count_in(weak, "Counterexample") == 1);
    CHECK(count_in(report({"mcs-relaxed-link", "-n", "2,3", "--full"}), "Counterexample") == 4);
    CHECK_FALSE(contains(report({"join"}), kExclusion));
    CHECK(contains(report({"join", "--verbose"}), "an empty claim"));
  }

  TEST_CASE("several names are compared in one table") {
    const Finished finished = command({"check", "tas", "ticket", "hyman"});
    CHECK(finished.status == 1);
    CHECK(count_in(finished.out, "  deadlock-freedom  ") == 1);
    for (const char* const answer : {"tas: Safe, but unfair", "ticket: Right", "hyman: Broken"})
      CHECK(contains(finished.out, answer));
    CHECK(runs_of({"check", "tas", "ticket", "--memory", "sc"})[1].at("protocol") == "ticket");
  }

  TEST_CASE("a long trace is folded, and many threads get one column") {
    const ScratchDirectory folder;
    const std::string file = folder.write(
        "lock.hpp", flag_lock("if (state == State::unlock) env.check(rounds.fetch_add(1) < 12, \"worn out\");",
                              "Atomic<Env, std::uint8_t> rounds{env, \"rounds\"};"));
    const Words words{"check", file, "--property", kAssertions, "-n", "5"};
    const std::string folded = command(words).out;
    CHECK(contains(folded, "are folded (see --full); then held = "));
    CHECK(contains(folded, "rounds: 12 => 13"));
    CHECK(contains(folded, "  step  thread  "));
    CHECK_FALSE(contains(folded, "rounds: 2 => 3"));
    CHECK(contains(command({"check", file, "--property", kAssertions, "--full"}).out, "rounds: 2 => 3"));
  }

  TEST_CASE("a fold keeps the steps that the checker mentions, whatever the user's message says") {
    const ScratchDirectory folder;
    const auto folds_with = [&](const std::string& message) {
      const std::string file = folder.write(
          "lock.hpp", flag_lock("if (state == State::unlock) env.check(rounds.fetch_add(1) < 12, \"" + message + "\");",
                                "Atomic<Env, std::uint8_t> rounds{env, \"rounds\"};"));
      return count_in(command({"check", file, "--property", kAssertions, "-n", "5"}).out, "are folded");
    };
    CHECK(folds_with("worn out") == 1);
    CHECK(folds_with("worn out at step 20") == 1);

    checker::Trace trace;
    trace.threads = {"thread 0"};
    trace.steps.resize(100);
    trace.cited.add(20);
    trace.steps.back().cited.add(30);
    const std::vector<checker::Visibility> visibility = checker::visibility_of(trace);
    CHECK(visibility[19] == checker::Visibility::shown);
    CHECK(visibility[24] == checker::Visibility::folded);
    CHECK(visibility[29] == checker::Visibility::shown);
  }

  TEST_CASE("a wake that is lost is pointed at") {
    CHECK(contains(command({"check", "join-without-flag"}).out, "^ this wake misses"));
    CHECK(contains(command({"check", "buffer-one-condition"}).out, "went to another thread, and producer 0 slept on"));
  }

  TEST_CASE("what show prints can be saved, edited and checked") {
    const ScratchDirectory folder;
    const std::string source = command({"show", "peterson"}).out;
    CHECK(command({"check", folder.write("mine.hpp", source)}).status == 0);
    CHECK(command({"check",
                   folder.write("mine.hpp", replaced(source, "turn.store(other, kStore)", "turn.store(me, kStore)"))})
              .status == 1);
    const std::string buffer = command({"show", "buffer-if"}).out;
    CHECK(contains(buffer, "Roles: producer=1 and consumer=2"));
    CHECK(contains(buffer, "Parameters: "));
    for (const char* const name : {"swap", "buffer-if", "barrier-array"}) {
      const std::string copy = folder.write("copy.hpp", command({"show", name}).out);
      CHECK(runs_of({"check", copy})[0].at("states") == runs_of({"check", name})[0].at("states"));
    }
    for (const cli::Family& family : cli::families()) {
      for (const cli::CatalogueEntry& entry : family.entries)
        CHECK(contains(command({"show", entry.name}).out, "template <"));
    }
    CHECK(command({"help", "check"}).out == command({"check", "--help"}).out);
  }
}

}  // namespace
}  // namespace lockcheck::tests
