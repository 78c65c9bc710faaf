// Running the command as a user would.
#pragma once

#include <lockcheck/checker/support/process.hpp>
#include <nlohmann/json.hpp>
#include <sstream>
#include <support/checks.hpp>

namespace lockcheck::tests {

using checker::Finished;
using checker::ScratchDirectory;
using Json = nlohmann::json;
using Words = std::vector<std::string>;

/// At the quick depth, only for the compiler whose turn it is.
#define FOR_BOTH_COMPILERS(title, suite, function)                              \
  TEST_CASE(title* doctest::test_suite(suite)) {                                \
    for (const std::string& compiler : compilers_for(title, Depth::standard)) { \
      INFO(compiler);                                                           \
      function(compiler);                                                       \
    }                                                                           \
  }

inline Finished command(Words words, const std::filesystem::path& directory = {}) {
  words.insert(words.begin(), LOCKCHECK_PROGRAM);
  return checker::run_process(words, directory);
}

/// With a variable of the environment set, as in "COLUMNS=80".
inline Finished command_with(const std::string& setting, Words words, const std::filesystem::path& directory = {}) {
  words.insert(words.begin(), {"env", setting, LOCKCHECK_PROGRAM});
  return checker::run_process(words, directory);
}

inline Words lines_of(const std::string& text) {
  Words lines;
  std::istringstream in(text);
  for (std::string line; std::getline(in, line);) lines.push_back(line);
  return lines;
}

/// The runs of the JSON report. Fails the test if there is none.
inline Json runs_of(Words words) {
  words.insert(words.end(), {"--format", "json"});
  const Finished finished = command(words);
  REQUIRE_MESSAGE(finished.status != 2, finished.err);
  return Json::parse(finished.out).at("runs");
}

inline std::string verdict_in(const Json& run, const std::string& name) {
  return run.at("properties").at(name).at("verdict");
}

/// With each line that was carried over joined to the one before.
inline std::string unwrapped(std::string text) {
  for (std::size_t at = 0; (at = text.find("\n  ", at)) != std::string::npos;) text.replace(at, 3, " ");
  return text;
}

/// Each counterexample of a saved report must reproduce by its own schedule.
inline void check_round_trip(const std::filesystem::path& report, const Words& flags = {}) {
  Words words{"replay", report, "--format", "json", "--timeout", "60"};
  words.insert(words.end(), flags.begin(), flags.end());
  const Finished again = command(words);
  REQUIRE_MESSAGE(again.status == 1, again.err);
  const Json runs = Json::parse(again.out).at("runs");
  for (const Json& run : runs) CHECK_MESSAGE(run.at("reproduced") == true, run.at("properties").dump().substr(0, 400));
}

/// Status 2, nothing on the standard output, and an error that mentions each of `causes`.
inline void check_refused(const Finished& finished, const Words& causes) {
  INFO(finished.err);
  CHECK(finished.status == 2);
  CHECK(finished.out.empty());
  for (const std::string& cause : causes) CHECK_MESSAGE(contains(unwrapped(finished.err), cause), cause);
}

inline std::filesystem::path source_file(const std::string& name) {
  return std::filesystem::path(LOCKCHECK_ROOT) / name;
}

inline Words joined(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

/// What starts lockcheck-mpi on this many ranks. With 0 it is the plain command.
inline Words launch(int ranks, const Words& words) {
  if (ranks == 0) return joined({LOCKCHECK_PROGRAM}, words);
  return joined({source_file("cmake/mpirun-here"), std::to_string(ranks), LOCKCHECK_PROGRAM "-mpi"}, words);
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  const std::size_t at = text.find(from);
  REQUIRE_MESSAGE(at != std::string::npos, from);
  return text.replace(at, from.size(), to);
}

/// A test-and-set lock in a file of the user's, with `members` in its class and `code` at the top of `step`.
inline std::string flag_lock(const std::string& code = "", const std::string& members = "") {
  return R"(#include <lockcheck/protocols/protocol.hpp>
using namespace lockcheck;
template <class Env>
struct Flag {
  enum class State { lock, unlock };
  Env& env;
  Atomic<Env, bool> held{env, "held"};
  )" + members +
         R"(
  Next<State> step(State state, int me) {
    )" + code +
         R"(
    if (state == State::unlock) { held.store(false); return released; }
    if (held.exchange(true)) return spin(State::lock);
    return acquired;
  }
};
)";
}

inline constexpr const char* kAwkwardName = R"(a<b>&"c"\)";
inline constexpr const char* kAwkwardMessage = "</script><img src=x onerror=\"document.title='owned'\">]]>&amp;";

/// Has markup in a name, a message and a source line, and a bad byte in a comment.
inline std::string awkward_lock() {
  return replaced(
      flag_lock(std::string("env.check(!(me < 1 && held.load()), R\"x(") + kAwkwardMessage + ")x\"); /* \xE9\x01 */"),
      "\"held\"", std::string("R\"x(") + kAwkwardName + ")x\"");
}

}  // namespace lockcheck::tests
