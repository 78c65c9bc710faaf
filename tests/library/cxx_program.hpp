// As program.hpp, for the parts of the C++ library that are compiled into it. It builds with libstdc++ and with libc++.
#include <algorithm>
#include <array>
#include <barrier>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <functional>
#include <future>
#include <iomanip>
#include <iostream>
#include <latch>
#include <memory>
#include <optional>
#include <random>
#include <semaphore>
#include <shared_mutex>
#include <thread>
#include <unordered_set>
#include <variant>

#define SEE(value) std::printf("%ld,", long(value))

using namespace std::chrono_literals;

/// Whether a handler for `Caught` takes the value, and if so what `look` then finds.
template <class Caught, class Thrown, class Look>
void see_caught(Thrown thrown, Look look) {
  try {
    throw thrown;
  } catch (Caught caught) {
    SEE(look(caught));
  } catch (...) {
    std::printf("missed,");
  }
}

struct Base {
  int mark = 1;
};
struct Other {
  long room = 2;
};
struct Second : Other, Base {};
struct Left : virtual Base {
  int left = 3;
};
struct Right : virtual Base {};
struct Diamond : Left, Right {};
struct Hidden : private Base {};
struct Plain : Base {};
struct Twice : Plain, Second {};
struct HalfHidden : private Left, Right {};

void use_handlers() {
  const auto mark = [](const Base& base) { return base.mark; };
  const auto through = [](const Base* base) { return base == nullptr ? -1 : base->mark; };
  const auto any = [](auto /*pointer*/) { return 7; };
  see_caught<const Base&>(Second(), mark);
  see_caught<const Base&>(Diamond(), mark);
  see_caught<const Base&>(Hidden(), mark);
  see_caught<const Base&>(Twice(), mark);
  see_caught<const Base&>(HalfHidden(), mark);
  Second second;
  Diamond diamond;
  see_caught<Base*>(&second, through);
  see_caught<const Base*>(&diamond, through);
  see_caught<Base*>(static_cast<const Second*>(&second), through);
  see_caught<Base*>(static_cast<Second*>(nullptr), through);
  see_caught<Base*>(nullptr, through);
  see_caught<void*>(&second, any);
  see_caught<void*>(&use_handlers, any);
  Second* pointer = &second;
  see_caught<Base**>(&pointer, any);
  see_caught<const Second**>(&pointer, any);
  see_caught<const Second* const*>(&pointer, any);
  see_caught<long>(1, any);
}

template <class Action>
void see_error(Action action) {
  try {
    action();
    std::printf("nothing,");
  } catch (const std::future_error& error) {
    SEE(error.code().value());
  } catch (const std::system_error& error) {
    SEE(error.code().value());
  } catch (const std::logic_error&) {
    std::printf("logic,");
  } catch (const std::exception&) {
    std::printf("other,");
  }
}

struct Category : std::error_category {
  [[nodiscard]] const char* name() const noexcept override { return "own"; }
  [[nodiscard]] std::string message(int /*value*/) const override { return "a message that is too long to lie within"; }
};

void use_errors() {
  static const Category category;
  const std::error_code own(4, category);
  const std::error_code busy(EBUSY, std::system_category());
  SEE(own == std::error_condition(4, category)), SEE(own == std::errc::interrupted);
  SEE(busy == std::errc::device_or_resource_busy);
  std::printf("%s,%s,", busy.message().c_str(), std::system_error(own, "context").what());
  std::printf("%s,%s,", std::system_error(EPERM, std::generic_category()).what(),
              std::runtime_error(own.message()).what());
  see_error([] { std::function<void()>()(); });
  see_error([] { return std::optional<int>().value(); });
  see_error([] { return std::get<1>(std::variant<int, char>()); });
  see_error([] { return std::shared_ptr<int>(std::weak_ptr<int>()); });
  see_error([] { return std::string().at(1); });
  see_error([] { std::thread().join(); });
  see_error([] { std::unique_lock<std::mutex>().lock(); });
  std::exception_ptr kept = std::make_exception_ptr(std::out_of_range("far"));
  const std::exception_ptr copy = kept;
  kept = nullptr;
  see_error([&] { std::rethrow_exception(copy); });
}

struct Device : std::random_device {};
struct Condition : std::condition_variable {};

