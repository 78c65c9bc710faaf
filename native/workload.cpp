#include <barrier>
#include <lockcheck/native/lock_user.hpp>
#include <lockcheck/protocols/vocabulary/ways.hpp>
#include <mutex>
#include <random>
#include <thread>

namespace lockcheck::native::detail {
namespace {

using lockcheck::detail::Call;
using lockcheck::detail::Cast;
using lockcheck::detail::Signal;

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
        use_(options.use),
        board_(board),
        threads_(options.active_threads.value_or(cast.threads())),
        barrier_(threads_, NextEpisode{this}) {}

  void run() {
    guarded([&] {
      if (runnable_.outline.is_lock()) {
        ways_ = runnable_.ways.empty() ? ways_of(runnable_.outline, cast_) : runnable_.ways;
        client_.emplace(ways_, use_, runnable_.outline.traits.admits);
      }
      create();
    });
    std::string names;
    for (const std::string& name : instances_[0]->parameter_names()) names += name + '\n';
    write(board_.parameters, names);
    const std::vector<int> cores = usable_cores();
    std::vector<std::jthread> threads;
    threads.reserve(threads_);
    for (int me = 0; me < threads_; ++me) {
      threads.emplace_back([this, me, core = cores[me % cores.size()]] {
        pin_to(core);
        barrier_.arrive_and_wait();
        guarded([&] { !client_ ? run_program(me) : probes_ ? use_lock(me) : measure_lock(me); });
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

  void create() {
    instances_.clear();
    for (int instance = 0; instance < specs::instances_for(use_); ++instance)
      instances_.push_back(runnable_.create(
          cast_, use_, [this](const std::string& message) { end_with(Board::Stage::failed, message); }));
    board_.sections[0].references = unsigned(threads_);
  }

  void use_lock(int me) {
    LockUser user(*client_, runnable_, use_, board_, me);
    if (use_ == specs::Use::churn) {
      for (bool is_replaced = true; is_replaced;)
        std::jthread([&] { guarded([&] { is_replaced = user.run(instances_); }); }).join();
    } else if (use_ == specs::Use::free) {
      while (!last_episode_over_) {
        user.run(instances_);
        barrier_.arrive_and_wait();
      }
    } else {
      user.run(instances_);
    }
  }

  /// For a benchmark: the thread's first call alone, with as little as can be between two calls.
  void measure_lock(int me) {
    const auto may_call = [&](const specs::Way& way) {
      return way.follows == 0 && (way.threads >> unsigned(me) & 1U) != 0;
    };
    const Call& call = runnable_.outline.calls.at(std::ranges::find_if(ways_, may_call) - ways_.begin());
    const bool writes = call.mode == Mode::exclusive && runnable_.outline.traits.admits == 1;
    Instance& lock = *instances_[0];
    Board::Tally& tally = board_.tallies[me];
    std::atomic<std::uint64_t>& counter = board_.sections[0].counter;
    while (!board_.stop.load(relaxed)) {
      if (lock.call(call.start, me, 0) != Signal::acquired) continue;
      const std::uint64_t before = counter.load(relaxed);
      if (writes) {
        counter.store(before + 1, relaxed);
        count(tally.updates);
      }
      lock.call(call.unlock_start, me, 0);
      count(tally.successes);
    }
  }

  /// A program that finishes is run again and again, on a fresh instance each time.
  void run_program(int me) {
    std::minstd_rand random(me + 1);
    while (!last_episode_over_) {
      Signal signal = Signal::go;
      while (signal != Signal::finished && !(signal == Signal::rest && board_.stop.load(relaxed))) {
        dawdle(unsigned(random() % 512));
        signal = instances_[0]->operate(me);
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
    if (finished_.exchange(0) == threads_) instances_[0]->finally();
    last_episode_over_ = board_.stop;
    if (last_episode_over_) return;
    for (Board::Tally& tally : board_.tallies) tally.rests = false;
    create();
  }

  const Runnable& runnable_;
  const Cast& cast_;
  bool probes_;
  specs::Use use_;
  Board& board_;
  int threads_;
  std::barrier<NextEpisode> barrier_;
  std::vector<specs::Way> ways_;
  std::optional<specs::Client> client_;  ///< of a lock
  std::vector<std::unique_ptr<Instance>> instances_;
  std::atomic<int> finished_{0};
  bool last_episode_over_ = false;
  std::mutex ending_;
};

}  // namespace

void run_workload(const Runnable& runnable, const Cast& cast, const StressOptions& options, Board& board) {
  Workload(runnable, cast, options, board).run();
}

}  // namespace lockcheck::native::detail
