// The other commands, on programs with a main(). tests/plain/programs/ has what `check` must say of them.
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

std::string program(const std::string& name) { return source_file("tests/plain/programs/" + name); }

TEST_SUITE("cli") {
  TEST_CASE("a program's counterexample replays in another process, and on code that is mended does not") {
    const ScratchDirectory folder;
    const std::string report = folder.path() / "report.json";
    REQUIRE(command({"check", program("unlock-after-free.cpp"), "--main", "--output", report}).status == 1);
    const Finished again = command({"replay", report});
    CHECK(again.status == 1);
    CHECK_FALSE(contains(again.out, "fresh search"));
    CHECK(contains(again.out, "use after free: Shared@"));
    CHECK(command({"replay", report, program("unlock-after-free-fixed.cpp")}).status == 0);
  }

  TEST_CASE("a trace leaves out the drains of the library's own stores, and names the end of a block after it") {
    const Words buffered{"check", program("many_buffered_stores.cpp"), "--memory=pso", "-DWORDS=1", "-DORDER=relaxed"};
    const std::string trace = command(buffered).out;
    CHECK(contains(trace, "drains is_written"));
    CHECK_FALSE(contains(trace, "drains thread@"));
    CHECK(contains(command(joined(buffered, {"--full"})).out, "drains thread@"));
    const std::string racy = command({"check", program("racy_vector.cpp"), "--memory=sc", "--fail-fast"}).out;
    CHECK(contains(racy, "&int@9+4"));
  }

  TEST_CASE("a command that has lost its headers says so") {
    const ScratchDirectory folder;
    std::filesystem::copy_file(LOCKCHECK_PROGRAM, folder.path() / "lockcheck");
    const Finished doctor = checker::run_process({folder.path() / "lockcheck", "doctor"});
    CHECK(doctor.status == 2);
    CHECK(contains(doctor.err, "cannot find lockcheck's headers"));
  }

  TEST_CASE("a trace with repeats replays, and a repeat that makes no sense is refused") {
    const ScratchDirectory folder;
    Json report = Json::parse(command({"check", source_file("tests/plain/bounds/slow_path_10000.hpp"), "--memory", "sc",
                                       "--property", kExclusion, "--format", "json"})
                                  .out);
    Json& repeat = report["runs"][0]["properties"][kExclusion]["trace"]["repeats"][0];
    const auto status = [&] { return command({"replay", folder.write("report.json", report.dump())}).status; };
    CHECK(repeat.at("times") == "10000");
    CHECK(status() == 1);
    repeat["times"] = "9999";
    CHECK(runs_of({"replay", folder.write("report.json", report.dump())})[0].at("reproduced") == false);
    repeat["length"] = 50;
    CHECK(status() == 2);
  }

  TEST_CASE("claims and HTML take a program") {
    const ScratchDirectory folder;
    const std::string claims =
        "version = 1\n[[claim]]\nfile = '" + program("lock_and_main.cpp") + "'\nmemory = 'sc'\nmain = true\n";
    CHECK(command({"verify", folder.write("right.toml", claims + "violated = 'deadlock-freedom'")}).status == 0);
    CHECK(command({"verify", folder.write("wrong.toml", claims + "holds = 'deadlock-freedom'")}).status == 1);
    CHECK(contains(command({"check", program("counter.c"), "-D", "MISTAKE", "--memory", "sc", "--format", "html"}).out,
                   "prints: counter = "));
  }

  TEST_CASE("--join-all is saved in a report, has a key in claims, and is only for programs") {
    const ScratchDirectory folder;
    const std::string report = folder.path() / "report.json";
    const std::string file = program("join_all.c");
    REQUIRE(command({"check", file, "-DSTUCK", "--memory", "sc", "--join-all", "--output", report}).status == 1);
    const Finished again = command({"replay", report});
    CHECK(again.status == 1);
    CHECK_FALSE(contains(again.out, "fresh search"));
    const std::string claims =
        "version = 1\n[[claim]]\nfile = '" + file + "'\nmemory = 'sc'\ndefine = 'STUCK'\nholds = 'deadlock-freedom'\n";
    CHECK(command({"verify", folder.write("right.toml", claims)}).status == 0);
    CHECK(command({"verify", folder.write("wrong.toml", claims + "join_all = true")}).status == 1);
    CHECK(command({"check", "tas", "--join-all"}).status == 2);
  }

  TEST_CASE("stress takes assumptions and choices, and refuses atomic blocks") {
    CHECK(command({"stress", program("assumptions.c"), "--seconds", "0.05"}).status == 0);
    CHECK(command({"stress", program("peer_headers.c"), "--seconds", "0.05"}).status == 0);
    CHECK(command({"stress", program("atomic_blocks.c"), "--seconds", "0.05"}).status == 2);
  }

  TEST_CASE("quiet steps change no verdict of a program") {
    for (const char* const name : {"producer_consumer.c", "readers_writers.c", "treiber_stack.cpp",
                                   "once-returns-early.c", "condition-token.c", "c11_threads.c"}) {
      if (!is_in_share(name, 3)) continue;
      INFO(std::string(name));
      const Json reduced = runs_of({"check", program(name), "--memory", "sc,tso,c++"});
      const Json whole = runs_of({"check", program(name), "--memory", "sc,tso,c++", "--no-reduction"});
      for (std::size_t run = 0; run < whole.size(); ++run) {
        for (const auto& result : whole[run].at("properties").items())
          CHECK((reduced[run].at("properties").at(result.key()).at("verdict") == "violated") ==
                (result.value().at("verdict") == "violated"));
      }
    }
  }

  TEST_CASE("stress runs a program again and again, and one that never ends for as long as it passes marks") {
    for (const char* const name : {"counter.c", "readers_writers.c"}) {
      const Json run = runs_of({"stress", program(name), "--seconds", "0.1"})[0];
      CHECK(run.at("acquisitions") > 0);
      CHECK(run.at("violations") == 0);
    }
    const Finished failing = command({"stress", program("faults.cpp"), "-D", "FAULT=4"});
    CHECK(failing.status == 1);
    CHECK(contains(failing.out, "the program ends with status 4"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
