// lockcheck-mpi under mpirun, and checkpoints, as a user meets them.
#include <csignal>
#include <fstream>
#include <random/scripted.hpp>
#include <random>
#include <support/command.hpp>
#include <thread>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;
using checker::Process;

Finished on_ranks(int ranks, const Words& words) { return checker::run_process(launch(ranks, words)); }

/// All of a JSON report that may not depend on the ranks.
Json answers_of(const Finished& finished, bool with_counts) {
  REQUIRE_MESSAGE(finished.status <= 1, finished.err);
  const Json report = Json::parse(finished.out);
  Json answers{{"status", finished.status}};
  for (const Json& run : report.at("runs")) {
    Json& kept = answers["runs"].emplace_back();
    if (with_counts) kept = {{"states", run.at("states")}, {"transitions", run.at("transitions")}};
    for (const auto& property : run.at("properties").items())
      kept[property.key()] = {property.value().at("verdict"), property.value().value("bypass", Json())};
  }
  return answers;
}

/// Of some seconds, and 300 MB.
Words long_search() {
  return {"check", "filter", "-n5", "--no-reduction", "--property=mutual-exclusion", "--workers=1", "--format=json"};
}

/// SPIN counts as many states.
void check_is_whole(const Finished& long_search) {
  REQUIRE_MESSAGE(long_search.status == 0, long_search.err);
  const Json run = Json::parse(long_search.out).at("runs").at(0);
  CHECK(run.at("states") == 27'595'773);
  CHECK(run.at("transitions") == 137'978'865);
  CHECK(verdict_in(run, kExclusion) == "holds");
}

std::map<std::string, std::string> contents_of(const fs::path& folder) {
  std::map<std::string, std::string> contents;
  for (const auto& entry : fs::directory_iterator(folder))
    contents[entry.path().filename()] = checker::read_bytes(entry);
  return contents;
}

std::size_t files_in(const fs::path& folder) {
  std::error_code error;
  return std::size_t(std::distance(fs::directory_iterator(folder, error), {}));
}

