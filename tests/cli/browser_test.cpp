// The HTML pages, in Chromium.
#include <unistd.h>

#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

using checker::run_process;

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
              "--window-size=1366,768",
              "--dump-dom",
              "file://" + file};
  if (geteuid() == 0) words.insert(words.begin() + 1, "--no-sandbox");  // it will not start as root otherwise
  const std::string dom = run_process(words).out;
  const std::size_t title = dom.find("<title>") + std::string_view("<title>").size();
  return dom.substr(title, dom.find("</title>") - title);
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
      for (const key of ['Home', 'End', 'ArrowRight', 'Home', 'ArrowRight', 'ArrowRight', 'ArrowLeft']) { press(key); seen += look(); }
      press('End');
      document.title = seen + document.querySelectorAll('.step.loop').length + ' looping|' +
          document.querySelector('#source .badge').closest('tr').textContent;)");
    CHECK(contains(seen,
                   "Step 6 of 6, in the loop.want[0]truewant[1]true|Step 0 of 6.want[0]falsewant[1]false|Step 6 of 6, "
                   "in the loop.want[0]truewant[1]true|Step 5 of 6, "
                   "in the loop."));
    CHECK(contains(seen, "|Step 1 of 6.want[0]falsewant[1]false|2 looping|01"));
    CHECK(contains(seen, "want[1 - me].load()"));
  }

  TEST_CASE("the page opens at the fault, and three threads fit a small screen") {
    const ScratchDirectory folder;
    const std::string seen = in_browser(folder, command({"check", "buffer-if", "--format", "html"}).out, R"(
      const box = (selector) => document.querySelector(selector).getBoundingClientRect();
      const within = (inner, outer) => box(inner).top >= box(outer).top && box(inner).bottom <= box(outer).bottom;
      document.title = [taken === trace.steps.length, within('.current', '#schedule'), within('.here', '#source'),
          box('#panes').bottom <= innerHeight, document.documentElement.scrollWidth <= innerWidth,
          byId('schedule').scrollWidth <= byId('schedule').clientWidth, document.querySelectorAll('.lane').length,
          document.querySelector('.here').textContent.includes('ring.take()')];)");
    CHECK(seen == "true,true,true,true,true,true,3,true");
  }

  TEST_CASE("the timeline shows which thread sleeps for ever") {
    const ScratchDirectory folder;
    const std::string seen = in_browser(folder, command({"check", "join-without-flag", "--format", "html"}).out, R"(
      const last = (lane) => [...lane.querySelectorAll('.phase')].at(-1).textContent;
      document.title = [...document.querySelectorAll('.lane')].map(last).sort();)");
    CHECK(seen == "asleep,finished");
  }

  TEST_CASE("links lead to traces and to steps, and arrows from a stale read to its stores") {
    const ScratchDirectory folder;
    const std::string seen = in_browser(folder, command({"check", "peterson-acq-rel", "--format", "html"}).out, R"(
      const follow = (link) => { link.click(); followAddress(); };
      const seen = [[...new Set([...document.querySelectorAll('.phase')].map((one) => one.textContent))].sort().join(' ')];
      seen.push([...document.querySelectorAll('.arrow')].every((arrow) => /^step \d+ (reads|misses) step \d+$/.test(arrow.textContent) &&
          arrow.getTotalLength() > 10) && document.querySelectorAll('.arrow.misses').length > 0);
      const step = document.querySelector('#summary a');
      follow(step);
      seen.push(step.textContent === `step ${taken}`);
      follow([...document.querySelectorAll('#verdicts tr')].find((row) => row.textContent.startsWith('data-race')).querySelector('a'));
      document.title = seen.concat(trace.shows);)");
    CHECK(seen == "critical lock remainder,true,true,race");
  }

  TEST_CASE("the plots of bench have a log scale, labels that do not collide, and a table") {
    const ScratchDirectory folder;
    const std::string file = folder.path() / "bench.html";
    const Finished finished =
        command({"bench", "tas", "eisenberg-mcguire", "semaphore-from-condition", "burns-lynch", "peterson-swapped",
                 "--seconds", "0.01", "--repeats", "1", "-n", "1,2", "-o", file});
    CHECK(contains(finished.err, "million a second"));
    CHECK(contains(finished.err, "Warning: peterson-swapped does not exclude"));
    CHECK_FALSE(contains(finished.err, "Warning: tas"));
    const std::string seen = in_browser(folder, checker::read_text(file), R"(
      const boxes = [...document.querySelectorAll('svg text')].map((text) => text.getBoundingClientRect());
      const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      document.title = [boxes.length > 20, boxes.some((a) => boxes.some((b) => meet(a, b))),
          document.querySelectorAll('tbody tr').length, document.body.textContent.includes('log scale')];)");
    CHECK(seen == "true,false,12,true");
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
