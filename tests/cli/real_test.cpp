// The checker against things that are not itself: the real library, the real processor, and other people's locks.
#include <dlfcn.h>
#include <fmt/format.h>

#include <lockcheck/checker/front/library/stand_in.hpp>
#include <random>
#include <set>
#include <support/command.hpp>

namespace lockcheck::tests {
namespace {

constexpr const char* kLockCalls = "tests/library/calls.hpp";
constexpr const char* kCxxCalls = "tests/library/cxx_program.hpp";
constexpr const char* kTextCalls = "tests/library/text_program.hpp";
constexpr const char* kProgramCalls = "tests/library/program.hpp";
/// Each call in those files must be made as it is written.
const Words kCallFlags{"--flag=-fno-builtin", "--flag=-fsized-deallocation"};

std::string built(const std::string& compiler, const std::string& file, const ScratchDirectory& folder,
                  const Words& flags = {}) {
  std::string program = folder.path() / "native";
  const Finished finished = checker::run_process(joined({compiler, "-std=gnu++20", "-w", "-fsized-deallocation",
                                                         "-DNATIVE", "-x", "c++", file, "-o", program, "-latomic"},
                                                        flags));
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  return program;
}

/// No assertion fails, and some thread gets far enough to enter.
void check_agrees(Words words) {
  words.insert(words.end(),
               {"--memory", "sc", "--no-spurious", "--property", "assertions,mutual-exclusion", "--timeout", "100"});
  const Finished finished = command(words);
  INFO(finished.out.substr(0, 600), "...", finished.out.substr(std::max<std::size_t>(finished.out.size(), 600) - 600),
       finished.err);
  CHECK(finished.status == 0);
  CHECK_FALSE(contains(finished.out, "an empty claim"));
}

void compare_library(const std::string& compiler) {
  const ScratchDirectory folder;
  const std::string file = source_file(kLockCalls);
  const std::string program = built(compiler, file, folder);
  // Each compiler takes every other part, to halve the time.
  for (int part = compiler == "g++" ? 0 : 1; part < 11; part += 2) {
    Finished real = checker::run_process({program, std::to_string(part)});
    REQUIRE(real.status == 0);
    std::erase(real.out, '\n');
    INFO("part ", part);
    check_agrees(joined(
        {"check", file, "--compiler", compiler, fmt::format("-DPART={}", part), "-DEXPECTED=" + real.out}, kCallFlags));
  }
}

/// The trace has what the program prints, cut into lines and steps. So line breaks are not compared.
void compare_printing(const std::string& file, const std::string& compiler, const Words& flags) {
  const ScratchDirectory folder;
  Words passed_on = kCallFlags;
  for (const std::string& flag : flags) passed_on.push_back("--flag=" + flag);
  Finished real = checker::run_process({built(compiler, file, folder, flags)});
  REQUIRE(real.status == 3);
  std::erase(real.out, '\n');
  const Json run = runs_of(
      joined({"check", file, "--compiler", compiler, "--memory", "sc", "--property", "assertions", "--timeout", "100"},
             passed_on))[0];
  REQUIRE(verdict_in(run, kAssertions) == "violated");
  constexpr std::string_view kPrints = "prints: ";
  std::string printed;
  for (const Json& step : run.at("properties").at(kAssertions).at("trace").at("steps")) {
    for (const std::string note : step.at("notes")) {
      if (note.starts_with(kPrints)) printed += note.substr(kPrints.size());
    }
  }
  CHECK(printed == real.out);
}

void compare_program(const std::string& compiler) { compare_printing(source_file(kProgramCalls), compiler, {}); }

TEST_CASE("a program prints what it prints with each real C++ library" * doctest::test_suite("real")) {
  constexpr int kParts = 6;
  for (int part = 0; part < kParts; ++part) {
    const std::string choice = fmt::format("-DPART={}", part);
    INFO(choice);
    if (!is_in_share(choice, 3)) continue;
    compare_printing(source_file(kCxxCalls), compiler_for(choice), {choice});
    compare_printing(source_file(kCxxCalls), "clang++", {choice, "-stdlib=libc++"});
  }
}

TEST_CASE("string streams, casts and scheduling calls answer as the real ones do" * doctest::test_suite("real")) {
  for (const char* const part : {"-DPART=1", "-DPART=2"}) compare_printing(source_file(kTextCalls), "g++", {part});
}

/// The symbols that the file needs, when `use` follows it.
std::set<std::string> imports_of(const std::string& file, const std::string& use, const Words& compiler = {"g++"}) {
  const ScratchDirectory folder;
  const std::string object = folder.path() / "calls.o";
  const Finished finished = checker::run_process(
      joined(compiler, {"-std=gnu++20", "-w", "-fno-builtin", "-fPIC", "-DPART=0", "-DEXPECTED=0", "-include",
                        source_file(file), "-c", folder.write("use.cpp", use), "-o", object}));
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  const checker::ElfFile elf(object);
  std::set<std::string> names;
  for (const checker::ElfFile::Section& table : elf.sections()) {
    if (table.sh_type != SHT_SYMTAB) continue;
    for (const checker::ElfFile::Symbol& symbol : elf.symbols_in(table)) {
      if (symbol.st_shndx == SHN_UNDEF) names.insert(symbol.name);
    }
  }
  return names;
}

TEST_CASE("the comparison with the real library leaves no stand-in out" * doctest::test_suite("cli")) {
  // These stop the thread, so there is no answer to compare. They must at least be spelt as the library spells them.
  const Words stopping = joined(
      {"abort", "exit", "_Exit", "_exit", "quick_exit", "pause", "__cxa_pure_virtual", "__cxa_allocate_exception"},
      {"_ZSt9terminatev", "_ZSt21__glibcxx_assert_failPKciS0_S0_", "_ZSt19__throw_logic_errorPKc",
       "_ZSt24__throw_out_of_range_fmtPKcz", "_ZSt25__throw_bad_function_callv"});
  for (const std::string& name : stopping) CHECK_MESSAGE(dlsym(RTLD_DEFAULT, name.c_str()) != nullptr, name);
  // Today's libraries do not export these.
  const Words without_twin{"pthread_yield", "pthread_cond_trywait", "pthread_spin_timedlock", "pthread_spin_clocklock",
                           "_ZSt27__throw_bad_optional_accessv"};
  // Only some releases of libc++ call these.
  const Words of_other_releases{"_ZNSt3__113__hash_memoryEPKvm", "_ZNSt3__122__libcpp_verbose_abortEPKcz"};
  // A real answer is one of several that the checker allows. tests/plain/uses/per_processor.hpp has these.
  const Words of_processors{"sched_getcpu", "getcpu", "get_nprocs_conf"};
  const auto is_exempt = [&](const std::string& name) {
    // Only the compiler writes calls of these. tests/plain/manuals has inputs that make it do so.
    const bool is_inserted = name.starts_with("__ubsan_") || name == "__atomic_feraiseexcept";
    // No library has the calls of other verifiers. tests/plain/programs has inputs that make them.
    const bool is_of_dialect =
        name.starts_with("__VERIFIER_") || name == "reach_error" || name == "assume_abort_if_not";
    return is_inserted || is_of_dialect || name.starts_with("lockcheck_") ||
           std::ranges::count(joined(joined(stopping, without_twin), joined(of_other_releases, of_processors)), name) >
               0;
  };
  const std::set<std::string> in_lock = imports_of(kLockCalls, "void use() { Lock().lock(0); }");
  std::set<std::string> in_program = imports_of(kProgramCalls, "");
  in_program.merge(imports_of(kTextCalls, ""));
  const std::set<std::string> with_libcxx = imports_of(kCxxCalls, "", {"clang++", "-stdlib=libc++"});
  checker::StandIns all = checker::stand_ins_for_programs();
  all.merge(checker::stand_ins_for_locks());
  for (const auto& entry : all) {
    const std::string& name = entry.first;
    CHECK_MESSAGE(
        (in_lock.contains(name) || in_program.contains(name) || with_libcxx.contains(name) || is_exempt(name)), name);
  }
}

constexpr std::string_view kBodiesHead = R"(#include <cassert>
#include <cstdio>
#include <cstring>
typedef unsigned char U8; typedef unsigned short U16; typedef unsigned U32; typedef unsigned long U64;
template <int N> struct Odd { U8 b[N]; };
template <int N> Odd<N> turned(Odd<N> odd, U64 by) { for (int i = 0; i < N; i += 2) odd.b[i] += U8(by + odd.b[N - 1 - i]); return odd; }
struct Mixed { double real; U64 whole; };
inline Mixed stirred(Mixed one, Mixed other) { return {one.real + other.real / 2, one.whole * 3 + other.whole}; }
struct Memory {
  union alignas(16) { U8 U8s[32]; U16 U16s[16]; U32 U32s[8]; U64 U64s[4]; unsigned __int128 wide[2]; };
  Mixed mixed[2];
  Odd<3> odd3[2]; Odd<5> odd5[2]; Odd<7> odd7[2]; Odd<13> odd13[2]; Odd<42> odd42[2];
  U32 low : 3, middle : 13, high : 16;
};
static_assert(sizeof(Memory) == 208);
)";

/// Statements on `Memory& m`, which pass values on in the local `x`.
std::string random_statement(std::mt19937& random) {
  const auto below = [&](int limit) { return int(random() % unsigned(limit)); };
  const int bytes = 1 << below(4);
  const std::string type = fmt::format("U{}", 8 * bytes);
  const std::string word = fmt::format("m.{}s[{}]", type, below(32 / bytes));
  const int odd = std::array{3, 5, 7, 13, 42}[below(5)];
  const std::array forms{
      "m.odd{odd}[{a}] = turned(m.odd{odd}[{b}], x);",
      "m.odd{odd}[{a}] = m.odd{odd}[{b}]; x += m.odd{odd}[{a}].b[2];",
      "m.mixed[{a}] = stirred(m.mixed[{b}], {{double(x % 9), x}});",
      "m.mixed[{a}].real = m.mixed[{b}].real * 1.5 + {word} % 7 * m.mixed[{a}].real;",
      "m.middle += x; m.low = m.high + 1; m.high ^= m.middle;",
      "{word} = {word}; {word} += x; x = x * 31 + {word} + ({word} < m.U8s[{n}] ? m.odd3[{a}].b[1] : 7);",
      "std::memcpy(m.odd42[{a}].b + {n}, m.U8s + {n}, {n} + 1);",
      "std::memset(m.U8s + {n}, int(x), {n});",
      "x += __sync_fetch_and_add(&{word}, x) + __atomic_fetch_xor(&{word}, 5, __ATOMIC_RELAXED);",
      R"x({{ {type} v = x; asm volatile("xchg %0, %1" : "+q"(v), "+m"({word})); x += v; }})x",
      R"x({{ {type} v = x; asm volatile("lock; xadd %0, %1" : "+q"(v), "+m"({word})); x ^= v; }})x",
      "{{ {type} v = {a} ? {word} : 1; bool z; asm volatile(\"lock cmpxchg %3, %1\" : \"+a\"(v), \"+m\"({word}), "
      "\"=@ccz\"(z) : \"q\"({type}(x))); x += v + z; }}",
      "{{ U8 c; asm volatile(\"lock\\n btsl %2, %1; setc %0\" : \"=q\"(c), \"+m\"(m.U32s[{a}]) : \"r\"(U32(x % 200)) : "
      "\"memory\"); x += c; }}",
      "{{ {type} v; asm volatile(\"mov %1, %0; add %2, %0; cmp %2, %0; mov %0, %1; adc %1, %0; mfence\" : \"=&q\"(v), "
      "\"+m\"({word}) : \"q\"({type}(x))); x += v; }}",
      "{{ U64 a = {b} ? m.U64s[2 * {a}] : 0, d = m.U64s[2 * {a} + 1]; asm volatile(\"lock cmpxchg16b %0\" : "
      "\"+m\"(m.wide[{a}]), \"+a\"(a), \"+d\"(d) : \"b\"(x), \"c\"(~x)); x += a ^ d; }}",
      "x += U64(__atomic_exchange_n(&m.wide[{a}], (unsigned __int128)x << 60, __ATOMIC_SEQ_CST) >> 32);",
      "{{ void* to = m.odd13[{a}].b; void* from = m.U8s + {n}; U64 n = 11; asm volatile(\"rep movsb\" : \"+D\"(to), "
      "\"+S\"(from), \"+c\"(n) : : \"memory\"); }}",
  };
  const int a = below(2);
  const int b = below(2);
  const int n = below(16);
  return fmt::format(fmt::runtime(forms[below(forms.size())]), fmt::arg("odd", odd), fmt::arg("a", a), fmt::arg("b", b),
                     fmt::arg("n", n), fmt::arg("word", word), fmt::arg("type", type));
}

void compare_bodies(const std::string& compiler) {
  constexpr int kBodies = 4;
  constexpr int kStatements = 20;
  for (unsigned seed = 0; seed < 4; ++seed) {
    std::mt19937 random(2 * seed + (compiler == "g++" ? 0 : 1));
    std::string text = std::string(kBodiesHead) +
                       fmt::format("Memory all[{}];\nvoid run() {{\n  U64 x = 0x9E3779B97F4A7C15;\n", kBodies);
    for (int statement = 0; statement < kBodies * kStatements; ++statement)
      text += fmt::format("  {{ Memory& m = all[{}]; {} }}\n", statement / kStatements, random_statement(random));
    text += R"(  all[0].U64s[0] += x;
}
#ifdef NATIVE
int main() { run(); for (U64 at = 0; at < sizeof all; ++at) std::printf("%d,", ((U8*)all)[at]); }
#else
const U8 expected[] = {EXPECTED};
struct Lock {
  void lock() { static bool done; if (done) return; done = true; run(); for (U64 at = 0; at < sizeof all; at += 16) assert(std::memcmp((U8*)all + at, expected + at, 16) == 0); }
  void unlock() {}
};
#endif
)";
    const ScratchDirectory folder;
    const std::string file = folder.write("bodies.hpp", text);
    const Finished real = checker::run_process({built(compiler, file, folder)});
    REQUIRE(real.status == 0);
    INFO("seed ", seed);
    check_agrees({"check", file, "--compiler", compiler, "-n", "1", "-DEXPECTED=" + real.out});
  }
}

