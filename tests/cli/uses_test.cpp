// --use and the further members, through every command. tests/plain/uses has the verdicts on ordinary code.
#include <lockcheck/checker/cli/commands.hpp>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

std::string input(const std::string& name) { return source_file("tests/plain/uses/" + name); }

TEST_SUITE("uses") {
  TEST_CASE("each use makes its own runs, and the JSON names it") {
    Words uses;
    for (const Json& run : runs_of({"check", "ticket", "--use", "recursive,all", "--memory", "sc"})) {
      uses.push_back(run.at("use"));
      CHECK(verdict_in(run, kDeadlock) == (uses.back() == "recursive" ? "violated" : "holds"));
    }
    CHECK(uses == Words{"rounds", "nested", "free", "churn", "recursive"});
    CHECK(runs_of({"stress", "ticket", "--use", "churn", "--seconds", "0.02"})[0].at("use") == "churn");
  }

  TEST_CASE("the reductions change no verdict and no bypass, whatever the use") {
    int violations = 0;
    for (const char* const name :
         {"mcs", "clh", "mcs-no-wait", "rw-upgrade", "rw-upgrade-no-drain", "recursive-early-free",
          "mcs-timed-lost-grant", "parking-lot", "rw-readers-first", "peterson"}) {
      for (const std::string_view use : specs::kUseNames) {
        for (const Memory memory : {Memory::sc, Memory::cxx}) {
          if (memory == Memory::cxx && (use != "free" && std::string_view(name) != "mcs")) continue;
          INFO(std::string(name), " ", std::string(use), " ", std::string(name_of(memory)));
          Options options{.memory = {memory}, .uses = {std::string(use)}};
          const Run reduced = run_of(name, options);
          options.reduce = false;
          for (const checker::PropertyResult& whole : run_of(name, options).properties) {
            if (whole.verdict == Verdict::holds_within_bounds) continue;
            CHECK(verdict(reduced, whole.name) == whole.verdict);
            CHECK(property(reduced, whole.name).bypass == whole.bypass);
            violations += whole.verdict == Verdict::violated ? 1 : 0;
          }
        }
      }
    }
    CHECK(violations > 50);
  }

  TEST_CASE("a protocol class that touches itself after its release is caught when it is freed, and replays") {
    const ScratchDirectory folder;
    const std::string file = folder.write("late.hpp", R"(#include <lockcheck/protocols/protocol.hpp>
using namespace lockcheck;
template <class Env>
struct Late {
  enum class State { lock, unlock };
  Env& env;
  Atomic<Env, bool> held{env, "held"};
  Invariant<Env> sane{env, "sane", [] { return true; }};
  Next<State> step(State state, int) {
    if (state == State::lock) return held.exchange(true) ? spin(State::lock) : acquired;
    held.store(false);
    held.load();
    return released;
  }
};)");
    const std::string report = folder.path() / "report.json";
    const Finished checked = command({"check", file, "--use", "all", "--memory", "sc", "--property", kAssertions,
                                      "--property", "sane", "-o", report});
    CHECK(contains(unwrapped(checked.err), "Broken for 2 threads under sc with --use free:"));
    CHECK(contains(unwrapped(checked.err), "use after free: the lock was freed, and with it held"));
    CHECK(contains(unwrapped(checked.err), "under sc with --use rounds,nested,churn: no failed assertion"));
    check_round_trip(report);
    check_refused(command({"check", file, "--use", "nested", "--property", "sane"}), {"only with --use rounds"});
  }

  TEST_CASE("the report names what the client of a use leaves out, for classes and for ordinary code") {
    const auto names = [](const std::string& lock, const char* use, const char* phrase) {
      const Json runs = runs_of({"check", lock, "--use", use, "--memory", "sc"});
      return runs[0].at("not_checked").dump().find(phrase) != std::string::npos;
    };
    for (const std::string& lock : Words{"rw-upgrade", input("scoped_upgrade.hpp")}) {
      CHECK(names(lock, "free", "upgrades and downgrades with --use free"));
      CHECK(names(lock, "rounds", "more than 3 upgrades and downgrades"));
    }
    CHECK(names("seqlock", "nested", "optimistic reads with --use nested"));
    CHECK(names("recursive", "recursive", "a depth above 3"));
    CHECK(names("tas", "nested", "the second lock more than once"));
    CHECK_FALSE(names("tas", "free", "upgrades"));
  }

  TEST_CASE("a use that does not fit is refused by every command") {
    for (const char* const verb : {"check", "stress", "orders", "graph"}) {
      check_refused(command({verb, "counter-race", "--use", "nested"}), {"does not fit", "no lock", "Leave out --use"});
      check_refused(command({verb, "mcs", "--use", "nestd"}), {"nested"});
    }
    check_refused(command({"orders", "mcs", "--use", "all"}), {"one use"});
    check_refused(command({"check", "mcs", "--use", "free", "--cost"}), {"only with --use rounds"});
  }

  TEST_CASE("claims take a use and the further members") {
    const ScratchDirectory folder;
    const std::string claims = "version = 1\n[[claim]]\nfile = '" + input("odd_names.hpp") +
                               "'\nmemory = 'sc'\nuse = 'churn'\nupgrade = 'barge'\nviolated = 'mutual-exclusion'\n";
    CHECK(command({"verify", folder.write("right.toml", claims)}).status == 0);
    CHECK(command({"verify", folder.write("wrong.toml", replaced(claims, "churn", "free"))}).status == 1);
    check_refused(command({"verify", folder.write("bad.toml", replaced(claims, "churn", "chum"))}),
                  {"bad.toml:5", "churn"});
  }

  TEST_CASE("real threads meet the faults of members, uses and primitives") {
    const ScratchDirectory folder;
    const std::string late = folder.write("late.hpp", R"(#include <atomic>
#include <thread>
struct Lock {
  std::atomic<bool> held{false};
  void lock() { while (held.exchange(true)) {} }
  void unlock() { held = false; std::this_thread::sleep_for(std::chrono::milliseconds(2)); (void)held.load(); }
};)");
    // Each of these needs no more than that two threads take turns, so one core will do.
    for (const Words& words :
         {Words{late, "--use", "free"}, Words{input("slot_for_each_thread.hpp"), "-DBROKEN", "--use", "churn"},
          Words{"recursive-early-free", "--use", "recursive"}, Words{"seqlock-no-wait"}, Words{"rw-upgrade-no-drain"},
          Words{input("made_and_destroyed.h"), "-DBROKEN", "--class", "barrier_t"}}) {
      const Finished stressed = command(joined({"stress", "--seconds", "1"}, words));
      CHECK_MESSAGE(stressed.status == 1, words[0], stressed.out, stressed.err);
    }
    for (const Words& words :
         {Words{late}, Words{"mcs", "--use", "all"}, Words{"seqlock"}, Words{"rw-upgrade"},
          Words{input("scoped_upgrade.hpp"), "--use", "all"}, Words{input("futex_condvar.hpp"), "-n", "3"},
          Words{input("futex_once.hpp")}, Words{input("counted_semaphore.hpp"), "-n", "4"}}) {
      const Finished stressed = command(joined({"stress", "--seconds", "0.05"}, words));
      CHECK_MESSAGE(stressed.status == 0, words[0], stressed.out, stressed.err);
    }
  }

  TEST_CASE("each client that show prints passes with the library's type, and finds what the built-in one finds") {
    struct Case {
      const char* file;
      const char* from;
      const char* to;
      const char* property;
    };
    const std::map<std::string, Case> cases{
        {"client-rounds", {"cohort_getcpu.hpp", "std::mutex", "CohortLock", kDeadlock}},
        {"client-nested", {"mcs_one_node_per_thread.hpp", "std::mutex", "TlsMcs", kDeadlock}},
        {"client-free", {"unlock_reads_after_release.hpp", "std::mutex", "Mutex", kAssertions}},
        {"client-churn", {"slot_for_each_thread.hpp", "std::mutex", "Lock", kAssertions}},
        {"client-recursive", {"recursive_inner_unlock.hpp", "std::recursive_mutex", "RecursiveLock", kExclusion}},
        {"client-semaphore", {"futex_semaphore.hpp", "std::counting_semaphore<kPermits>", "Semaphore", kDeadlock}},
        {"client-condition", {"futex_condvar.hpp", "std::condition_variable", "CondVar", kDeadlock}},
        {"client-barrier", {"futex_barrier.hpp", "std::barrier<>", "Barrier", kDeadlock}},
        {"client-once",
         {"futex_once.hpp", "std::once_flag flag;",
          "Once flag;\nnamespace std { template <class F> void call_once(Once& once, F f) { once.call_once(f); } }",
          kRaces}}};
    const ScratchDirectory folder;
    for (const std::string& name : cli::client_names()) {
      if (!is_in_share(name, 3)) continue;
      INFO(name);
      const Case& broken = cases.at(name);
      std::string text = command({"show", name}).out;
      const Finished as_shown =
          command({"check", folder.write("client.cpp", text), "--memory", "sc", "--allow-unfair"});
      CHECK_MESSAGE(as_shown.status == 0, as_shown.out, as_shown.err);
      do {
        text = replaced(text, broken.from, broken.to);
      } while (contains(text, broken.from));
      const std::string file = folder.write("client.cpp", "#include \"" + input(broken.file) + "\"\n" + text);
      CHECK(verdict_in(runs_of({"check", file, "-DBROKEN", "--property", broken.property, "--memory",
                                broken.property == std::string(kRaces) ? "c++" : "sc"})
                           .back(),
                       broken.property) == "violated");
    }
    check_refused(command({"show", "client-nest"}), {"client-nested"});
  }

  TEST_CASE("a program with marks gets symmetry and orders") {
    const Words words{input("mcs_as_program.c"), "-DN=4", "--memory", "sc"};
    const Json folded = runs_of(joined({"check"}, words))[0];
    const Json whole = runs_of(joined({"check", "--disable", "symmetry"}, words))[0];
    CHECK(std::ranges::count(folded.at("reductions"), "symmetry") == 1);
    CHECK(2 * folded.at("states").get<int>() < whole.at("states").get<int>());
    CHECK(folded.at("properties").at(kWaiting).at("bypass") == whole.at("properties").at(kWaiting).at("bypass"));
    const ScratchDirectory folder;
    const std::string spin =
        "#include <atomic>\nstruct Spin {\n  std::atomic<bool> held{false};\n  void lock() { while "
        "(held.exchange(true)) {} }\n"
        "  void unlock() { held.store(false); }\n};\n";
    const Finished advised = command(
        {"orders",
         folder.write("client.cpp", spin + replaced(command({"show", "client-rounds"}).out, "std::mutex", "Spin"))});
    CHECK_MESSAGE(advised.status == 0, advised.out, advised.err);
    for (const char* const order : {"acquire", "release"}) CHECK_MESSAGE(contains(advised.out, order), advised.out);
  }
}

}  // namespace
}  // namespace lockcheck::tests
