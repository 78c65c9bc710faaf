#include <unistd.h>

#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

using checker::read_text;
using checker::run_process;

constexpr const char* kAwkwardName = R"(a<b>&"c"\)";
constexpr const char* kAwkwardMessage = "</script><img src=x onerror=\"document.title='owned'\">]]>&amp;";

/// Has markup in a name, a message and a source line, and a bad byte in a comment.
std::string awkward_lock() {
  return replaced(
      flag_lock(std::string("env.check(!(me < 1 && held.load()), R\"x(") + kAwkwardMessage + ")x\"); /* \xE9\x01 */"),
      "\"held\"", std::string("R\"x(") + kAwkwardName + ")x\"");
}

/// The page as Chromium has it after `script` has run.
std::string in_browser(const ScratchDirectory& folder, const std::string& page, const std::string& script) {
  const std::string file =
      folder.write("driven.html", replaced(page, "</body>", "<script>" + script + "</script></body>"));
  Words words{"chromium",
              "--headless",
              "--disable-gpu",
              "--disable-quic",
              "--no-first-run",
              "--disable-background-networking",
              "--disable-component-update",
              "--disable-sync",
              "--user-data-dir=" + (folder.path() / "profile").string(),
              "--dump-dom",
              "file://" + file};
  if (geteuid() == 0) words.insert(words.begin() + 1, "--no-sandbox");  // it will not start as root otherwise
  const std::string dom = run_process(words).out;
  const std::size_t title = dom.find("<title>") + std::string_view("<title>").size();
  return dom.substr(title, dom.find("</title>") - title);
}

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
    CHECK(contains(failure, std::string(kAwkwardName) + " -> true"));

    for (const Words& words : {Words{"graph", file}, Words{"graph", file, "--thread", "0"}}) {
      const std::string svg =
          folder.write("graph.svg", run_process({"dot", "-Tsvg", folder.write("graph.dot", command(words).out)}).out);
      CHECK(contains(run_process({"xmllint", "--nonet", "--xpath", "string(/)", svg}).out, kAwkwardName));
    }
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

TEST_SUITE("browser") {
  TEST_CASE("the page steps by keyboard, and shows variables, places and the loop") {
    const ScratchDirectory folder;
    const std::string page = command({"check", "want-flags", "--format", "html"}).out;
    CHECK_FALSE(contains(page, "http"));
    const std::string seen = in_browser(folder, page, R"(
      const press = (key) => document.body.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
      const look = () => byId('position').textContent + byId('variables').textContent + '|';
      let seen = look();
      for (const key of ['End', 'ArrowRight', 'Home', 'ArrowRight', 'ArrowRight', 'ArrowLeft']) { press(key); seen += look(); }
      press('End');
      document.title = seen + document.querySelectorAll('.step.loop').length + ' looping|' +
          document.querySelector('#source .badge').closest('tr').textContent;)");
    CHECK(contains(seen,
                   "Step 0 of 6.want[0]falsewant[1]false|Step 6 of 6, in the loop.want[0]truewant[1]true|Step 5 of 6, "
                   "in the loop."));
    CHECK(contains(seen, "|Step 1 of 6.want[0]falsewant[1]false|2 looping|01"));
    CHECK(contains(seen, "want[1 - me].load()"));
  }

  TEST_CASE("the user's text stays text in the page") {
    const ScratchDirectory folder;
    const std::string page =
        command({"check", folder.write("lock.hpp", awkward_lock()), "--property", kAssertions, "--format", "html"}).out;
    const std::string seen = in_browser(folder, page, R"(
      const holds = (id, text) => byId(id).textContent.includes(text);
      document.title = [document.images.length, holds('summary', '<img src=x'), holds('variables', 'a<b>&"c"'), holds('source', 'me < 1 &&')];)");
    CHECK(seen == "0,true,true,true");
  }
}

}  // namespace
}  // namespace lockcheck::tests