void check_public_locks(const std::string& compiler) {
  struct Lock {
    Words words;
    bool starves;
  };
  const auto spin = [](const std::string& stem) {
    return Words{"ck_spinlock.h", "--lock", stem + "_lock", "--unlock", stem + "_unlock"};
  };
  const auto shared = [](const std::string& stem) {
    return Words{stem + ".h",
                 "--lock",
                 stem + "_write_lock",
                 "--unlock",
                 stem + "_write_unlock",
                 "--lock-shared",
                 stem + "_read_lock",
                 "--unlock-shared",
                 stem + "_read_unlock"};
  };
  const std::vector<Lock> locks{{spin("ck_spinlock_fas"), true},
                                {spin("ck_spinlock_ticket"), false},
                                {spin("ck_spinlock_mcs"), false},
                                {shared("ck_rwlock"), true},
                                {shared("ck_pflock"), false},
                                {{"boost/smart_ptr/detail/spinlock.hpp"}, true},
                                {{"boost/interprocess/sync/spin/mutex.hpp"}, true},
                                {{"oneapi/tbb/spin_mutex.h"}, true}};
  for (std::size_t index = compiler == "g++" ? 0 : 1; index < locks.size(); index += 2) {
    Words words{
        "check", "/usr/include/" + locks[index].words[0], "--compiler", compiler, "--memory", "sc,tso", "--timeout",
        "100"};
    words.insert(words.end(), locks[index].words.begin() + 1, locks[index].words.end());
    for (const Json& run : runs_of(words)) {
      INFO(run.at("checked").dump());
      for (const char* const name : {kExclusion, kAssertions, kDeadlock})
        CHECK(verdict_in(run, name).starts_with("holds"));
      CHECK((verdict_in(run, kStarvation) == "violated") == locks[index].starves);
    }
  }
  const ScratchDirectory folder;
  const std::string broken = folder.write(
      "fas.h",
      replaced(checker::read_text("/usr/include/spinlock/fas.h"),
               "while (CK_CC_UNLIKELY(ck_pr_fas_uint(&lock->value, true) == true))",
               "for (unsigned old; old = ck_pr_load_uint(&lock->value), ck_pr_store_uint(&lock->value, true), old;)"));
  const Json run = runs_of({"check", broken, "--lock", "ck_spinlock_fas_lock", "--unlock", "ck_spinlock_fas_unlock",
                            "--compiler", compiler})[0];
  CHECK(verdict_in(run, kExclusion) == "violated");
}

FOR_BOTH_COMPILERS("each stand-in answers as the real library does", "real", compare_library)
FOR_BOTH_COMPILERS("a program prints what it prints with the real library", "real", compare_program)
FOR_BOTH_COMPILERS("random bodies leave the memory that they leave natively", "real", compare_bodies)
FOR_BOTH_COMPILERS("public locks get their verdicts as they are", "real", check_public_locks)

}  // namespace
}  // namespace lockcheck::tests
