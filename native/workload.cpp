#include <barrier>
#include <lockcheck/native/workload.hpp>
#include <lockcheck/specs/properties.hpp>
#include <mutex>
#include <random>
#include <thread>

namespace lockcheck::native::detail {
namespace {

using lockcheck::detail::Call;
using lockcheck::detail::Cast;
using lockcheck::detail::Signal;

/// Only one thread writes each tally, so this needs no locked instruction.
void count(std::atomic<std::uint64_t>& tally) { tally.store(tally.load(relaxed) + 1, relaxed); }

void dawdle(unsigned turns) {
  for (unsigned turn = 0; turn < turns; ++turn) asm volatile("");
}

template <std::size_t Size>
void write(std::array<char, Size>& into, const std::string& text) {
  text.copy(into.data(), Size - 1);
}

class Workload {
 public:
  Workload(const Runnable& runnable, const Cast& cast, const StressOptions& options, Board& board)
      : runnable_(runnable),
        cast_(cast),
        probes_(options.probes),
        board_(board),
        threads_(options.active_threads.value_or(cast.threads())),
        barrier_(threads_, NextEpisode{this}) {}

  void run() {
    guarded([&] { instance_ = create(); });
    std::string names;
    for (const std::string& name : instance_->parameter_names()) names += name + '\n';
    write(board_.parameters, names);
    const std::vector<int> cores = usable_cores();
    std::vector<std::jthread> threads;
    threads.reserve(threads_);
    for (int me = 0; me < threads_; ++me) {
      threads.emplace_back([this, me, core = cores[me % cores.size()]] {
        pin_to(core);
        barrier_.arrive_and_wait();
        guarded([&] { runnable_.outline.is_lock() ? use_lock(me) : run_program(me); });
      });
    }
  }

 private:
  struct NextEpisode {
    Workload* workload;
    void operator()() const noexcept {
      workload->guarded([this] { workload->next_episode(); });
    }
  };

  [[noreturn]] void end_with(Board::Stage stage, const std::string& message) {
    ending_.lock();  // the first to fail has the say
    write(board_.message, message);
    board_.stage = stage;
    _exit(0);
  }

  template <class Code>
  void guarded(Code code) {
    try {
      code();
    } catch (const InputError& error) {
      end_with(Board::Stage::refused, error.what());
    } catch (const std::exception& error) {
      end_with(Board::Stage::refused, std::string("the protocol throws an exception (") + error.what() + ")");
    }
  }

  std::unique_ptr<Instance> create() {
    return runnable_.create(cast_, [this](const std::string& message) { end_with(Board::Stage::failed, message); });
  }

  void use_lock(int me) {
    const std::vector<Call> calls = runnable_.outline.calls_of(cast_.role(me));
    std::minstd_rand random(me + 1);
    Instance& lock = *instance_;
    Board::Tally& tally = board_.tallies[me];
    while (!board_.stop.load(relaxed)) {
      const auto dice = probes_ ? unsigned(random()) : 0;
      const Call& call = calls.size() == 1 ? calls[0] : calls[(dice >> 16U) % calls.size()];
      if (lock.call(call.start, me) != Signal::acquired) continue;
      be_inside(call.shared, dice % 16, tally);
      lock.call(call.unlock_start, me);
      count(tally.successes);
      dawdle((dice >> 4U) % 256);  // so that threads meet at every point of each other's calls
    }
  }

  /// All of it is relaxed, so that it lends the lock no ordering that the lock lacks.
  void be_inside(bool shared, unsigned turns, Board::Tally& tally) {
    constexpr unsigned kReader = 1U << 8U;
    const unsigned weight = shared ? kReader : 1;
    const int admits = runnable_.outline.traits.admits;
    if (probes_) {
      const unsigned inside = board_.census.fetch_add(weight, relaxed) + weight;
      if (specs::sections_conflict(int(inside % kReader), int(inside / kReader), admits)) count(tally.overlaps);
    }
    const std::uint64_t before = board_.counter.load(relaxed);
    dawdle(turns);
    if (!shared && admits == 1) {
      board_.counter.store(before + 1, relaxed);
      count(tally.updates);
    }
    if (probes_) board_.census.fetch_sub(weight, relaxed);
  }

  /// A program that finishes is run again and again, on a fresh instance each time.
  void run_program(int me) {
    std::minstd_rand random(me + 1);
    while (!last_episode_over_) {
      Signal signal = Signal::go;
      while (signal != Signal::finished && !(signal == Signal::rest && board_.stop.load(relaxed))) {
        dawdle(unsigned(random() % 512));
        signal = instance_->operate(me);
        if (signal != Signal::try_again) count(board_.tallies[me].successes);
      }
      if (signal == Signal::finished) ++finished_;
      board_.tallies[me].rests = true;
      barrier_.arrive_and_wait();
    }
  }

  void next_episode() {
    auto stage = Board::Stage::constructing;
    if (board_.stage.compare_exchange_strong(stage, Board::Stage::running)) return;
    if (finished_.exchange(0) == threads_) instance_->finally();
    last_episode_over_ = board_.stop;
    if (last_episode_over_) return;
    for (Board::Tally& tally : board_.tallies) tally.rests = false;
    instance_ = create();
  }

  const Runnable& runnable_;
  const Cast& cast_;
  bool probes_;
  Board& board_;
  int threads_;
  std::barrier<NextEpisode> barrier_;
  std::unique_ptr<Instance> instance_;
  std::atomic<int> finished_{0};
  bool last_episode_over_ = false;
  std::mutex ending_;
};

}  // namespace

void run_workload(const Runnable& runnable, const Cast& cast, const StressOptions& options, Board& board) {
  Workload(runnable, cast, options, board).run();
}

}  // namespace lockcheck::native::detail
