// Input that is too large or too deep, limits that must hold, and signals.
#include <csignal>
#include <lockcheck/checker/claims/claim.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <support/command.hpp>
#include <thread>

namespace lockcheck::tests {
namespace {

/// Its machine under c++ has large tables.
constexpr const char* kNineThreads = R"(#include <atomic>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

std::mutex mutex;
std::map<int, std::string> table;
std::atomic<int> sum;

void fill(int me) {
  for (int round = 0; round < 5; ++round) {
    sum.fetch_add(me + 1, std::memory_order_relaxed);
    std::lock_guard guard(mutex);
    table[me * 10 + round] = std::string(30, 'a' + me);
  }
}

int main() {
  std::vector<std::thread> threads;
  for (int me = 0; me < 8; ++me) threads.emplace_back(fill, me);
  for (auto& thread : threads) thread.join();
}
)";

/// Each attempt is slow, and learns something of the stack.
constexpr const char* kAlwaysLearning = R"(#include <pthread.h>
#include <stdatomic.h>

_Atomic int next;

void* work(void* unused) {
  char lines[300000];
  for (int i = 0; i < 2000; i++) lines[i * 100] = (char)atomic_fetch_add(&next, 1);
  return (void*)(long)lines[100];
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, work, 0);
  pthread_create(&second, 0, work, 0);
  pthread_join(first, 0);
  pthread_join(second, 0);
}
)";

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int time = 0; time < times; ++time) all += text;
  return all;
}

/// A process that has ended may stay listed until somebody collects it.
bool is_running(const std::string& process) {
  const std::string status = checker::read_bytes("/proc/" + process + "/stat");
  return !status.empty() && !contains(status, ") Z ");
}

template <class Test>
bool comes_true(Test test) {
  for (int wait = 0; wait < 3000 && !test(); ++wait) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  return test();
}

/// The exit status, and the peak of the command's own memory in MiB. A child's peak would take in its parent's, and
/// that of the compiler.
std::pair<int, int> status_and_peak(const Words& words) {
  checker::Process process(joined({LOCKCHECK_PROGRAM}, words));
  const std::string id = std::to_string(process.id());
  int peak = 0;
  for (; is_running(id); std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
    const std::string status = checker::read_bytes("/proc/" + id + "/status");
    if (const std::size_t at = status.find("VmHWM:"); at != std::string::npos)
      peak = std::stoi(status.substr(at + 6)) / 1024;
  }
  return {process.wait().status, peak};
}

