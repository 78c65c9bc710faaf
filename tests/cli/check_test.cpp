#include <csignal>
#include <lockcheck/checker/cli/arguments.hpp>
#include <support/command.hpp>
#include <thread>

namespace lockcheck::tests {
namespace {

using namespace std::chrono_literals;

Finished check_text(const std::string& text, const Words& flags = {}) {
  const ScratchDirectory folder;
  folder.write("lock.hpp", text);
  Words words{"check", "lock.hpp"};
  words.insert(words.end(), flags.begin(), flags.end());
  return command(words, folder.path());
}

TEST_SUITE("cli") {
  TEST_CASE("exit statuses") {
    CHECK(command({"check", "peterson"}).status == 0);
    CHECK(command({"check", "tas"}).status == 1);
    CHECK(command({"check", "tas", "--property", "mutual-exclusion"}).status == 0);
    CHECK(command({"check", "bakery"}).status == 0);
    CHECK(command({"check", "bakery", "--require-proof"}).status == 3);
    CHECK(command({"check", "filter", "-n", "8", "--timeout", "0.2"}).status == 3);
    CHECK(command({"check", "filter", "-n", "8", "--max-memory", "40M"}).status == 3);
    CHECK(command({"--help"}).status == 0);
    CHECK(contains(command({"list"}).out, "eisenberg-mcguire"));
  }

  TEST_CASE("the JSON has the contract's fields, and a run for each size and model") {
    const Json tas = runs_of({"check", "tas", "--no-reduction", "--property", "mutual-exclusion"})[0];
    CHECK(tas.at("protocol") == "tas");
    CHECK(tas.at("states") == 12);
    CHECK(tas.at("transitions") == 24);
    const Json runs = runs_of({"check", "tas", "-n", "2,3"});
    std::string order;
    for (const Json& run : runs) order += run.at("threads").dump() + run.at("memory").get<std::string>() + " ";
    CHECK(order == "2sc 2c++ 3sc 3c++ ");
    const Json& waiting = runs[0].at("properties").at("bounded-waiting");
    CHECK(waiting.at("bypass").is_null());
    CHECK(waiting.at("trace").at("loop_from") < waiting.at("trace").at("steps").size());
    CHECK(runs_of({"check", "filter"}).size() == 1);  // all seq_cst
    CHECK(verdict_in(runs_of({"check", "filter", "--memory", "c++"})[0], kRaces) == "holds");
    CHECK(runs_of({"check", "bakery"})[0].at("properties").at("bounded-waiting").at("bypass_at_least") == true);
  }

  TEST_CASE("a trace is the same from run to run, and has colour only on a terminal") {
    const std::string text = command({"check", "hyman"}).out;
    CHECK(text == command({"check", "hyman"}).out);
    CHECK_FALSE(contains(text, "\x1b"));
    const std::string on_terminal =
        checker::run_process({"env", "-u", "NO_COLOR", "TERM=xterm", "python3", "-c",
                              "import pty, sys; pty.spawn(sys.argv[1:])", LOCKCHECK_PROGRAM, "check", "hyman"})
            .out;
    CHECK(contains(on_terminal, "\x1b[1;31mviolated"));
  }

  TEST_CASE("Ctrl-C ends the search, and keeps the violation") {
    checker::Process process(
        {LOCKCHECK_PROGRAM, "check", "naive-flag", "-n", "16", "--no-reduction", "--verbose", "--format", "json"});
    for (int wait = 0; wait < 1200 && !contains(process.err(), "refuted"); ++wait) std::this_thread::sleep_for(100ms);
    kill(process.id(), SIGINT);
    const Finished finished = process.wait();
    CHECK(finished.status == 1);
    CHECK(verdict_in(Json::parse(finished.out).at("runs")[0], kDeadlock) == "incomplete");
  }

  TEST_CASE("bad usage names the cause") {
    const std::vector<std::pair<Words, std::string>> cases{
        {{}, "no command"},
        {{"chekc", "tas"}, "did you mean 'check'"},
        {{"check"}, "usage"},
        {{"stress", "tas", "mcs"}, "unexpected 'mcs'"},
        {{"check", "tas", "peterson", "-n", "3"}, "peterson: this protocol takes exactly 2"},
        {{"show", "petersen"}, "did you mean 'peterson'"},
        {{"help", "chekc"}, "did you mean 'check'"},
        {{"graph", "tas", "-o", "tas.png"}, "cannot write a .png file"},
        {{"check", "petersen"}, "did you mean 'peterson'"},
        {{"check", "missing.hpp"}, "No such file"},
        {{"check", "/tmp"}, "not a regular file"},
        {{"check", "tas", "--memroy", "sc"}, "did you mean '--memory'"},
        {{"check", "tas", "--memory", "arm"}, "unknown memory model"},
        {{"check", "tas", "--property", "deadlock"}, "did you mean 'deadlock-freedom'"},
        {{"check", "tas", "--property", "data-race-freedom", "--memory", "sc"}, "only for the memory model c++"},
        {{"check", "tas", "-n", "17"}, "from 1 to 16"},
        {{"check", "tas", "-n", "2,"}, "-n takes"},
        {{"check", "peterson", "-n", "2,3"}, "exactly 2"},
        {{"check", "bakery", "--bound", "tiket=3"}, "did you mean 'ticket'"},
        {{"check", "bakery", "--bound", "ticket"}, "NAME=VALUE"},
        {{"check", "tas", "--timeout", "nan"}, "--timeout takes"},
        {{"check", "tas", "--max-memory", "4X"}, "--max-memory takes"},
        {{"check", "tas", "--max-memory", "512"}, "--max-memory takes"},
        {{"stress", "tas", "--memory", "tso"}, "does not take --memory"},
        {{"check", "tas", "--checkpoint", "--verbose"}, "--checkpoint needs a value, and --verbose is a flag"},
        {{"check", "tas", "-o", "--full"}, "--output needs a value"},
        {{"check", "tas", "--workers", "0"}, "--workers takes"},
        {{"check", "buffer-if", "--role", "eater=1"}, "producer, consumer"},
        {{"check", "buffer-if", "--set", "item=1"}, "did you mean 'items'"},
        {{"stress", "buffer-if", "--set", "items=0"}, "must be from 1"},
        {{"check", "tas", "--format", "pdf"}, "unknown format"},
    };
    for (const auto& one : cases) check_refused(command(one.first), {one.second});
  }

  TEST_CASE("an error is wrapped between words, and a long path stays whole") {
    const std::string path = "no/" + std::string(70, 'x') + ".hpp";
    for (const std::string& line : lines_of(command_with("COLUMNS=50", {"check", "tas", "--memory", "arm"}).err))
      CHECK(line.size() <= 50);
    check_refused(command_with("COLUMNS=50", {"check", path}), {path});
  }

  TEST_CASE("the help of lockcheck-mpi lists only the commands that it runs") {
    const std::string help = cli::parse_arguments({"--help"}, true).help;
    CHECK(contains(help, "lockcheck-mpi verify"));
    CHECK_FALSE(contains(help, "stress"));
    CHECK(contains(cli::parse_arguments({"--help"}).help, "lockcheck stress"));
  }

  TEST_CASE("a user's class is checked and run from any folder, whatever its path") {
    const ScratchDirectory folder;
    const std::string file =
        folder.write("a \"b\" 'c' $(d)/my lock.hpp",
                     "\xEF\xBB\xBF" + flag_lock("std::puts(\"noise\");").insert(0, "#include <cstdio>\r\n"));
    const Json run = runs_of({"check", file})[0];
    CHECK(verdict_in(run, kExclusion) == "holds");
    CHECK(run.at("properties").at(kStarvation).at("trace").at("steps").back().at("source") != "");
    const std::string quiet = folder.write("quiet.hpp", flag_lock());
    CHECK(runs_of({"stress", quiet, "--seconds", "0.05"})[0].at("acquisitions") > 0);
    CHECK(runs_of({"check", quiet, "--compiler", "clang++"})[0].at("states") == run.at("states"));
  }

  TEST_CASE("with several classes, the user chooses") {
    const std::string two = flag_lock() + "namespace other {\n" +
                            replaced(replaced(flag_lock(), "held.exchange(true)", "false"), "Flag", "Broken") + "}";
    check_refused(check_text(two), {"--class Flag", "--class other::Broken"});
    CHECK(check_text(two, {"--class", "Flag", "--property", kExclusion}).status == 0);
    CHECK(check_text(two, {"--class", "Broken", "--property", kExclusion}).status == 1);
    check_refused(check_text(two, {"--class", "Flag>(); evil<"}), {"not the name of a class"});
  }

  TEST_CASE("a fault of the user's class is a clear error" * OneIn{4}) {
    check_refused(check_text(""), {"found no class"});
    check_refused(check_text(replaced(flag_lock(), "lock, unlock", "lock, unlock, trylock")), {"State::try_lock"});
    check_refused(check_text(flag_lock("nonsense")), {"does not compile", "lock.hpp:10"});
    check_refused(check_text(flag_lock("if (state == State::unlock) *(volatile int*)0 = 1;")),
                  {"crashes", "state 'unlock'"});
    check_refused(check_text(flag_lock("for (volatile int i = 0; me == 1;) i = 0;")), {"endless loop"});
    check_refused(check_text(flag_lock("if (me == 1) return State::lock;")), {"endless loop"});
    check_refused(check_text(flag_lock("while (state == State::lock && held.load()) {}")),
                  {"return to the same state"});
    check_refused(check_text(flag_lock("throw 1;")), {"throws"});
    check_refused(check_text(flag_lock("std::exit(0);")), {"exit()"});
    check_refused(check_text(flag_lock("if (me == 1) return released;")), {"returns 'released' in lock"});
    check_refused(check_text(flag_lock("++calls;", "int calls = 0;")), {"not deterministic", "ordinary member"});
    check_refused(check_text(flag_lock("static int calls = 0; ++calls;")), {"not deterministic", "static"});
    // The first instance makes this block, and a later one is searched.
    check_refused(check_text(flag_lock("++*calls();",
                                       "static int* calls() { static int* made = new int(0); return made; }\n"
                                       "bool is_made = calls() != nullptr;")),
                  {"not deterministic", "what one points to"});
    check_refused(check_text(flag_lock("if (std::rand() % 2) held.load();")), {"not deterministic"});
    check_refused(check_text(flag_lock("", "int bad = *(volatile int*)0;")), {"constructor crashes"});
  }

  TEST_CASE("a crash on a value that no run gives is none") {
    const std::string code = "if (state == State::unlock && !held.load()) *(volatile int*)0 = 1;";
    CHECK(check_text(flag_lock(code), {"--property", kExclusion}).status == 0);
  }
}

}  // namespace
}  // namespace lockcheck::tests
