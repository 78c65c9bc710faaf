// `lockcheck orders`, as a user runs it.
#include <regex>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

struct Patched {
  Json report;
  std::string text;  ///< of the file that was asked about, once `patch` has run
};

/// Also checks that the command itself leaves the file alone.
Patched patched(const fs::path& file, Words words = {}, int status = 0) {
  const std::string before = checker::read_bytes(file);
  words.insert(words.begin(), {"orders", file.filename(), "--patch=orders.diff", "--format=json"});
  const Finished finished = command(words, file.parent_path());
  INFO(finished.err, finished.out.substr(0, 2000));
  REQUIRE(finished.status == status);
  CHECK(checker::read_bytes(file) == before);
  CHECK(fs::exists(file.parent_path() / "orders.diff") == (status == 0));
  if (status == 0)
    CHECK(checker::run_process({"patch", "-p0", "--fuzz=0", "-i", "orders.diff"}, file.parent_path()).status == 0);
  return {Json::parse(finished.out), checker::read_bytes(file)};
}

/// As in "14 relaxed release".
Words changes_in(const Json& report) {
  Words changes;
  for (const Json& change : report.at("changes")) {
    changes.push_back(change.at("line").dump() + ' ' +
                      (change.at("from").is_null() ? "none" : change.at("from").get<std::string>()) + ' ' +
                      change.at("to").get<std::string>());
  }
  return changes;
}

std::string spin_lock(const std::string& top, const std::string& take, const std::string& give) {
  return "#include <atomic>\n" + top + "\nstruct Lock {\n  std::atomic<int> held{0};\n  void lock() {\n    " + take +
         "\n  }\n  void unlock() {\n    " + give + "\n  }\n};\n";
}

