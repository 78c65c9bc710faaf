// The layers as a user sees them: their list, their switches, and which of them work together.
#include <fmt/format.h>

#include <regex>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

std::filesystem::path example(const std::string& name) {
  return std::filesystem::path(LOCKCHECK_ROOT) / "tests/plain" / name;
}

/// Of the one run that the words ask for.
Words reductions_of(const Words& words) {
  return runs_of(joined({"check", "--memory=sc"}, words)).at(0).at("reductions");
}

constexpr const char* kSpinsThenQueues = R"(#include <atomic>
#include <mutex>
struct Lock {
  std::atomic<bool> held{false};
  std::mutex queue;
  void lock() {
    for (int tries = 0; tries < 100; ++tries)
      if (try_lock()) return;
    const std::lock_guard<std::mutex> place(queue);
    while (!try_lock()) {}
  }
  bool try_lock() { return !held.exchange(true); }
  void unlock() { held = false; }
};
)";

TEST_SUITE("cli") {
  TEST_CASE("the table of layers in the docs says what 'help layers' does") {
    const std::string help = unwrapped(command({"help", "layers"}).out);
    const std::string page = checker::read_text(std::filesystem::path(LOCKCHECK_ROOT) / "docs/architecture.md");
    const std::regex row(R"(\| `([a-z-]+)` \| ([^|]+) \| (exact|adds runs|drops runs) \| ([^|]+) \|.*)");
    std::size_t rows = 0;
    for (const std::string& line : lines_of(page)) {
      std::smatch cells;
      if (!std::regex_match(line, cells, row)) continue;
      ++rows;
      const std::string entry = fmt::format("{} ({}; {}) {}", cells.str(1), cells.str(2), cells.str(3), cells.str(4));
      CHECK_MESSAGE(contains(help, entry), entry);
    }
    CHECK(rows == checker::kLayers.size());
  }

  TEST_CASE("--disable switches one layer off, and leaves the others on") {
    CHECK(reductions_of({"mcs", "-n3"}) == Words{"merged-steps", "symmetry"});
    CHECK(reductions_of({"mcs", "-n3", "--disable", "symmetry", "--disable=foregone-loads"}) == Words{"merged-steps"});
    CHECK(reductions_of({"mcs", "-n3", "--disable", "merged-steps"}) == Words{"symmetry"});
    check_refused(command({"check", "mcs", "--disable", "symetry"}), {"unknown layer 'symetry'", "'symmetry'"});
  }

  TEST_CASE("a claim can disable layers") {
    const ScratchDirectory folder;
    const auto verify = [&](const std::string& layers) {
      const std::string claims = "version = 1\n[[claim]]\nprotocol = 'mcs'\nholds = 'mutual-exclusion'\ndisable = ";
      return command({"verify", folder.write("a.toml", claims + layers), "--verbose"});
    };
    CHECK(contains(verify("'merged-steps'").err, "layers: symmetry"));
    const Finished without = verify("['merged-steps', 'symmetry']");
    CHECK(without.status == 0);
    CHECK_FALSE(contains(without.err, "symmetry"));
    check_refused(verify("'magic'"), {"a.toml:5:", "unknown layer 'magic'"});
  }

  TEST_CASE("symmetry works beside folded spins and fair primitives, and changes no verdict") {
    const ScratchDirectory folder;
    const Words words{"check", folder.write("lock.hpp", kSpinsThenQueues), "-n3", "--memory=sc", "--fair-primitives"};
    const Json with = runs_of(words).at(0);
    const Json without = runs_of(joined(words, {"--disable=symmetry"})).at(0);
    CHECK(with.at("reductions") == Words{"merged-steps", "symmetry", "folded-spins"});
    CHECK(3 * with.at("states").get<int>() < without.at("states").get<int>());
    for (const auto& [name, result] : without.at("properties").items())
      CHECK(with.at("properties").at(name).at("verdict") == result.at("verdict"));
  }

  TEST_CASE("symmetry works with counters that are searched in full") {
    const Finished proof =
        command({"check", example("bounds/ticket-wrap.hpp"), "--memory=sc", "--property", kExclusion, "--verbose"});
    CHECK(contains(proof.err, "layers: merged-steps, symmetry, full-counters"));
  }

  TEST_CASE("symmetry works with counters that are shifted") {
    const Finished hunt = command({"check", example("bounds/counter-starvation-broken.hpp"), "--memory=sc",
                                   "--property", kStarvation, "--verbose"});
    CHECK(contains(hunt.err,
                   "refuted starvation-freedom; layers: merged-steps, symmetry, minimisation, shifted-counters"));
  }

  TEST_CASE("a node on the stack costs no reduction, and an access to it after its frame has ended is still found") {
    const Json run = runs_of({"check", example("dangling_node.hpp"), "--memory=sc"}).at(0);
    CHECK(run.at("reductions") == Words{"merged-steps", "symmetry"});
    CHECK(run.at("properties").at(kAssertions).at("verdict") == "violated");
  }

  TEST_CASE("a lock whose 256 values appear only under contention does not take a search for each") {
    const std::string log =
        command({"check", example("bounds/backoff-distance.hpp"), "--memory=sc", "--property", kExclusion, "--verbose"})
            .err;
    CHECK(contains(log, "learnt new values"));
    CHECK_FALSE(contains(log, "attempt 64:"));
  }

  TEST_CASE("a small program takes few searches, however much has to be learnt about its memory") {
    const std::string log =
        command({"check", example("programs/two-flags.cpp"), "--main", "--memory=sc", "--verbose"}).err;
    CHECK(contains(log, "attempt 1:"));
    CHECK_FALSE(contains(log, "attempt 6:"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
