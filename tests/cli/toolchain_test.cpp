// `doctor`, the probes, and what is said of a toolchain that does not work.
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSleeper = R"(#include <atomic>
struct Lock {
  std::atomic<int> held{0};
  void lock() { while (held.exchange(1)) held.wait(1); }
  void unlock() { held.store(0); }  // it wakes nobody
};)";

constexpr const char* kSpinner = R"(#include <atomic>
struct Lock {
  std::atomic<int> held{0};
  void lock() { while (held.exchange(1)) {} }
  void unlock() { held.store(0); }
};)";

/// The command with headers and a cache of its own, which a test may damage.
class Installation {
 public:
  Installation() {
    fs::copy_file(LOCKCHECK_PROGRAM, folder.path() / "lockcheck");
    fs::create_directories(headers_);
    for (const char* const part : {"checker", "native", "protocols", "specs"})
      fs::copy(source_file(part), headers_ / part, fs::copy_options::recursive);
  }

  void damage(const std::string& file, const std::string& from, const std::string& to) const {
    const fs::path path = headers_ / "checker/front/library" / file;
    checker::write_whole(path, replaced(checker::read_text(path), from, to));
  }

  [[nodiscard]] Finished run(const Words& words) const {
    return checker::run_process(
        joined({"env", "XDG_CACHE_HOME=" + (folder.path() / "cache").string(), folder.path() / "lockcheck"}, words));
  }

  [[nodiscard]] Finished check(const char* text) const {
    return run({"check", folder.write("lock.hpp", text), "--compiler", "g++", "--memory", "sc", "--property",
                "deadlock-freedom"});
  }

  const ScratchDirectory folder;

 private:
  const fs::path headers_ = folder.path() / "include/lockcheck";
};

TEST_CASE("a shim that would hide a fault is found, and only code that needs it is refused" *
          doctest::test_suite("toolchains")) {
  const Installation copy;
  CHECK(copy.check(kSleeper).status == 1);
  // The waiter would now spin, and see the lock free. The cache holds a pass, but for other files.
  copy.damage("libstdcxx/shim/bits/atomic_wait.h",
              "lockcheck_wait_while(lockcheck_address, lockcheck_old, lockcheck_load);",
              "while (lockcheck_load() == lockcheck_old) {}");
  const Finished refused = copy.check(kSleeper);
  check_refused(refused, {"the toolchain GCC ", "with libstdc++", "probe of atomic wait", "no fault of your code",
                          "lockcheck doctor"});
  CHECK(copy.check(kSpinner).status == 0);
  if (depth() == Depth::quick) return;
  const Finished doctor = copy.run({"doctor", "--compiler", "g++"});
  CHECK(doctor.status == 1);
  CHECK(contains(doctor.out,
                 "atomic wait and notify            FAILS\n      in lockcheck's test program waiting.cc with fault 1"));
  CHECK(contains(doctor.out, "Failed: 1 of 13"));
}

TEST_CASE("a shim that does not compile is not blamed on the user's file" * doctest::test_suite("toolchains")) {
  const Installation copy;
  copy.damage("libstdcxx/shim/bits/atomic_wait.h", "namespace std {", "namespace std { not C++");
  const Finished refused = copy.check(kSpinner);
  check_refused(refused, {"the toolchain GCC ", "atomic_wait.h", "no fault of your code", "GCC 12 to 16"});
  CHECK_FALSE(contains(refused.err, "--class"));
}

TEST_CASE("the refusal names a compiler of this machine that passes the probe" * doctest::test_suite("toolchains")) {
  const Installation copy;
  // Clang's hook for a compare-and-swap needs to be told that it is weak, and GCC's does not.
  copy.damage("prelude.h", "    lockcheck_next_cas_is(weak);     ",
              "    lockcheck_next_cas_is(!LOCKCHECK_IS_CLANG && (weak));");
  copy.damage("prelude.h", "#ifdef __cplusplus",
              "#ifdef __clang__\n#define LOCKCHECK_IS_CLANG 1\n#else\n#define LOCKCHECK_IS_CLANG 0\n#endif\n#ifdef "
              "__cplusplus");
  const std::string file = copy.folder.write("lock.hpp", kSpinner);
  check_refused(copy.run({"check", file, "--compiler", "clang++"}),
                {"the toolchain Clang ", "probe of atomic builtins", "passes it, and --compiler"});
}

