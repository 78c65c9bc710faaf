#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <lockcheck/native/workload.hpp>
#include <sstream>
#include <system_error>
#include <thread>
#include <utility>

namespace lockcheck::native {
namespace {

using namespace std::chrono_literals;
using detail::Board;
using Clock = std::chrono::steady_clock;

constexpr auto kPollInterval = 2ms;
/// Counted in polls, so that a machine that was suspended does not look hung.
constexpr int kPollsUntilHung = 1000;
/// A program that neither rests nor finishes never sees the signal to stop.
constexpr auto kGraceForEndlessPrograms = 100ms;

struct Unmap {
  void operator()(Board* board) const { munmap(board, sizeof(Board)); }
};

std::unique_ptr<Board, Unmap> shared_board() {
  void* const memory = mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "cannot share memory");
  return std::unique_ptr<Board, Unmap>(new (memory) Board);
}

std::uint64_t total(const Board& board, std::atomic<std::uint64_t> Board::Tally::*member) {
  std::uint64_t sum = 0;
  for (const Board::Tally& tally : board.tallies) sum += (tally.*member).load(relaxed);
  return sum;
}

void prepare_child() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(SIGINT, SIG_IGN);  // the parent decides when to stop
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTERM}) std::signal(signal, SIG_DFL);
}

/// Once the others rest, a thread that claims no progress may well wait for ever.
bool is_anybody_owed_progress(const Board& board, const lockcheck::detail::Cast& cast) {
  for (int thread = 0; thread < cast.threads(); ++thread) {
    if (cast.role(thread).claims_progress && !board.tallies[thread].rests) return true;
  }
  return false;
}

/// Returns the child's status if it ended by itself.
std::optional<int> watch(pid_t child, Board& board, const StressOptions& options, const lockcheck::detail::Cast& cast,
                         bool is_lock, StressResult& result) {
  auto start = Clock::now();
  std::optional<Clock::time_point> stopped;
  std::uint64_t progress = 0;
  int status = 0;
  for (int idle_polls = 0; waitpid(child, &status, WNOHANG) != child; ++idle_polls) {
    const auto now = Clock::now();
    if (board.stage == Board::Stage::constructing) start = now;
    if (!stopped && (now - start >= options.duration || (options.interrupted != nullptr && *options.interrupted))) {
      stopped = now;
      board.stop = true;
    }
    const std::uint64_t successes = total(board, &Board::Tally::successes);
    const bool moved = std::exchange(progress, successes) != successes;
    const bool endless = (moved || !is_anybody_owed_progress(board, cast)) && stopped &&
                         now - *stopped > kGraceForEndlessPrograms && !is_lock;
    if (moved) idle_polls = 0;
    result.seconds = std::chrono::duration<double>((endless ? now : stopped.value_or(now)) - start).count();
    result.hung = idle_polls >= kPollsUntilHung;
    if (result.hung || endless) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      return std::nullopt;
    }
    std::this_thread::sleep_for(kPollInterval);
  }
  return status;
}

}  // namespace

void require_runnable(const Runnable& runnable) {
  const Scheduler& scheduler = runnable.outline.traits.scheduler;
  if (scheduler.processors > 0) {
    throw InputError(std::string("this protocol cannot run in a user process, which can ") +
                     (scheduler.priorities ? "not impose strict priorities on its threads"
                                           : "neither disable interrupts nor own a processor"));
  }
}

StressResult stress(const Runnable& runnable, const lockcheck::detail::Cast& cast, const StressOptions& options) {
  require_runnable(runnable);
  const auto board = shared_board();
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0) {
    prepare_child();
    detail::run_workload(runnable, cast, options, *board);
    board->stage = Board::Stage::ended;
    _exit(0);
  }

  StressResult result;
  const std::optional<int> status = watch(child, *board, options, cast, runnable.outline.is_lock(), result);
  const Board::Stage stage = board->stage;
  if (stage == Board::Stage::refused) throw InputError(board->message.data());
  if (stage == Board::Stage::failed) {
    result.failure = board->message.data();
  } else if (status && WIFSIGNALED(*status) && WTERMSIG(*status) == SIGABRT && stage == Board::Stage::running) {
    result.failure = "the code aborted";
  } else if (status && WIFSIGNALED(*status) && stage == Board::Stage::running && options.use != specs::Use::rounds &&
             runnable.missing.empty()) {
    result.failure = std::string("the code crashed (") + sigdescr_np(WTERMSIG(*status)) + ")" +
                     (options.use == specs::Use::free ? ", as it does if it touches the lock once that is freed" : "");
  } else if (status && WIFSIGNALED(*status)) {
    throw InputError(std::string("the protocol crashes on real threads (") + sigdescr_np(WTERMSIG(*status)) + ")" +
                     (runnable.missing.empty() ? ""
                                               : ". It may have reached " + runnable.missing +
                                                     ", which no source defines; --source adds one"));
  } else if (status && stage != Board::Stage::ended) {
    throw InputError("the protocol called exit()");
  } else if (stage == Board::Stage::constructing) {
    throw InputError("the protocol's constructor runs in an endless loop");
  }

  const int threads = options.active_threads.value_or(cast.threads());
  result.seconds = std::max(result.seconds, 1e-3);
  result.cores = std::min(threads, int(usable_cores().size()));
  for (int thread = 0; thread < threads; ++thread) result.by_thread.push_back(board->tallies[thread].successes);
  result.overlaps = total(*board, &Board::Tally::overlaps);
  const std::uint64_t updates = total(*board, &Board::Tally::updates);
  result.lost_updates =
      updates - std::min<std::uint64_t>(updates, board->sections[0].counter + board->sections[1].counter);
  std::istringstream names(board->parameters.data());
  for (std::string name; std::getline(names, name);) result.parameters.push_back(name);
  return result;
}

}  // namespace lockcheck::native