/// Fails the test if that takes minutes.
void wait_until(const std::function<bool()>& has_come) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(3);
  while (!has_come()) {
    REQUIRE(std::chrono::steady_clock::now() < deadline);
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

std::vector<pid_t> children_of(pid_t parent) {
  std::vector<pid_t> children;
  std::ifstream list("/proc/" + std::to_string(parent) + "/task/" + std::to_string(parent) + "/children");
  for (pid_t child = 0; list >> child;) children.push_back(child);
  return children;
}

/// The last rank, or the plain command.
pid_t a_rank_of(const Process& job) {
  pid_t last = job.id();
  for (std::vector<pid_t> children; !(children = children_of(last)).empty();) last = children.back();
  return last;
}

/// It would take hours.
Words endless_search() {
  return {"check", "filter", "-n6", "--no-reduction", "--property=mutual-exclusion", "--workers=1"};
}

TEST_CASE("under mpirun the answers are those of one process, and each trace replays" * doctest::test_suite("mpi")) {
  const std::vector<Words> targets{{"filter", "-n4", "--memory=sc"},
                                   {"mcs", "-n4", "--memory=sc"},
                                   {"mcs-relaxed-link"},
                                   {"hyman"},
                                   {"rw-readers-first"},
                                   {"eisenberg-mcguire", "-n3", "--memory=tso"},
                                   {source_file("tests/plain/dangling_node.hpp")},
                                   {source_file("tests/plain/programs/two-flags.cpp")}};
  const ScratchDirectory folder;
  for (const Words& target : targets) {
    const std::string name = fs::path(target[0]).filename();
    if (!is_in_share(name, 3)) continue;
    for (const bool reduces : {false, true}) {
      const Words words =
          joined(joined({"check", "--format=json"}, target), reduces ? Words{} : Words{"--no-reduction"});
      const Json alone = answers_of(command(words), !reduces);
      // The name chooses the count of ranks. More seeds, or the full depth, add the other counts.
      for (unsigned tried = 0; tried < (depth() == Depth::full ? 4 : std::min(seeds(1), 4U)); ++tried) {
        const int ranks = 1 + int((hash_of(name) / 2 % 4 + (reduces ? 2 : 0) + tried) % 4);
        INFO(target[0], reduces ? ", reduced" : "", ", ranks: ", ranks);
        const Finished finished = on_ranks(ranks, words);
        CHECK(answers_of(finished, !reduces) == alone);
        if (finished.status == 1) CHECK(command({"replay", folder.write("report.json", finished.out)}).status == 1);
      }
    }
  }
}

TEST_CASE("claims are checked under mpirun, and bad input is told once" * doctest::test_suite("mpi")) {
  const ScratchDirectory folder;
  const std::string claims = "version = 1\n[[claim]]\nprotocol = 'ticket'\nthreads = 3\nbypass = ";
  CHECK(on_ranks(2, {"verify", folder.write("right.toml", claims + "2")}).status == 0);
  CHECK(on_ranks(3, {"verify", folder.write("wrong.toml", claims + "1")}).status == 1);
  for (const auto& [words, cause] :
       std::map<Words, std::string>{{{"check", "tas", "--bogus"}, "unknown flag"},
                                    {{"check", "tas", "--memory=safe"}, "reads and writes in one step"},
                                    {{"stress", "tas"}, "only check and verify"}}) {
    const Finished finished = on_ranks(3, words);
    check_refused(finished, {cause});
    CHECK(finished.err.find("error:") == finished.err.rfind("error:"));
  }
  check_refused(command({"verify", folder.write("late.toml", claims + "2\ncheckpoint = 'work'")}),
                {"beside 'version'"});
  CHECK_FALSE(contains(checker::run_process({"ldd", LOCKCHECK_PROGRAM}).out, "libmpi"));
}

TEST_CASE("a search that is too large for one process goes on from its checkpoint on four ranks" * OneIn{4} *
          doctest::test_suite("mpi")) {
  const ScratchDirectory folder;
  const Words limited = joined(long_search(), {"--max-memory=160M"});
  check_is_whole(on_ranks(4, limited));
  const Words saving = joined(limited, {"--checkpoint", folder.path()});
  const Finished alone = command(saving);
  CHECK(alone.status == 3);
  CHECK(contains(alone.out, "memory limit"));
  CHECK(contains(command(joined(long_search(), {"--max-memory=30M", "--checkpoint", folder.path()})).err,
                 "could not be loaded"));
  const Finished spread = on_ranks(4, saving);
  CHECK(contains(spread.err, "resumed from the checkpoint"));
  check_is_whole(spread);
  CHECK(fs::is_empty(folder.path()));
}

TEST_CASE("a rank that dies, runs out of memory or is told to stop ends the job" * OneIn{4} *
          doctest::test_suite("mpi")) {
  const Finished starved = on_ranks(3, joined(endless_search(), {"--max-memory=40M"}));
  CHECK(starved.status == 3);
  CHECK(contains(starved.out, "the memory limit of 40 MiB was reached"));
  for (const int signal : {SIGKILL, SIGTERM}) {
    Process job(launch(3, endless_search()));
    wait_until([&] { return contains(job.err(), "on the fullest of 3 ranks"); });
    kill(a_rank_of(job), signal);
    const Finished finished = job.wait();
    CHECK(finished.status == (signal == SIGKILL ? 128 + SIGKILL : 3));
    CHECK(contains(finished.out + finished.err, signal == SIGKILL ? "a rank was ended by SIGKILL" : "interrupted"));
    CHECK_FALSE(contains(finished.out, "holds"));
  }
}

TEST_CASE("a signal to stop saves a checkpoint" * OneIn{4} * doctest::test_suite("mpi")) {
  for (const auto& [ranks, signal] : {std::pair{0, SIGTERM}, {2, SIGTERM}, {2, SIGUSR1}}) {
    const ScratchDirectory folder;
    Process job(launch(ranks, joined(endless_search(), {"--checkpoint", folder.path()})));
    wait_until([&] { return contains(job.err(), "searching"); });
    kill(job.id(), signal);
    const Finished finished = job.wait();
    CHECK(finished.status == 3);
    CHECK(contains(finished.err, "left a checkpoint"));
    CHECK(contains(finished.out, "Run it again"));
    CHECK(files_in(folder.path()) > 1);
  }
}

TEST_CASE("killed at random, also while it saves, a search ends as it would have" * OneIn{4} *
          doctest::test_suite("mpi")) {
  for (unsigned seed = 0; seed < seeds(1); ++seed) {
    INFO("seed ", seed);
    std::mt19937 random(seed);
    const ScratchDirectory folder;
    const Words words = joined(long_search(), {"--checkpoint", folder.path()});
    REQUIRE(command(joined(words, {"--max-memory=30M"})).status == 3);
    // Each limit brings a save. Every other one is cut short as its first file appears.
    for (int life = 0; life < 6; ++life) {
      // The outer limit is for a launcher that is hit while it shuts down.
      Process job(
          joined({"timeout", "--signal=KILL", "60"}, launch(int(random() % 4), joined(words, {"--timeout=0.5"}))));
      wait_until([&] { return contains(job.err(), "checkpoint"); });
      const std::size_t before = files_in(folder.path());
      const auto end =
          std::chrono::steady_clock::now() + std::chrono::milliseconds(life % 2 == 0 ? 1500 : random() % 700);
      wait_until([&] {
        return std::chrono::steady_clock::now() > end || (life % 2 == 0 && files_in(folder.path()) > before);
      });
      kill(a_rank_of(job), SIGKILL);
      CHECK(job.wait().status != 2);
    }
    const Finished last = on_ranks(2, words);
    CHECK(contains(last.err, "resumed from the checkpoint"));
    check_is_whole(last);
  }
}

TEST_CASE("a save that finds no room loses no earlier checkpoint" * OneIn{4} * doctest::test_suite("mpi")) {
  const ScratchDirectory folder;
  const Words words = joined(long_search(), {"--checkpoint", folder.path()});
  REQUIRE(command(joined(words, {"--max-memory=30M"})).status == 3);
  const auto before = contents_of(folder.path());
  REQUIRE(before.size() > 1);
  const Finished full = checker::run_process(
      joined({"prlimit", "--fsize=100000", LOCKCHECK_PROGRAM}, joined(words, {"--max-memory=100M"})));
  CHECK(full.status == 3);
  CHECK(contains(full.err, "no checkpoint was saved"));
  CHECK((contents_of(folder.path()) == before));
  const Finished resumed = command(words);
  CHECK(contains(resumed.err, "resumed from the checkpoint"));
  check_is_whole(resumed);
}

TEST_CASE("a checkpoint that does not match, or is damaged, is refused and left as it is" *
          doctest::test_suite("mpi")) {
  const ScratchDirectory scratch;
  const fs::path folder = scratch.path() / "work";
  const auto check_refused_whole = [&](int ranks, const Words& words, const std::string& cause) {
    const auto before = contents_of(folder);
    check_refused(on_ranks(ranks, words), {folder, cause});
    CHECK((contents_of(folder) == before));
  };
  const Words words = joined(endless_search(), {"--max-memory=30M", "--checkpoint", folder});
  REQUIRE(command(words).status == 3);
  check_refused_whole(0, joined(words, {"--no-spurious"}), "other flags or files, by 'check filter -n6");
  for (const auto& [name, bytes] : contents_of(folder)) {
    std::string flipped = bytes;
    flipped[bytes.size() / 2] ^= 1;
    for (const std::string& damaged : {flipped, bytes.substr(0, bytes.size() - 8), bytes + "x", std::string()}) {
      scratch.write("work/" + name, damaged);
      check_refused_whole(damaged == flipped ? 2 : 0, words, name);
    }
    scratch.write("work/" + name, bytes);
  }
  CHECK(contains(command(joined(endless_search(), {"--max-memory=60M", "--checkpoint", folder})).err,
                 "resumed from the checkpoint"));
  check_refused(command({"check", "tas", "--checkpoint", scratch.write("file", "")}), {"cannot keep a checkpoint"});

  fs::remove_all(folder);
  const fs::path notes = scratch.write("work/lockcheck-states-notes.txt", "mine");
  CHECK(command({"check", "peterson", "--checkpoint", folder}).status == 0);
  CHECK(files_in(folder) == 1);
  CHECK(fs::exists(notes));
}

TEST_CASE("a checkpoint is bound to the code as it was compiled" * OneIn{4} * doctest::test_suite("mpi")) {
  const ScratchDirectory scratch;
  scratch.write("order.h", "#define ORDER std::memory_order_release\n");
  // Only the build for the checker includes the header.
  scratch.write("test.cpp",
                "#include <atomic>\n#include <thread>\n#ifdef LOCKCHECK_MARKS\n#include \"order.h\"\n#else\n"
                "#define ORDER std::memory_order_seq_cst\n#endif\nstd::atomic<bool> ready; int data;\n"
                "int main() { std::thread other([] { data = 1; ready.store(true, ORDER); });\n"
                "if (ready.load(std::memory_order_acquire)) data = 2; other.join(); }\n");
  scratch.write("lock.hpp", flag_lock());
  const std::string claims =
      scratch.write("claims.toml",
                    "version = 1\ncheckpoint = 'work'\n[[claim]]\nfile = 'test.cpp'\nholds = 'data-race-freedom'\n"
                    "[[claim]]\nfile = 'lock.hpp'\nholds = 'mutual-exclusion'\n"
                    "[[claim]]\nprotocol = 'filter'\nthreads = 6\nholds = 'mutual-exclusion'\n");
  const Words flags{"--no-reduction", "--max-memory=250M"};
  const Words verify = joined({"verify", claims}, flags);
  REQUIRE(command(verify).status == 3);
  // From another folder, and with no precompiled header.
  const Finished again =
      command_with("XDG_CACHE_HOME=/dev/null", joined({"verify", "./claims.toml"}, flags), scratch.path());
  CHECK_MESSAGE(contains(again.err, "c++: taken from the checkpoint"), again.err);
  CHECK(contains(again.out, "This result is from the checkpoint"));
  scratch.write("lock.hpp", "// Each line moves.\n" + flag_lock());
  check_refused(command(verify), {"have changed"});
  scratch.write("lock.hpp", flag_lock());
  scratch.write("order.h", "#define ORDER std::memory_order_relaxed\n");
  check_refused(command(verify), {"have changed"});
}

}  // namespace
}  // namespace lockcheck::tests
