// The user's own build: the flags of each file, response files, archives, and the optimised build.
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

constexpr const char* kSpinLock = R"(#include <stdatomic.h>
static atomic_int held;
void spin_lock(void) {
#if defined(ONE_CORE) || (defined(IF_OPTIMISED) && defined(__OPTIMIZE__)) || (defined(IF_FAST) && __FAST_MATH__)
  while (held) {}
  held = 1;
#else
  while (atomic_exchange(&held, 1)) {}
#endif
}
void spin_unlock(void) { held = 0; }
)";

constexpr const char* kAddsTwice = R"(#include <assert.h>
#include <pthread.h>
void spin_lock(void);
void spin_unlock(void);
static int total;
static void* add(void* unused) { spin_lock(); ++total; spin_unlock(); return unused; }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  assert(total == 2);
}
)";

/// A folder with spin.c, test.c and a database that has these flags for spin.c.
struct SmallProject {
  explicit SmallProject(const std::string& flags) {
    folder.write("spin.c", kSpinLock);
    folder.write("test.c", kAddsTwice);
    folder.write("compile_commands.json",
                 Json::array({{{"directory", "."}, {"file", "test.c"}, {"command", "cc -c test.c"}},
                              {{"directory", "."}, {"file", "spin.c"}, {"command", "cc " + flags + " -c spin.c"}}})
                     .dump());
  }

  [[nodiscard]] Finished check(const Words& more = {}) const {
    return command(
        joined({"check", "test.c", "--main", "--source", "spin.c", "--compile-commands", ".", "--memory", "sc"}, more),
        folder.path());
  }

  ScratchDirectory folder;
};

TEST_SUITE("plain") {
  TEST_CASE("each source gets its own flags from the database") {
    CHECK(SmallProject("-O2").check().status == 0);
    CHECK(SmallProject("-DONE_CORE").check().status == 1);
    CHECK(SmallProject("-Wp,-MD,deps.d,-DNDEBUG,-DONE_CORE").check().status == 1);
    CHECK(SmallProject("--define-macro ONE_CORE").check().status == 1);
    CHECK(SmallProject("-Xclang -D -Xclang ONE_CORE -Xclang -include-pch -Xclang x.pch").check().status == 1);
    CHECK(SmallProject("-Ofast -DIF_FAST").check().status == 1);
  }

  TEST_CASE("a second command for a file is named as not checked") {
    const SmallProject project("");
    CHECK_FALSE(contains(unwrapped(project.check().out), "later commands"));
    Json commands = Json::parse(checker::read_text(project.folder.path() / "compile_commands.json"));
    commands.push_back({{"directory", "."}, {"file", "spin.c"}, {"command", "cc -DONE_CORE -c spin.c"}});
    project.folder.write("compile_commands.json", commands.dump());
    CHECK(contains(unwrapped(project.check().out), "the file's later commands in the compilation database"));
  }

  TEST_CASE("response files may nest, and one that is missing or endless is refused") {
    const SmallProject project("@outer.rsp");
    project.folder.write("outer.rsp", "-O2 @inner.rsp");
    check_refused(project.check(), {"inner.rsp"});
    project.folder.write("inner.rsp", "@outer.rsp");
    check_refused(project.check(), {"includes itself"});
    project.folder.write("inner.rsp", "'-DONE_CORE'");
    CHECK(project.check().status == 1);
  }

  TEST_CASE("a fault of the optimised build is reported as that, and replays") {
    const SmallProject project("-O2 -DIF_OPTIMISED");
    const std::filesystem::path saved = project.folder.path() / "report.json";
    CHECK(contains(project.check({"--output", saved}).err, "(optimised)"));
    const Json run = Json::parse(checker::read_text(saved)).at("runs").at(0);
    CHECK(run.at("optimised") == true);
    CHECK(verdict_in(run, kAssertions) == "violated");
    check_round_trip(saved);
    const Json unoptimised =
        Json::parse(SmallProject("-DIF_OPTIMISED").check({"--format", "json"}).out).at("runs").at(0);
    CHECK(contains(unoptimised.at("not_checked").dump(), "an optimised build"));
  }

  TEST_CASE("what one build breaks is not called proved for the other") {
    const Finished finished = command(
        {"check", source_file("tests/plain/manuals/optimised_queue.hpp"), "--flag=-O3", "-DHOISTED", "--memory=sc"});
    CHECK(finished.status == 1);
    CHECK(contains(finished.out, "under sc: no deadlock"));
    CHECK_FALSE(contains(finished.out, "under sc: exclusion"));
  }

  TEST_CASE("code from an archive is refused once a run reaches it") {
    const SmallProject project("");
    const std::string stem = project.folder.path() / "spin";
    REQUIRE(checker::run_process({"cc", "-O2", "-fPIC", "-c", stem + ".c", "-o", stem + ".o"}).status == 0);
    REQUIRE(checker::run_process({"ar", "rcs", project.folder.path() / "libspin.a", stem + ".o"}).status == 0);
    check_refused(command({"check", "test.c", "--main", "--flag=-L.", "--flag=-lspin"}, project.folder.path()),
                  {"test.c:", "'spin_lock', which is compiled already"});
  }

  TEST_CASE("claims that differ only in a macro have different names in JUnit") {
    const SmallProject project("");
    const std::string claim = "[[claim]]\nfile = 'spin.c'\nmemory = 'sc'\nholds = 'mutual-exclusion'\n";
    const std::string claims =
        project.folder.write("twins.toml", "version = 1\n" + claim + claim + "define = 'ONE_CORE'\n");
    const std::string report = command({"verify", claims, "--format", "junit"}).out;
    CHECK(contains(report, R"(2 threads, sc" tests="1" failures="0")"));
    CHECK(contains(report, R"(2 threads, sc -DONE_CORE" tests="1" failures="1")"));
  }

  TEST_CASE("a doubtful failure order is a warning, with its line") {
    const Json run = runs_of({"check", source_file("tests/plain/manuals/failure_order_hides_race.c"), "--compiler",
                              "g++", "--memory=sc"})
                         .at(0);
    CHECK(verdict_in(run, kAssertions) == "holds");
    CHECK(contains(run.at("notes").dump(), "warning: the failure order of a compare-and-swap"));
    CHECK(contains(run.at("notes").dump(), "failure_order_hides_race.c:"));
  }
}

}  // namespace
}  // namespace lockcheck::tests
