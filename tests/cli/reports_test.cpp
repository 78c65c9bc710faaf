#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

using checker::read_text;
using checker::run_process;

TEST_SUITE("cli") {
  TEST_CASE("the user's text stays text in JSON, JUnit and DOT") {
    const ScratchDirectory folder;
    const std::string file = folder.write("a&<b>.hpp", awkward_lock());
    const Json trace = runs_of({"check", file})[0].at("properties").at(kAssertions).at("trace");
    CHECK(contains(trace.at("summary").get<std::string>(), kAwkwardMessage));
    CHECK(trace.at("variables").contains(kAwkwardName));

    const std::string xml = folder.path() / "report.xml";
    const Finished logged = command({"check", file, "--output", xml});
    CHECK(logged.status == 1);
    CHECK(contains(logged.err, "Counterexample"));
    const std::string failure =
        run_process({"xmllint", "--xpath", "string(//testcase[@name='assertions']/failure)", xml}).out;
    CHECK(contains(failure, kAwkwardMessage));
    const std::string place = "concat(//testcase[@name='assertions']/@file, ':', //testcase[@name='assertions']/@line)";
    CHECK(run_process({"xmllint", "--xpath", place, xml}).out.starts_with(file + ":10"));
    CHECK(contains(failure, std::string(kAwkwardName) + " -> true"));

    for (const Words& words : {Words{"graph", file}, Words{"graph", file, "--thread", "0"}}) {
      const std::string svg =
          folder.write("graph.svg", run_process({"dot", "-Tsvg", folder.write("graph.dot", command(words).out)}).out);
      CHECK(contains(run_process({"xmllint", "--nonet", "--xpath", "string(/)", svg}).out, kAwkwardName));
    }
    const std::string drawn = folder.path() / "drawn.svg";
    CHECK(command({"graph", file, "-o", drawn}).status == 0);
    CHECK(run_process({"xmllint", "--nonet", "--xpath", "local-name(/*)", drawn}).out.starts_with("svg"));
    check_refused(command_with("PATH=/nowhere", {"graph", "tas", "--format", "svg"}), {"needs Graphviz"});
    check_refused(command({"graph", "filter", "-n", "5"}), {"too many to draw"});
  }

  TEST_CASE("JUnit shows an undecided property as an error") {
    CHECK(contains(command({"check", "filter", "-n", "8", "--timeout", "0.1", "--format", "junit"}).out,
                   "<error message=\"incomplete\""));
  }

  TEST_CASE("a report is written whole or not at all") {
    const ScratchDirectory folder;
    const std::string report = folder.write("report.json", "old");
    check_refused(command({"check", "nonesuch", "--output", report}), {"unknown protocol"});
    CHECK(read_text(report) == "old");
    CHECK(command({"check", "peterson", "--output", report}).status == 0);
    CHECK(Json::parse(read_text(report)).at("schema") == 1);
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
    const std::string closed_log =
        "import os, subprocess, sys; r, w = os.pipe(); os.close(r); subprocess.run(sys.argv[1:], stderr=w)";
    run_process({"python3", "-c", closed_log, LOCKCHECK_PROGRAM, "check", "hyman", "--output", report});
    CHECK(contains(read_text(report), "hyman"));
    // This search would not end.
    check_refused(command({"check", "filter", "-n", "9", "--output", folder.path() / "no/such/report.json"}),
                  {"cannot write"});
    check_refused(command({"check", "filter", "-n", "9", "--output", folder.path()}), {"Is a directory"});
    check_refused(command({"replay", report, "--output", report}), {"would replace the input"});
  }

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
    CHECK_FALSE(contains(finished.out, "does not reproduce"));
    for (const char* const spelling : {"mutex_#2", "65536"}) CHECK(contains(finished.out, spelling));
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
}

}  // namespace
}  // namespace lockcheck::tests