void use_strings() {
  std::string text = "x" + std::to_string(-120) + std::to_string(~0UL);
  text.replace(1, 2, text.data() + 2, 5);
  std::cout << ("longer than a short string: " + text) << std::string_view("abc", 2) << std::endl;
  SEE(std::stoi(" -42z")), SEE(std::hash<std::string>()("key"));
  see_error([] { return std::stoi("z"); });
  int numbers[] = {3, -1, 2};
  std::sort(std::begin(numbers), std::end(numbers));
  for (const int number : numbers) SEE(number);
  SEE(std::unordered_set<int>({1, 2, 1}).size());
  std::ios::sync_with_stdio(true);
  std::cout << std::setw(0) << std::setfill(' ') << std::setprecision(6) << std::dec << true << short{-2}
            << static_cast<unsigned short>(3) << -4 << ~0U << -6L << ~0UL << -8LL << 9ULL << 1.5F << 1e-7 << 'a'
            << std::flush;
  if (numbers[0] > 0)
    std::cout << static_cast<const void*>(numbers) << std::random_device("default")()
              << Device()();  // these differ from run to run
}

void use_futures() {
  std::promise<void> promise;
  const std::shared_future<void> shared = promise.get_future().share();
  see_error([&] { return promise.get_future(); });
  SEE(shared.wait_for(0s) == std::future_status::ready);
  promise.set_value();
  see_error([&] { promise.set_value(); });
  see_error([&] { shared.get(); });
  see_error([] {
    std::future<int> broken = std::promise<int>().get_future();
    broken.get();
  });
  std::future<int> deferred = std::async(std::launch::deferred, [] { return 5; });
  SEE(deferred.wait_for(0s) == std::future_status::deferred);
  SEE(deferred.get());
  see_error([] { std::async(std::launch::deferred, [] { throw std::bad_alloc(); }).get(); });
}

template <class Mutex>
void use_mutex() {
  Mutex mutex;
  const std::lock_guard held(mutex);
  std::thread([&] { SEE(mutex.try_lock()); }).join();
}

void use_mutexes() {
  use_mutex<std::mutex>(), use_mutex<std::timed_mutex>(), use_mutex<std::shared_mutex>();
  std::recursive_timed_mutex nesting;
  SEE(nesting.try_lock()), SEE(nesting.try_lock_for(1ms)), nesting.unlock(), nesting.unlock();
  std::shared_timed_mutex shared;
  SEE(shared.try_lock_shared()), SEE(shared.try_lock_shared_for(1ms)), SEE(shared.try_lock());
  shared.unlock_shared(), shared.unlock_shared(), SEE(shared.try_lock()), shared.unlock();
  std::once_flag once;
  for (int turn = 0; turn < 2; ++turn) std::call_once(once, [] { std::printf("once,"); });
  std::mutex mutex;
  const Condition derived{};
  std::condition_variable condition;
  std::unique_lock held(mutex);
  condition.notify_one(), condition.notify_all(), condition.wait(held, [] { return true; });
  SEE(condition.wait_for(held, 1ms, [] { return false; }));
}

void use_counters() {
  std::counting_semaphore<3> permits(1);
  SEE(permits.try_acquire_for(1ms)), SEE(permits.try_acquire()), SEE(permits.try_acquire_for(1ms));
  permits.release(2), permits.acquire();
  SEE(permits.try_acquire_until(std::chrono::steady_clock::now() + 1ms));
  std::latch latch(3);
  latch.count_down(2), SEE(latch.try_wait()), latch.arrive_and_wait(), SEE(latch.try_wait());
  std::barrier barrier(2, []() noexcept { std::printf("phase,"); });
  barrier.arrive_and_drop(), barrier.arrive_and_wait(), barrier.arrive_and_wait();
  const auto start = std::chrono::system_clock::now();
  std::this_thread::sleep_for(2ms);
  SEE(std::chrono::system_clock::now() - start >= 2ms);
  SEE(std::thread::hardware_concurrency());
}

int main() {
  // The checker's time grows with the square of a program's length, so each run takes one part.
  constexpr std::array kParts{use_handlers, use_errors, use_strings, use_futures, use_mutexes, use_counters};
  kParts[PART]();
  return 3;
}