TEST_CASE("a probe that has passed is not run again" * doctest::test_suite("toolchains")) {
  const Installation copy;
  const std::string log = copy.folder.path() / "log";
  const fs::path compiler = copy.folder.write("compiler", "#!/bin/sh\necho \"$@\" >>'" + log + "'\nexec g++ \"$@\"\n");
  fs::permissions(compiler, fs::perms::owner_all);
  for (const bool is_first : {true, false}) {
    fs::remove(log);
    CHECK(
        copy.run({"check", copy.folder.write("lock.hpp", kSpinner), "--compiler", compiler, "--allow-unfair"}).status ==
        0);
    CHECK(contains(checker::read_text(log), "probes/atomic.cc") == is_first);
    CHECK_FALSE(contains(checker::read_text(log), "probes/futures.cc"));
  }
}

TEST_CASE("a compiler may have the defaults of another distribution" * doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const fs::path compiler = folder.write(
      "compiler",
      "#!/bin/sh\nexec g++ -mtls-dialect=gnu2 -fcf-protection -fstack-protector-strong -fstack-clash-protection "
      "-D_FORTIFY_SOURCE=3 -Wl,-z,relro,-z,now,--as-needed \"$@\"\n");
  fs::permissions(compiler, fs::perms::owner_all);
  const std::string program =
      folder.write("main.c", R"(long newer_strtol(const char*, char**, int) __asm__("__isoc23_strtol");
_Thread_local int own = 12;
int main(void) { return newer_strtol("12", 0, 0) - own; })");
  CHECK(verdict_in(runs_of({"check", program, "--compiler", compiler})[0], kAssertions) == "holds");
}

TEST_CASE("a program that is no usable compiler is named" * doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const std::string file = folder.write("lock.hpp", kSpinner);
  check_refused(command({"check", file, "--compiler", "true"}), {"'true' does not run as GCC or Clang does"});
  check_refused(command({"check", file, "--compiler", "g++", "--flag=-stdlib=libc++"}),
                {"'g++' does not accept -stdlib=libc++", "--compiler clang++"});
  check_refused(command({"check", file, "--compiler", "clang++", "--flag=-stdlib=libcxx"}),
                {"does not accept -stdlib=libcxx"});
  check_refused(command({"check", file, "--flag=-nostdinc++"}), {"with no C++ library", "no fault of your code"});
  for (const char* const compiler : {"true", "no-such-compiler"}) {
    const Finished doctor = command({"doctor", "--compiler", compiler});
    CHECK(doctor.status == 1);
    CHECK(contains(doctor.out, compiler));
  }
  check_refused(command({"doctor", "lock.hpp"}), {"unexpected 'lock.hpp'"});
}

TEST_CASE("with libc++, a protocol class is checked and a program's exceptions run on real cores" *
          doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const Words libcxx{"--compiler", "clang++", "--flag=-stdlib=libc++"};
  const Json run = runs_of(joined({"check", folder.write("flag.hpp", flag_lock()), "--memory", "sc"}, libcxx))[0];
  CHECK(verdict_in(run, kExclusion) == "holds");
  const std::string program = folder.write("future.cpp", R"(#include <future>
int main() {
  try { std::async(std::launch::async, [] { throw 0; }).get(); } catch (int status) { return status; }
  return 1;
})");
  const std::string report = folder.path() / "report.json";
  const std::string racy = folder.write(
      "racy.cpp",
      "#include <thread>\nint n;\nint main() { std::thread other([] { ++n; }); ++n; other.join(); return n - 2; }");
  const Finished checked = command(joined({"check", racy, "--memory", "sc", "--output", report}, libcxx));
  CHECK(checked.status == 1);
  CHECK_FALSE_MESSAGE(contains(checked.err, "allocates"), checked.err);  // how the library starts a thread is left out
  CHECK(command({"replay", report, "--flag=-stdlib=libstdc++"}).status == 1);
  const Finished stressed = command(joined({"stress", program, "--seconds", "0.05"}, libcxx));
  CHECK_MESSAGE(stressed.status == 0, stressed.out, stressed.err);
}

