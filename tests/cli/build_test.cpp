// The user's own build, and the other commands on a lock that needs it.
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

/// A lock in C with odd names, a try that returns 0, a second source, a header elsewhere and a macro.
struct Project {
  Project() {
    folder.write("my include/word.h",
                 "typedef struct { int word; } door;\n#define lock 1 +\n#define id )\n#define threads ]\n");
    folder.write(
        "src/door.h",
        "#include <word.h>\nvoid shut(door*);\nint knock(door*);\nvoid open_up(door*);\nint is_shut(door*);\n");
    folder.write(
        "src/parts.c",
        "#include \"door.h\"\nint knock(door* d) { return __atomic_exchange_n(&d->word, 1, ORDER) ? 16 : 0; }\n"
        "void shut(door* d) { int unused; while (knock(d)) {} }\nvoid open_up(door* d) { __atomic_store_n(&d->word, 0, "
        "ORDER); }\n");
    Json entry{
        {"directory", folder.path() / "src"},
        {"file", "parts.c"},
        {"command",
         "cc -I\"../my include\" -DORDER=__ATOMIC_SEQ_CST -O3 -flto -g3 -Wall -Wextra -Werror -pedantic-errors "
         "-std=c11 "
         "-fsanitize=address -fstack-protector-all -fPIE -fomit-frame-pointer -MD -MF parts.d -o parts.o -c parts.c"}};
    folder.write("build/compile_commands.json", Json::array({entry}).dump());
  }

  [[nodiscard]] Finished run(Words words,
                             const Words& build = {"--compile-commands", "build", "--source", "src/parts.c"}) const {
    words.insert(words.end(), {"src/door.h", "--lock", "shut", "--try-lock", "knock", "--unlock", "open_up"});
    words.insert(words.end(), build.begin(), build.end());
    return command(words, folder.path());
  }

  ScratchDirectory folder;
};

TEST_SUITE("cli") {
  TEST_CASE("two different definitions of a function are refused, and one that two sources include is not") {
    const ScratchDirectory folder;
    folder.write("spin.h", "void spin_lock(int* l);\nvoid spin_unlock(int* l) { __atomic_store_n(l, 0, 5); }\n");
    folder.write("right.c", "#include \"spin.h\"\nvoid spin_lock(int* l) { while (__atomic_exchange_n(l, 1, 5)); }\n");
    folder.write("broken.c", "void spin_lock(int* l) {}\n");
    Words words{"check", "spin.h", "--property", kExclusion, "--source", "right.c"};
    CHECK(command(words, folder.path()).status == 0);
    words.insert(words.end(), {"--source", "broken.c"});
    check_refused(command(words, folder.path()), {"'spin_lock' is defined twice", "right.c:2", "broken.c:1"});
  }

  TEST_CASE("a file with no lock is told what it has") {
    const ScratchDirectory folder;
    const auto check = [&](const char* text, Words flags = {}) {
      flags.insert(flags.begin(), {"check", folder.write("lock.hpp", text)});
      return command(flags);
    };
    check_refused(check("class Spin { void lock(); void unlock(); };"), {"Spin, which has no public functions"});
    check_refused(check("struct Gate { void grab(); void drop(); };"), {"Gate::grab; Gate::drop", "--lock"});
    check_refused(check("template <int N, class T> struct S { void lock(); void unlock(); };", {"--class", "S<2>"}),
                  {"the arguments in 'S<2>'"});
    check_refused(check("struct tk {}; void tk_lock(tk*); void tk_unlock(tk*);", {"--class", "tk"}),
                  {"Leave out --class"});
  }

  TEST_CASE("a lock is built with the flags and sources of the user's build, under every command") {
    const Project project;
    const Finished checked = project.run({"check", "--output", "report.json"});
    REQUIRE_MESSAGE(checked.status == 1, checked.err);
    const Json run = Json::parse(checker::read_text(project.folder.path() / "report.json")).at("runs")[0];
    CHECK(verdict_in(run, kExclusion) == "holds");
    CHECK(run.at("checked") ==
          Json{{"class", "door"}, {"calls", {"shut", "knock", "open_up"}}, {"not_called", {"is_shut"}}});
    CHECK(contains(checked.err, "knock returns 0 for success"));
    CHECK_FALSE(exists(project.folder.path() / "src/parts.d"));
    CHECK(command({"replay", project.folder.path() / "report.json"}).status == 1);
    CHECK(project.run({"stress", "--seconds", "0.05"}).status == 0);
    CHECK(contains(project.run({"graph"}).out, "digraph"));
    CHECK(project.run({"bench", "--repeats", "1", "--seconds", "0.01", "-n", "2"}).status == 0);

    const std::string claim =
        "version = 1\n[[claim]]\nfile = 'src/door.h'\nlock = 'shut'\ntry_lock = ['knock']\nunlock = 'open_up'\nholds = "
        "'data-race-freedom'\n";
    const std::string source = "source = 'src/parts.c'\n";
    CHECK(
        command({"verify", project.folder.write("right.toml", claim + source + "compile_commands = 'build'")}).status ==
        0);
    CHECK(
        command({"verify", project.folder.write("wrong.toml", claim + source + "flag = ['-Imy include', '-DORDER=0']")})
            .status == 1);
    CHECK(command({"verify", project.folder.write("bare.toml", claim), "--source", "src/parts.c", "--compile-commands",
                   "build"},
                  project.folder.path())
              .status == 0);
  }

  TEST_CASE("what is lacking in the build is named in a few lines, with the flag that mends it") {
    const Project project;
    const auto check_briefly_refused = [&](const Words& build, const Words& causes) {
      const Finished finished = project.run({"check"}, build);
      check_refused(finished, causes);
      CHECK(std::ranges::count(finished.err, '\n') < 14);
      CHECK_FALSE(contains(finished.err, "glue"));
    };
    check_briefly_refused({}, {"word.h", "-I"});
    check_briefly_refused({"-I", "my include"}, {"'knock', which is not defined", "--source"});
    check_briefly_refused({"-I", "my include", "--source", "src/parts.c"}, {"ORDER", "-D"});
    check_briefly_refused({"-I", "my include", "--source", "gone.c"}, {"gone.c"});
    check_briefly_refused({"-I", "my include", "--init", "is_shot"}, {"--init", "did you mean 'is_shut'"});
    check_briefly_refused({"--flag=src/parts.c"}, {"--source"});
    check_briefly_refused({"--flag=-isystem"}, {"needs an argument"});
    check_briefly_refused({"-I", "my include", "--flag=-fno-such-thing"}, {"-fno-such-thing"});
    check_briefly_refused({"--compile-commands", "src"}, {"compile_commands.json"});
    for (const char* const text : {"[{\"file\": 3}]", "[", "[]", "{}"}) {
      check_briefly_refused({"--compile-commands", project.folder.write("bad.json", text)}, {"bad.json"});
    }
    check_refused(command({"check", "tas", "--lock", "lock"}), {"is built in"});
  }
}

}  // namespace
}  // namespace lockcheck::tests