TEST_SUITE("cli") {
  TEST_CASE("a file that is too deep or too large is refused, with the limit") {
    const ScratchDirectory folder;
    const auto verify = [&](const std::string& text) {
      return command({"verify", folder.write("a.toml", "version = 1\n" + text)});
    };
    check_refused(verify(repeated("a.", 50'000) + "a = 1"), {"a.toml:2:", "more than 16 dotted parts"});
    check_refused(verify("[" + repeated("\"a\" . ", 50'000) + "a]"), {"more than 16 dotted parts"});
    check_refused(verify("a = \"\"\"x\"\"\"\"\n" + repeated("a.", 50'000) + "a = 1"), {"more than 16 dotted parts"});
    check_refused(verify("a = " + repeated("{a = [", 50'000)), {"more than 64 deep"});
    check_refused(verify(repeated("# more\n", 3'000'000)), {"larger than 16 MiB"});
    CHECK(verify("# it's " + repeated(".[", 99) + "\n[[claim]]\nprotocol = 'ticket'\nbypass = 1").status == 0);

    const std::string deep =
        folder.write("a.json", R"({"runs": )" + repeated("[", 300'000) + repeated("]", 300'000) + R"(, "schema": 1})");
    check_refused(command({"replay", deep}), {"more than 64 deep"});
    check_refused(command({"check", folder.write("lock.hpp", flag_lock()), "--compile-commands", deep}),
                  {"more than 64 deep"});
    check_refused(command({"replay", folder.write("a.json", "{" + repeated(R"("a": 1,)", 30'000))}),
                  {"more than 20,000 keys"});
  }

  TEST_CASE("the memory limit holds with many threads") {
    // A child's peak takes in its parent's memory up to its start, so a small parent is put between.
    const std::string measure =
        "import resource, subprocess, sys; print(subprocess.run(sys.argv[1:], capture_output=True).returncode); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";
    const Words printed = lines_of(checker::run_process({"python3", "-c", measure, LOCKCHECK_PROGRAM, "check", "bakery",
                                                         "-n", "16", "--max-memory", "100M", "--property", kExclusion})
                                       .out);
    CHECK(printed.at(0) == "3");
    CHECK(std::stoi(printed.at(1)) <= 100 * 1024);
  }

  TEST_CASE("the memory limit holds while a machine is built" * OneIn{4}) {
    const ScratchDirectory folder;
    const auto [status, peak] =
        status_and_peak({"check", folder.write("nine.cpp", kNineThreads), "--memory=c++", "--max-memory=200M"});
    CHECK(status == 3);
    CHECK(peak <= 200);
  }

  TEST_CASE("the time limit and a signal end an extraction that keeps learning") {
    const ScratchDirectory folder;
    const std::string file = folder.write("learning.c", kAlwaysLearning);
    CHECK(command({"check", file, "--timeout", "0.3"}).status == 3);
    checker::Process process({"env", "--default-signal", LOCKCHECK_PROGRAM, "check", file, "--verbose"});
    REQUIRE(comes_true([&] { return contains(process.err(), "running the code"); }));
    kill(process.id(), SIGTERM);
    CHECK(process.wait().status == 3);
  }

  TEST_CASE("a limit that ends the search past a bound leaves a claim open" * OneIn{4}) {
    cli::Target target = cli::Target::named(source_file("tests/plain/bounds/ticket16_less_than.hpp"), {});
    std::atomic<bool> interrupted = false;
    Options options{.memory = {Memory::sc}, .interrupted = &interrupted};
    const auto status_of = [&](checker::Claim::Kind kind) {
      interrupted = false;
      return check_claims(target.source(), target.subjects(), options, {{kind, kExclusion}}).at(0).claims.at(0).status;
    };
    CHECK(status_of(checker::Claim::holds) == checker::ClaimOutcome::wrong);
    options.log = [&](const std::string& line) { interrupted = interrupted || contains(line, "with head-start"); };
    CHECK(status_of(checker::Claim::holds) == checker::ClaimOutcome::unproven);
    CHECK(status_of(checker::Claim::violated) == checker::ClaimOutcome::unproven);
  }

  TEST_CASE("a crash of the checker, or an exit by a plug-in, is status 2") {
    const ScratchDirectory folder;
    check_refused(command({"check", folder.write("lock.hpp", flag_lock("if (me == 1) _Exit(0);"))}),
                  {"tries to end the process"});
    checker::Process process({LOCKCHECK_PROGRAM, "check", "filter", "-n", "9", "--verbose"});
    REQUIRE(comes_true([&] { return contains(process.err(), "searching: "); }));
    kill(process.id(), SIGSEGV);
    check_refused(process.wait(), {"internal error: crashed"});
  }

  TEST_CASE("once time is up, the remaining claims are left open with no search") {
    const ScratchDirectory folder;
    const std::string claims =
        "version = 1\n" + repeated("[[claim]]\nprotocol = 'filter'\nthreads = 8\nbypass = 99\n", 20'000);
    const Finished finished = command({"verify", folder.write("a.toml", claims), "--timeout", "0.1", "--verbose"});
    CHECK(finished.status == 3);
    CHECK(contains(finished.out, "0 right, 0 wrong, 20000 open"));
    CHECK(contains(finished.out, "it was not checked: the time limit was reached"));
    CHECK(lines_of(finished.err).size() < 1000);
  }

  TEST_CASE("a child process that outlasts its limit is given up") {
    CHECK_THROWS_AS(checker::Process({"sleep", "600"}).wait(std::chrono::milliseconds(10)), checker::LimitReached);
  }

  TEST_CASE("a signal ends the compiler and its children, and leaves no file") {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      const ScratchDirectory folder;
      const std::filesystem::path temporary = folder.path() / "temporary";
      create_directory(temporary);
      const auto compiler = folder.write(
          "slow", "#!/bin/sh\n[ \"$1\" = --version ] && exit\nmktemp\nsleep 600 &\necho $! >started\nwait\n");
      permissions(compiler, std::filesystem::perms::owner_all);
      checker::Process process({"env", "--default-signal", "TMPDIR=" + temporary.string(), LOCKCHECK_PROGRAM, "check",
                                folder.write("lock.hpp", flag_lock()), "--compiler", compiler},
                               folder.path());
      const auto started = [&] { return checker::read_bytes(folder.path() / "started"); };
      REQUIRE(comes_true([&] { return started().ends_with('\n'); }));
      kill(process.id(), signal);
      const Finished finished = process.wait();
      CHECK(finished.status == 3);
      CHECK(contains(finished.err, "interrupted"));
      CHECK(comes_true([&] { return !is_running(lines_of(started())[0]); }));
      CHECK(is_empty(temporary));
    }
  }

  TEST_CASE("a header that includes itself is told so, and any line end will do") {
    const ScratchDirectory folder;
    for (const char* const compiler : {"g++", "clang++"}) {
      folder.write("lock.hpp",
                   repeated("#include \"lock.hpp\"\n", 2) + "struct Lock { void lock() {} void unlock() {} };\n");
      const Finished finished = command({"check", "lock.hpp", "--compiler", compiler}, folder.path());
      check_refused(finished, {"lock.hpp:1", "includes itself"});
      CHECK(lines_of(unwrapped(finished.err)).size() == 1);

      folder.write("lock.hpp",
                   "// A comment.\r#include <atomic>\rstruct Lock {\r  std::atomic<int> held{0};\r"
                   "  void lock() { held = 1; }  // wrong\r  void unlock() { held = 0; }\r};\r");
      const Finished checked = command({"check", "lock.hpp", "--compiler", compiler}, folder.path());
      CHECK(checked.status == 1);
      CHECK(contains(checked.out, "5     void lock() { held = 1; }\n"));
    }
  }
}

}  // namespace
}  // namespace lockcheck::tests
