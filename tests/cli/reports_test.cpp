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
}

}  // namespace
}  // namespace lockcheck::tests
