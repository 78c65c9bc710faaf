#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <ios>
#include <lockcheck/checker/cli/main_stress.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <lockcheck/checker/terms/dialect_names.hpp>
#include <thread>

namespace lockcheck::cli {
namespace {

using SteadyClock = std::chrono::steady_clock;

/// A program that passes no mark for this long, and does not end, has hung. It may well sleep for some seconds.
constexpr std::chrono::seconds kPatience{10};

/// As in front/clients/stress.c, and shared with each run.
struct Marks {
  std::atomic<std::uint64_t> passed;
  std::atomic<std::uint64_t> overlaps;
  std::atomic<std::uint64_t> draws;
};

[[noreturn]] void run_main(const std::filesystem::path& plugin, int loading_flags, Marks* marks,
                           const std::filesystem::path& errors) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
  dup2(nowhere, STDIN_FILENO);
  dup2(nowhere, STDOUT_FILENO);
  dup2(open(errors.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC), STDERR_FILENO);
  void* const handle = dlopen(plugin.c_str(), loading_flags);
  void* const entry = handle == nullptr ? nullptr : dlsym(handle, "lockcheck_stress_main");
  if (entry != nullptr) reinterpret_cast<void (*)(Marks*)>(entry)(marks);
  _exit(1);
}

/// With the last line that it wrote to its standard error, which is where a failed assert speaks.
std::string failure_of(int status, const std::filesystem::path& errors) {
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return "";
  std::string said = checker::read_bytes(errors);
  while (said.ends_with('\n')) said.pop_back();
  said.erase(0, said.rfind('\n') + 1);
  const std::string how = WIFEXITED(status) ? fmt::format("ends with status {}", WEXITSTATUS(status))
                                            : fmt::format("is killed ({})", sigdescr_np(WTERMSIG(status)));
  return "the program " + how + (said.empty() ? "" : ": " + said);
}

/// Real threads cannot run a block as one step, and would take an abort() that is an assumption for a failure.
void refuse_dialect(const checker::Source& source) {
  const std::string text = checker::read_text(source.path);
  for (const std::string_view sign : {checker::dialect::kAtomicPrefix, checker::dialect::kReachError}) {
    if (text.find(sign) != std::string::npos)
      throw InputError(fmt::format("'{}' uses {}, which has no meaning on real threads", source.target, sign));
  }
}

}  // namespace

checker::StressFigures stress_main(const checker::Source& source, const checker::Interface& interface,
                                   std::chrono::duration<double> duration, const std::atomic<bool>& interrupted) {
  refuse_dialect(source);
  const checker::Compiler compiler(source);
  const auto plugin =
      compiler.build({.glue = interface.glue,
                      .language = interface.language,
                      .flags = {"-O2", "-DLOCKCHECK_MARKS", "-Wno-error=return-type"},
                      .link_flags = {"-Wl,--no-undefined", "-Wl,--as-needed", "-latomic", "-lm"},
                      .library = checker::include_directory() / "lockcheck/checker/front/clients/stress.c"});
  const int loading_flags = checker::loading_flags_for(plugin);
  const std::ios_base::Init streams;  // see Plugin
  const checker::ScratchDirectory scratch;
  const std::filesystem::path errors = scratch.write("errors", "");
  void* const shared = mmap(nullptr, sizeof(Marks), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  auto* const marks = new (shared) Marks{};
  checker::StressFigures figures{.cores = int(std::thread::hardware_concurrency()),
                                 .is_lock = false,
                                 .by_thread = {0},
                                 .failure = "",
                                 .counts_runs = true};
  const SteadyClock::time_point start = SteadyClock::now();
  const auto has_time = [&] { return SteadyClock::now() - start < duration && !interrupted; };
  do {
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child < 0) throw InputError("the system does not let lockcheck start the program");
    if (child == 0) run_main(plugin, loading_flags, marks, errors);
    int status = 0;
    std::uint64_t passed = marks->passed;
    SteadyClock::time_point last_news = SteadyClock::now();
    bool has_ended = false;
    while (!(has_ended = waitpid(child, &status, WNOHANG) == child) && !interrupted) {
      const bool has_news = passed != marks->passed;
      passed = marks->passed;
      if (has_news) last_news = SteadyClock::now();
      figures.hung = SteadyClock::now() - last_news > kPatience;
      if (figures.hung || (has_news && !has_time())) break;
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    if (!has_ended && kill(child, SIGKILL) == 0) waitpid(child, &status, 0);
    if (has_ended) figures.failure = failure_of(status, errors);
    figures.by_thread[0] += has_ended ? 1 : 0;
    figures.overlaps = marks->overlaps;
  } while (has_time() && figures.passed());
  figures.by_thread[0] += marks->passed;
  figures.seconds = std::chrono::duration<double>(SteadyClock::now() - start).count();
  munmap(shared, sizeof(Marks));
  return figures;
}

}  // namespace lockcheck::cli