TEST_SUITE("orders") {
  TEST_CASE("each lock of the field that only weak memory breaks is mended, and one that sc breaks is not" * OneIn{4}) {
    for (const char* const name : {"mcs-link-order.hpp", "peterson-acq-rel.hpp", "release-missing.hpp"}) {
      const ScratchDirectory folder;
      const fs::path file = folder.write(name, checker::read_bytes(key_file("field") / name));
      const Json report = patched(file).report;
      CHECK(report.at("outcome") == "mended");
      CHECK(report.at("changes").size() == (contains(name, "peterson") ? 3 : 1));
      CHECK(report.at("threads") == (contains(name, "peterson") ? Json{2} : Json{2, 3}));
      CHECK(command({"check", file, "--memory=c++", "--allow-unfair"}).status == 0);
    }
    const Finished broken = command({"orders", key_file("field/cas-stale-expected.hpp")});
    CHECK(broken.status == 1);
    CHECK(contains(broken.out, "Counterexample to mutual-exclusion"));
    CHECK(contains(broken.out, "No order can help"));
  }

  TEST_CASE("from a copy with only seq_cst it finds the catalogue's orders, and what each guards against") {
    for (const std::string name : {"tas", "ticket", "clh", "mcs", "futex-mutex"}) {
      if (!is_in_share(name, 4)) continue;
      INFO(name);
      const std::string original = command({"show", name}).out;
      const std::string draft =
          std::regex_replace(original, std::regex("([ (])(relaxed|acquire|release|acq_rel)([,)])"), "$1seq_cst$3");
      const ScratchDirectory folder;
      const auto [report, text] = patched(folder.write("lock.hpp", draft));
      CHECK(report.at("proved") == true);
      CHECK(report.at("least") == true);
      const auto code_of = [](const std::string& source) { return std::regex_replace(source, std::regex("//.*"), ""); };
      CHECK(code_of(text) == code_of(original));
      for (const Json& order : report.at("orders")) {
        CHECK(order.at("weaker").empty() == (order.at("to") == "relaxed"));
        for (const Json& weaker : order.at("weaker")) CHECK_FALSE(weaker.at("trace").at("steps").empty());
      }
      CHECK(Json::parse(command({"orders", name, "--format=json"}).out).at("outcome") == "weakest");
    }
  }

  TEST_CASE("an order is patched where it is written" * OneIn{4}) {
    const ScratchDirectory folder;
    const auto check_patch = [&](const std::string& name, const std::string& source, const Words& expected,
                                 const Words& flags = {}) {
      const std::string text = patched(folder.write(name, source), flags).text;
      for (const std::string& part : expected) CHECK_MESSAGE(contains(text, part), part, " is not in\n", text);
    };
    check_patch("constant.hpp",
                spin_lock("constexpr auto kOrder = std::memory_order_seq_cst;", "while (held.exchange(1, kOrder)) {}",
                          "held.store(0, kOrder);"),
                {"exchange(1, std::memory_order_acquire)", "store(0, std::memory_order_release)",
                 "kOrder = std::memory_order_seq_cst"});
    check_patch("macro.hpp",
                spin_lock("#define PUT(x, v) \\\n  (x).store(v, std::memory_order::relaxed)",
                          "for (int e = 0; !held.compare_exchange_weak(e, 1); e = 0) {}", "PUT(held, 0);"),
                {"store(v, std::memory_order::release)", "compare_exchange_weak(e, 1)"});
    check_patch(
        "a b\".hpp",
        std::regex_replace(spin_lock("", "for (int e = 0; !held.compare_exchange_weak(e,\n 1); e = 0) {}", "held = 0;"),
                           std::regex("\n"), "\r\n"),
        {" 1, std::memory_order_acquire, std::memory_order_relaxed); e = 0) {}\r\n", "held = 0;"});
    check_patch("plain.c",
                "#include <stdatomic.h>\natomic_int held;\nvoid lock(void) { while (atomic_exchange(&held, 1)) {} }\n"
                "void unlock(void) { __atomic_store_n((int*)&held, 0, __ATOMIC_SEQ_CST); }",
                {"atomic_exchange_explicit(&held, 1, memory_order_acquire)", "__ATOMIC_RELEASE"});
    const fs::path header = folder.write(
        "include/give.hpp", "inline void give(std::atomic<int>& word) { word.store(0, std::memory_order_relaxed); }\n");
    check_patch("outer.hpp", spin_lock("#include \"include/give.hpp\"", "while (held.exchange(1)) {}", "give(held);"),
                {}, {"--compiler=clang++"});
    CHECK(contains(checker::read_bytes(header), "memory_order_release"));
  }

  TEST_CASE("a patch leaves alone what may never have run, and what does more than name an order" * OneIn{4}) {
    const ScratchDirectory folder;
    const std::string take = "while (held.exchange(1)) {}";
    for (const auto& [top, give] : std::initializer_list<std::pair<std::string, std::string>>{
             {"#ifdef OTHER\n#define GIVE other.store(0)\n#else\n#define GIVE held.store(0)\n#endif", "GIVE;"},
             {"inline std::memory_order pick() { return std::memory_order_seq_cst; }", "held.store(0, pick());"},
             {"", "held.store(0); } private: void publish() { held.store(2);"}}) {
      const std::string source = spin_lock(top, take, give);
      CHECK(patched(folder.write("lock.hpp", source), {"-n2"}).text ==
            replaced(source, "(1)", "(1, std::memory_order_acquire)"));
    }
  }

  TEST_CASE("what a member that was not called may rely on is left alone" * OneIn{4}) {
    const ScratchDirectory folder;
    const auto report_with = [&](const std::string& member) {
      const std::string text = R"(#include <atomic>
struct SeqLock {
  std::atomic<int> held{0}, sequence{0};
  void lock() {
    while (held.exchange(1)) {}
    sequence.store(1, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
  }
  void unlock() {
    sequence.store(0, std::memory_order_release);
    held.store(0);
  }
  )" + member + "\n};\n";
      return Json::parse(command({"orders", folder.write("lock.hpp", text), "-n", "2", "--format=json"}).out);
    };
    const Words of_the_flag{"5 seq_cst acquire", "11 seq_cst release"};
    const Json by_name = report_with("int read_begin() const { return sequence.load(std::memory_order_acquire); }");
    CHECK(changes_in(by_name) == of_the_flag);
    CHECK(by_name.at("least") == false);
    CHECK(contains(by_name.at("notes").dump(), "read_begin was not called, and may rely on them"));
    CHECK(changes_in(report_with("int read_begin() const;")).empty());
    CHECK(changes_in(report_with("struct Reader { int begin(const SeqLock& of) { return of.sequence; } };")) ==
          of_the_flag);
    CHECK(changes_in(report_with("std::atomic<int>& alias = sequence;\n  int peek() const { return alias; }")).empty());
    CHECK(changes_in(report_with("void before_retry() const { std::atomic_thread_fence(std::memory_order_acquire); }"))
              .empty());
    CHECK(changes_in(report_with("bool is_locked() const { return held.load(std::memory_order_relaxed); }")).size() ==
          4);
  }

  TEST_CASE("a needless fence is taken out, and a macro is found along -I") {
    const ScratchDirectory folder;
    const fs::path header = folder.write("far/give.hpp", "#define GIVE(x) x.store(0)\n");
    const std::string text =
        patched(folder.write(
                    "lock.hpp",
                    spin_lock("#include \"give.hpp\"",
                              "while (held.exchange(1)) {}\n    std::atomic_thread_fence(std::memory_order_release);",
                              "GIVE(held);")),
                {"-Ifar"})
            .text;
    CHECK_FALSE(contains(text, "fence"));
    CHECK(contains(checker::read_bytes(header), "x.store(0, std::memory_order_release)"));
  }

  TEST_CASE("where there is no order to change, a fence is added") {
    const ScratchDirectory folder;
    const fs::path file = folder.write("old.c", R"(static volatile int want[2], turn;
void lock(int me) {
  want[me] = 1;
  turn = 1 - me;
  while (want[1 - me] && turn != me) {}
}
void unlock(int me) { want[me] = 0; }
)");
    const Finished hopeless = command({"orders", file});
    CHECK(hopeless.status == 1);
    CHECK(contains(hopeless.out, "not atomic"));
    const auto [report, text] = patched(file, {"--memory=tso"});
    CHECK(changes_in(report) == Words{"4 none seq_cst"});
    CHECK(contains(text, "  turn = 1 - me;\n  __atomic_thread_fence(__ATOMIC_SEQ_CST);\n  while"));
  }

  TEST_CASE("a program is mended too, and its report replays until it is" * OneIn{4}) {
    const ScratchDirectory folder;
    const fs::path file = folder.write("message.cpp", R"(#include <atomic>
#include <thread>
std::atomic<bool> ready;
int message;
int main() {
  std::thread writer([] { message = 1; ready.store(true, std::memory_order_relaxed); });
  while (!ready.load(std::memory_order_relaxed)) {}
  const int read = message;
  writer.join();
  return read - 1;
}
)");
    const fs::path saved = folder.path() / "report.json";
    REQUIRE(command({"orders", file, "-o", saved}).status == 0);
    CHECK(command({"replay", saved}).status == 1);
    CHECK(changes_in(patched(file).report) == Words{"6 relaxed release", "7 relaxed acquire"});
    CHECK(command({"replay", saved}).status == 0);
    CHECK(patched(file).report.at("outcome") == "weakest");
  }

  TEST_CASE("a mend that cannot be patched is told, and no patch is written") {
    const ScratchDirectory folder;
    folder.write("far/give.hpp", "#define GIVE(x) x.store(0, std::memory_order_relaxed)\n");
    const Json report =
        patched(
            folder.write("lock.hpp", spin_lock("#include <give.hpp>", "while (held.exchange(1)) {}", "GIVE(held);")),
            {"-Ifar"}, 3)
            .report;
    CHECK(changes_in(report) == Words{"9 relaxed release"});
    CHECK(contains(report.at("notes").dump(), "a macro from another file"));
  }

  TEST_CASE("a claim that the orders are the weakest is wrong if one is too strong, or too weak") {
    const ScratchDirectory folder;
    folder.write("strong.hpp", spin_lock("", "while (held.exchange(1)) {}", "held.store(0);"));
    const auto verified = [&](const std::string& what) {
      return command({"verify", folder.write("claims.toml", "version = 1\n[[claim]]\nweakest_orders = true\n" + what)});
    };
    CHECK(verified("protocol = 'mcs'\nholds = 'mutual-exclusion'").status == 0);
    CHECK(contains(verified("protocol = 'mcs-relaxed-link'").out, "deadlock-freedom is violated"));
    const Finished strong = verified("file = 'strong.hpp'");
    CHECK(strong.status == 1);
    CHECK(contains(strong.out, "can be acquire"));
  }

  TEST_CASE("bad requests are refused") {
    const ScratchDirectory folder;
    const fs::path file = folder.write("lock.hpp", flag_lock());
    check_refused(command({"orders", "tas", "--memory=sc"}), {"c++, tso or pso"});
    check_refused(command({"orders", "tas", "--patch", folder.path() / "diff"}), {"lockcheck show"});
    check_refused(command({"orders", file, "--patch", file}), {"would replace"});
    CHECK(checker::read_bytes(file) == flag_lock());
    CHECK(command({"orders", "filter", "-n", "4", "--timeout=0.05"}).status == 3);
  }

  TEST_CASE("a fault that only weak memory has names the command") {
    CHECK(contains(command({"check", "mcs-relaxed-link"}).out, "lockcheck orders"));
    CHECK_FALSE(contains(command({"check", "hyman"}).out, "lockcheck orders"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
