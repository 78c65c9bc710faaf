#include <lockcheck/checker/cli/catalogue.hpp>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

/// Overlap needs two threads to run at the same instant.
bool has_two_cores() {
  if (native::usable_cores().size() < 2) MESSAGE("SKIPPED: this needs two cores");
  return native::usable_cores().size() >= 2;
}

/// Whether any of a few runs sees a violation. A busy machine may keep the threads apart during one.
bool is_caught(const std::string& name) {
  for (int attempt = 0; attempt < 20; ++attempt) {
    if (runs_of({"stress", name, "--seconds", "0.5"})[0].at("violations") > 0) return true;
  }
  return false;
}

TEST_SUITE("native") {
  TEST_CASE("whatever verifies survives stress, with more threads than cores too") {
    int stressed = 0;
    for (const cli::Family& family : cli::families()) {
      for (const cli::CatalogueEntry& entry : family.entries) {
        const detail::Outline outline = entry.definition().outline;
        const auto runs = checker::check(catalogued(entry.name), {.properties = {kExclusion, kDeadlock, kAssertions}});
        if (runs.back().worst() == Verdict::violated || outline.traits.scheduler.processors > 0) continue;
        Words words{"stress", entry.name, "--seconds", "0.05"};
        if (outline.is_lock() && outline.traits.max_threads > 2 && !outline.declares_roles)
          words.insert(words.end(), {"-n", "2,7"});
        for (const Json& run : runs_of(words)) {
          INFO(run.dump());
          CHECK(run.at("acquisitions") > 0);
          CHECK(run.at("violations") == 0);
          CHECK(run.at("hung") == false);
          ++stressed;
        }
      }
    }
    CHECK(stressed > 60);
  }

  TEST_CASE("overlap, a weak-memory fault and a lost update are caught") {
    if (!has_two_cores()) return;
    CHECK(is_caught("naive-flag"));
    CHECK(is_caught("peterson-acq-rel"));
    CHECK(is_caught("counter-race"));
  }

  TEST_CASE("a hang is reported, and ends") {
    for (const char* const name : {"want-flags", "relock-plain"}) {
      const Finished finished = command({"stress", name, "--seconds", "20"});
      CHECK(finished.status == 1);
      CHECK(contains(finished.out, "hung"));
    }
  }

  TEST_CASE("what cannot run in a user process is refused, with the reason") {
    check_refused(command({"stress", "interrupts-off"}), {"disable interrupts"});
    check_refused(command({"check", "priority-inheritance", "--stress"}), {"priorities"});
  }

  TEST_CASE("check --stress runs only what it has verified") {
    CHECK(runs_of({"check", "tas", "--stress", "--seconds", "0.05"}).back().contains("acquisitions"));
    CHECK_FALSE(runs_of({"check", "hyman", "--stress"}).back().contains("acquisitions"));
  }

  TEST_CASE("bench measures beside std::mutex, in each format") {
    const Words bench{"bench", "ticket", "peterson", "-n", "1,2,3", "--seconds", "0.01", "--repeats", "2"};
    const Json runs = runs_of(bench);
    CHECK(runs.size() == 8);  // peterson has no three
    CHECK(runs.back().at("protocol") == "std::mutex");
    for (const Json& run : runs) {
      CHECK(run.at("throughput").at("samples").size() == 2);
      CHECK(run.at("throughput").at("min") <= run.at("throughput").at("max"));
      CHECK(run.at("uncontended_ns").at("median") > 0);
      CHECK(run.at("fairness").at("max") <= 1);
    }
    CHECK(contains(command(bench).out, "million a second"));
    CHECK(contains(command({"bench", "tas", "--seconds", "0.01", "--repeats", "1", "--format", "html"}).out,
                   "<polyline"));
    check_refused(command({"bench", "join"}), {"is a program"});
  }
}

}  // namespace
}  // namespace lockcheck::tests
