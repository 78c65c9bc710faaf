// Answers that come before the search is over. A whole search of this lock takes minutes, so no test needs a clock.
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

Words check_large(const Words& flags) {
  Words words{"check", source_file("tests/large/two_counters.hpp"), "-n", "3", "--bound", "values=256", "--timeout",
              "120"};
  words.insert(words.end(), flags.begin(), flags.end());
  return words;
}

/// Runs the command on a terminal until it prints `awaited`, and then presses Ctrl-C. Returns all that it printed.
std::string on_terminal(Words words, std::string_view awaited) {
  words.insert(words.begin(), LOCKCHECK_PROGRAM);
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  int terminal = -1;
  const pid_t child = forkpty(&terminal, nullptr, nullptr, nullptr);
  if (child == 0) _exit(execv(arguments[0], arguments.data()));
  REQUIRE(child > 0);
  std::string text;
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = read(terminal, buffer.data(), buffer.size())) > 0;) {
    const bool was_seen = contains(text, awaited);
    text.append(buffer.data(), std::size_t(size));
    if (!was_seen && contains(text, awaited)) kill(child, SIGINT);
  }
  waitpid(child, nullptr, 0);
  close(terminal);
  return text;
}

TEST_SUITE("cli") {
  TEST_CASE("a shallow hang is found in a lock that is too large to search" * OneIn{4}) {
    const Json runs = runs_of(check_large({"-DHANG", "--property", kDeadlock, "--memory", "sc,tso,c++"}));
    REQUIRE(runs.size() == 3);
    for (const Json& run : runs) {
      CHECK(verdict_in(run, kDeadlock) == "violated");
      CHECK(run.at("states") < 1'000'000);
    }
  }

  TEST_CASE("--fail-fast stops at the first violation, and says what it has not checked") {
    const Json runs = runs_of(check_large({"-DBARGE=5", "--fail-fast", "--memory", "sc,c++"}));
    REQUIRE(runs.size() == 1);
    CHECK(verdict_in(runs[0], kExclusion) == "violated");
    CHECK(verdict_in(runs[0], kAssertions) == "incomplete");
    CHECK(contains(runs[0].at("notes").dump(), "--fail-fast"));
    CHECK(runs_of({"check", "peterson", "--fail-fast"}).back().at("properties").dump().find("incomplete") ==
          std::string::npos);
  }

  TEST_CASE("a violation that is claimed does not stop a table that fails fast") {
    const ScratchDirectory folder;
    const std::string table =
        "version = 1\n[[claim]]\nprotocol = 'tas'\nthreads = [2, 3]\nfail_fast = true\nverbose = true\n";
    const Finished expected = command({"verify", folder.write("a.toml", table + "violated = 'starvation-freedom'\n")});
    CHECK(expected.status == 0);
    CHECK(contains(expected.out, "3 threads"));
    CHECK(contains(expected.err, "attempt 1"));
    const Finished wrong = command({"verify", folder.write("b.toml", table + "holds = 'starvation-freedom'\n")});
    CHECK(wrong.status == 1);
    CHECK_FALSE(contains(wrong.out, "3 threads"));
  }

  TEST_CASE("--fail-fast changes no status of verify, and calls no right claim wrong") {
    const ScratchDirectory folder;
    const auto verify = [&](const std::string& claims) {
      return command({"verify", folder.write("a.toml", "version = 1\n[[claim]]\n" + claims), "--fail-fast"});
    };
    // The other role starves, which contradicts no claim.
    CHECK(verify("protocol = 'rw-readers-first'\nholds = 'starvation-freedom:reader'\nviolated = 'data-race-freedom'")
              .status == 1);
    CHECK(verify("protocol = 'rw-writers-first'\nthreads = 5\nmemory = 'sc'\nholds = ['starvation-freedom:writer', "
                 "'mutual-exclusion']")
              .status == 0);
    // It stops under sc, so a bug that need show only under c++ is not judged.
    const Finished stopped =
        verify("protocol = 'ttas-relaxed-unlock'\nholds = 'starvation-freedom'\nviolated = 'mutual-exclusion'");
    CHECK(contains(stopped.out, " 1 wrong"));
  }

  TEST_CASE("--verbose logs each attempt, and adds the reductions to the report") {
    const Finished quiet = command({"check", "filter", "-n", "4"});
    const Finished verbose = command({"check", "filter", "-n", "4", "--verbose"});
    CHECK(contains(verbose.out, "(after merged-steps"));
    CHECK_FALSE(contains(quiet.out, "merged-steps"));
    CHECK_FALSE(contains(quiet.err, "attempt"));
    for (const char* const part :
         {"attempt 1: search for", "because nothing is known yet", "look for cycles", " states, "})
      CHECK_MESSAGE(contains(verbose.err, part), part);
  }

  TEST_CASE("a terminal hears of a violation while the search goes on") {
    constexpr std::string_view kNews = "deadlock-freedom is violated";
    const std::string text = on_terminal(check_large({"-DHANG", "--memory", "sc"}), kNews);
    INFO(text);
    CHECK(contains(text, kNews));
    CHECK(contains(text, "interrupted"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