constexpr const char* kDerived = R"(#include <base.h>
struct Lock : Base {
  void lock() { while (held.exchange(true)) {} }
  void unlock() { held.store(false); }
};)";
constexpr const char* kBrokenTry = "bool try_lock() { return !held.load() && (held.store(true), true); }\n";

/// Checks kDerived with GCC, given the members of its base in a system header.
Json run_with_base(const ScratchDirectory& folder, const std::string& members) {
  (void)folder.write("base.h",
                     "#include <atomic>\n#define IS_GCC (__GNUC__ > 4)\nstruct Base {\n"
                     "std::atomic<bool> held{false};\n" +
                         members + "};\n");
  const ScratchDirectory other;
  return runs_of({"check", other.write("lock.hpp", kDerived), "--compiler", "g++", "--memory", "sc", "--flag=-isystem",
                  "--flag=" + folder.path().string()})[0];
}

TEST_CASE("the compiler decides the branches of a system header, and of a file that is included twice" *
          doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const std::string branch = std::string("#if IS_GCC\n") + kBrokenTry + "#endif\n";
  CHECK(verdict_in(run_with_base(folder, branch), kExclusion) == "violated");
  CHECK(verdict_in(run_with_base(folder, replaced(branch, "IS_GCC", "!IS_GCC")), kExclusion) == "holds");
  const std::string twice = "#include <part.h>\n#define AGAIN\n#include <part.h>\n";
  (void)folder.write("part.h", "#ifdef AGAIN\n" + branch + "#else\nint first;\n#endif\n");
  CHECK(verdict_in(run_with_base(folder, twice), kExclusion) == "violated");
}

TEST_CASE("a declaration that libclang may have missed is named" * doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  (void)folder.write("part.h", std::string("\n#if IS_GCC && defined AGAIN\n") + kBrokenTry + "#endif\n");
  const auto text_for = [&](const char* members) { return run_with_base(folder, members).dump(); };
  CHECK(contains(text_for("#include <part.h>\n#define AGAIN\n#include <part.h>\n"), "has missed at part.h:2"));
  CHECK(contains(text_for("__typeof__(__builtin_iceil(0.5)) count;\n"), "has missed at base.h:5"));
  CHECK_FALSE(contains(text_for(""), "has missed"));
}

TEST_CASE("only its owner may unlock a std::recursive_mutex" * doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const std::string program = folder.write("main.cpp", R"(#include <mutex>
#include <thread>
int main() { std::recursive_mutex mutex; mutex.lock(); std::thread([&] { mutex.unlock(); }).join(); })");
  for (const Words& toolchain : {Words{}, Words{"--compiler", "clang++", "--flag=-stdlib=libc++"}})
    CHECK(verdict_in(runs_of(joined({"check", program, "--memory", "sc"}, toolchain))[0], kAssertions) == "violated");
}

TEST_CASE("CMake names every missing package, and ./run says how to get them without apt" *
          doctest::test_suite("toolchains")) {
  const ScratchDirectory folder;
  const Finished configured =
      checker::run_process({"cmake", "-S", LOCKCHECK_ROOT, "-B", folder.path() / "build",
                            "-DCMAKE_DISABLE_FIND_PACKAGE_cereal=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_spdlog=ON"});
  CHECK(configured.status != 0);
  for (const char* const part : {"libcereal-dev", "libspdlog-dev", "environment.yml"})
    CHECK_MESSAGE(contains(configured.err, part), part);
  CHECK_FALSE(contains(configured.err, "libfmt-dev"));

  // A system that has a shell and little else.
  fs::create_directories(folder.path() / "bin");
  for (const std::string tool : {"bash", "cat", "dirname", "mkdir", "tail"})
    fs::create_symlink("/bin/" + tool, folder.path() / "bin" / tool);
  fs::create_directories(folder.path() / "checkout");
  for (const char* const part : {"run", "cmake"}) fs::copy(source_file(part), folder.path() / "checkout" / part);
  const Finished bare = checker::run_process(
      {"env", "-i", "PATH=" + (folder.path() / "bin").string(), folder.path() / "checkout/run", "list"});
  check_refused(bare, {"has no apt", "environment.yml", "dnf install", "pacman -S"});
}

}  // namespace
}  // namespace lockcheck::tests
