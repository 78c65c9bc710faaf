#include <fmt/format.h>

#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/report/bench.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/native/stress.hpp>
#include <lockcheck/specs/properties.hpp>
#include <mutex>
#include <set>

namespace lockcheck::cli {
namespace {

constexpr double kDefaultSeconds = 0.1;
constexpr double kNanosecondsPerSecond = 1e9;

struct Contender {
  std::string name;
  native::Runnable runnable;
  std::vector<int> counts;
  std::string warning{};
};

/// Doubling up to the cores, and then twice as many threads as cores.
std::set<int> default_counts(int cores) {
  std::set<int> counts{std::min(cores, kMaxThreads), std::min(2 * cores, kMaxThreads)};
  for (int count = 1; count < std::min(cores, kMaxThreads); count *= 2) counts.insert(count);
  return counts;
}

Contender contender(std::string name, const native::Runnable& runnable, const std::set<int>& counts) {
  const Traits& traits = runnable.outline.traits;
  if (!runnable.outline.is_lock()) throw InputError("bench measures locks, and '" + name + "' is a program");
  native::require_runnable(runnable);
  Contender result{std::move(name), runnable, {}};
  std::ranges::copy_if(counts, std::back_inserter(result.counts),
                       [&](int count) { return count <= traits.max_threads; });
  if (result.counts.empty())
    throw InputError(fmt::format("'{}' takes at most {} threads", result.name, traits.max_threads));
  return result;
}

/// Real threads may need hours to hit a fault that a short search finds. Empty if the search finds none.
std::string warning_on(Target& target, const Options& given) {
  constexpr std::chrono::seconds kPatience{2};
  const Options options{.memory = {Memory::sc, Memory::tso},
                        .properties = {std::string(specs::kMutualExclusion.name)},
                        .parameters = given.parameters,
                        .timeout = kPatience,
                        .interrupted = given.interrupted,
                        .fail_fast = true};
  try {
    const checker::Run last = checker::check(target.subjects(), options).back();
    if (last.properties[0].verdict != checker::Verdict::violated) return "";
    return fmt::format("does not exclude under {}, so its figures mean little; 'lockcheck check' shows why",
                       name_of(last.memory));
  } catch (const InputError& error) {
    const std::string_view why = error.what();
    return fmt::format("could not be checked for exclusion: {}", why.substr(0, why.find('\n')));
  }
}

native::StressResult measure(const Contender& lock, int threads, const Arguments& arguments) {
  const Options& options = arguments.options;
  const detail::Outline& outline = lock.runnable.outline;
  // Alone, a thread uses a lock of the usual size: one made for a single thread may do nothing at all.
  const int size =
      threads == 1 ? detail::cast_of(outline, std::nullopt).threads() : std::max(threads, outline.traits.min_threads);
  const detail::Cast cast =
      detail::cast_of(outline, size, outline.declares_roles ? options.roles : Settings{}, options.parameters);
  native::StressResult result =
      native::stress(lock.runnable, cast,
                     {std::chrono::duration<double>(arguments.seconds.value_or(kDefaultSeconds)), threads, false,
                      options.interrupted});
  if (*options.interrupted) throw checker::LimitReached("interrupted");
  if (!result.failure.empty()) throw InputError(fmt::format("'{}' fails an assertion: {}", lock.name, result.failure));
  return result;
}

native::Runnable standard_mutex() {
  struct Mutex final : native::Instance {
    Signal call(int start, int /*me*/, int /*slot*/) override {
      start == 0 ? mutex.lock() : mutex.unlock();
      return start == 0 ? Signal::acquired : Signal::released;
    }
    alignas(kCacheLine) std::mutex mutex;
  };
  native::Runnable runnable;
  runnable.outline.roles = {{.count = runnable.outline.traits.threads}};
  runnable.outline.calls = {{"lock", 0, "unlock", 1, Mode::exclusive}};
  runnable.create = [](const auto& /*cast*/, specs::Use /*use*/, const auto& /*on_failure*/) {
    return std::make_unique<Mutex>();
  };
  return runnable;
}

void add_sample(checker::BenchPoint& point, const native::StressResult& result) {
  double sum = 0;
  double squares = 0;
  for (const std::uint64_t count : result.by_thread) {
    sum += double(count);
    squares += double(count) * double(count);
  }
  point.throughput.samples.push_back(sum / result.seconds);
  point.fairness.samples.push_back(squares == 0 ? 0 : sum * sum / (squares * point.threads));
  point.hung = point.hung || result.hung;
}

}  // namespace

ExitStatus run_bench(const Arguments& arguments, Output& output) {
  const int cores = int(native::usable_cores().size());
  const std::vector<int>& asked = arguments.options.threads;
  const std::set<int> counts = asked.empty() ? default_counts(cores) : std::set<int>(asked.begin(), asked.end());
  std::vector<Contender> locks;
  for (const std::string& operand : arguments.operands) {
    Target target = Target::named(operand, arguments.source, arguments.options.parameters);
    locks.push_back(contender(operand, target.runnable(), counts));
    locks.back().warning = warning_on(target, arguments.options);
  }
  locks.push_back(contender("std::mutex", standard_mutex(), counts));

  checker::BenchReport report{cores, arguments.repeats, arguments.seconds.value_or(kDefaultSeconds), {}};
  for (const Contender& lock : locks) {
    checker::BenchSeries& series = report.series.emplace_back(checker::BenchSeries{lock.name, {}, {}, lock.warning});
    for (const int count : lock.counts) series.points.push_back({count, {}, {}});
  }
  // The repeats are outermost, so that a slow spell of the machine falls on every lock alike.
  bool hung = false;
  for (int repeat = 1; repeat <= arguments.repeats; ++repeat) {
    arguments.options.progress(fmt::format("measuring: round {} of {}", repeat, arguments.repeats));
    for (std::size_t index = 0; index < locks.size(); ++index) {
      const native::StressResult alone = measure(locks[index], 1, arguments);
      checker::BenchSeries& series = report.series[index];
      series.latency.samples.push_back(alone.seconds * kNanosecondsPerSecond /
                                       double(std::max<std::uint64_t>(alone.by_thread[0], 1)));
      for (checker::BenchPoint& point : series.points) {
        const native::StressResult result =
            point.threads == 1 ? alone : measure(locks[index], point.threads, arguments);
        add_sample(point, result);
        if (result.lost_updates > 0 && !result.hung)
          series.warning =
              fmt::format("does not exclude: {} threads lost updates, so its figures mean little", point.threads);
        hung = hung || point.hung;
      }
    }
  }
  output.add_text(checker::bench_text(report));
  if (arguments.format == Format::text) {
    output.finish_text();
  } else {
    output.finish(arguments.format == Format::json ? checker::bench_json(report) : checker::bench_html(report));
  }
  return hung ? kViolated : kFine;
}

}  // namespace lockcheck::cli
