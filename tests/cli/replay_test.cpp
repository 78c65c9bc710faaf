// `lockcheck replay`: a saved schedule reproduces, or a fresh search answers for it.
#include <regex>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

constexpr const char* kPeterson = R"(#include <atomic>
struct Peterson {
  std::atomic<int> want[2] = {0, 0};
  std::atomic<int> victim{0};
  void lock(int me) {
    want[me].store(1, std::memory_order_relaxed);
    victim.store(me, std::memory_order_relaxed);
    while (want[1 - me].load(std::memory_order_relaxed) && victim.load(std::memory_order_relaxed) == me) {}
  }
  void unlock(int me) { want[me].store(0, std::memory_order_relaxed); }
};
)";

std::string with_seq_cst(const std::string& text) { return std::regex_replace(text, std::regex("relaxed"), "seq_cst"); }

TEST_SUITE("cli") {
  TEST_CASE("a saved schedule reproduces until the code is mended, and then names the step") {
    const ScratchDirectory folder;
    const std::string broken = replaced(flag_lock(), "if (held.exchange(true)) return spin(State::lock);",
                                        "if (held.load()) return spin(State::lock);\n    held.store(true);");
    const std::string file = folder.write("lock.hpp", broken);
    const std::string report = folder.path() / "report.json";
    CHECK(command({"check", file, "--property", kExclusion, "--output", report}).status == 1);
    folder.write("lock.hpp", "// Moving lines changes nothing.\n" + broken);
    CHECK(command({"replay", report}).status == 1);
    folder.write("lock.hpp", flag_lock());
    const Finished mended = command({"replay", report});
    CHECK(mended.status == 0);
    CHECK(contains(mended.out, "the schedule has 'held -> false', but thread"));
    CHECK(contains(mended.out, "departs from the schedule at step"));
    CHECK(command({"replay", report, folder.write("elsewhere.hpp", broken)}).status == 1);
  }

  TEST_CASE("a report of schema 1 that was saved long ago still replays") {
    CHECK(command({"replay", source_file("tests/cli/schema_1_report.json")}).status == 1);
  }

  TEST_CASE("so does one of release 0.1.0 whose steps are now spelt in other ways, and which lacks a load") {
    const Finished finished = command({"replay", source_file("tests/cli/first_wording_report.json")});
    INFO(finished.out, finished.err);
    CHECK(finished.status == 1);
    CHECK_FALSE(contains(finished.out, "fresh search"));
    for (const char* const spelling : {"mutex_#2", "65536"}) CHECK(contains(finished.out, spelling));
  }

  TEST_CASE("one of release 0.1.0 whose stores the compiler had merged is answered by a fresh search") {
    const Json run = runs_of({"replay", source_file("tests/cli/merged_stores_report.json")})[0];
    CHECK(run.at("searched_anew") == true);
    CHECK(verdict_in(run, kExclusion) == "violated");
  }

  TEST_CASE("a report that cannot be replayed gets a clear error") {
    const ScratchDirectory folder;
    const std::string good = command({"check", "hyman", "--format", "json"}).out;
    const auto replay = [&](const std::string& text) { return command({"replay", folder.write("report.json", text)}); };
    check_refused(replay(good.substr(0, good.size() / 2)), {"truncated"});
    check_refused(replay(replaced(good, "\"schema\": 1", "\"schema\": 2")), {"newer"});
    check_refused(replay(replaced(good, "\"steps\"", "\"stops\"")), {"damaged"});
    check_refused(replay(replaced(good, "\"watched\": 0", "\"watched\": 99")), {"watched"});
    check_refused(replay("[]"), {"not a lockcheck report"});
    check_refused(replay(command({"check", "peterson", "--format", "json"}).out), {"no counterexample"});
  }

  TEST_CASE("a schedule that the memory model forbids does not reproduce, though each step matches") {
    const ScratchDirectory folder;
    const std::string report = folder.path() / "report.json";
    const std::string file = folder.write("peterson.hpp", kPeterson);
    REQUIRE(command({"check", file, "--memory=c++", "--property", kExclusion, "--output", report}).status == 1);
    folder.write("peterson.hpp", with_seq_cst(kPeterson));
    folder.write("report.json", with_seq_cst(checker::read_bytes(report)));
    const Finished edited = command({"replay", report});
    CHECK(edited.status == 0);
    for (const char* const part : {"does not reproduce", "c++ forbids steps", "(psc)", "a fresh search is: holds"})
      CHECK_MESSAGE(contains(unwrapped(edited.out), part), edited.out);
  }

  TEST_CASE("a schedule that no longer fits is answered by a fresh search, which may find the fault or run out") {
    const ScratchDirectory folder;
    const std::string saved = command({"check", "hyman", "--property", kExclusion, "--format", "json"}).out;
    const std::string report =
        folder.write("report.json", replaced(saved, R"("text": "calls lock)", R"("text": "starts)"));
    const Json run = runs_of({"replay", report})[0];
    CHECK(run.at("reproduced") == false);
    CHECK(run.at("searched_anew") == true);
    CHECK(verdict_in(run, kExclusion) == "violated");
    for (const char* const format : {"text", "junit", "html"}) {
      const Finished finished = command({"replay", report, "--format", format});
      CHECK(finished.status == 1);
      CHECK(contains(finished.out, "the verdict of a fresh search is: violated"));
    }
    folder.write("report.json", replaced(saved, R"("threads": 2)", R"("threads": 9)"));
    CHECK(command({"replay", report, "filter", "--timeout", "0.05"}).status == 3);
  }

  TEST_CASE("names and paths that are not UTF-8 replay, even if they differ only in such bytes") {
    const ScratchDirectory folder;
    const std::string lock =
        replaced(flag_lock("other.store(me == 0);", R"(Atomic<Env, bool> other{env, "ferm\xE8"};)"),
                 "held.exchange(true)", "held.load()");
    const std::string file = folder.write("verrou\xE9.hpp", replaced(lock, R"("held")", R"("ferm\xE9")"));
    REQUIRE(command({"check", file, "--output", folder.path() / "report.json"}).status == 1);
    check_round_trip(folder.path() / "report.json");
  }

  TEST_CASE("each violated role has a trace of its own, which replays") {
    const ScratchDirectory folder;
    const std::string report = folder.path() / "report.json";
    const Finished verified = command({"verify", source_file("tests/cli/roles/roles.toml"), "--output", report});
    CHECK(contains(verified.err, "4 right, 0 wrong, 0 open"));
    REQUIRE(command({"check", "rw-condition", "--memory=sc", "--property", kStarvation, "--output", report}).status ==
            1);
    const Json roles = Json::parse(checker::read_bytes(report))["runs"][0]["properties"][kStarvation].at("roles");
    REQUIRE(roles.size() == 2);
    CHECK(roles.front().at("trace").at("watched") != roles.back().at("trace").at("watched"));
    CHECK(runs_of({"replay", report}).size() == 2);
    check_round_trip(report);
  }
}

}  // namespace
}  // namespace lockcheck::tests
