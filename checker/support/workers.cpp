#include <atomic>
#include <lockcheck/checker/support/workers.hpp>
#include <utility>

namespace lockcheck::checker {

Workers::Workers(int count) : barrier_(count), failures_(count) {}

Workers::~Workers() {
  job_ = nullptr;
  if (!threads_.empty()) barrier_.arrive_and_wait();
}

void Workers::serve(int worker) {
  for (barrier_.arrive_and_wait(); job_ != nullptr; barrier_.arrive_and_wait()) attempt(worker);
}

void Workers::attempt(int worker) {
  try {
    (*job_)(worker);
  } catch (...) {
    failures_[worker] = std::current_exception();
  }
  barrier_.arrive_and_wait();
}

void Workers::run(const std::function<void(int)>& job) {
  while (int(threads_.size()) + 1 < count()) {
    threads_.emplace_back([this, worker = int(threads_.size()) + 1] { serve(worker); });
  }
  job_ = &job;
  barrier_.arrive_and_wait();
  attempt(0);
  std::exception_ptr first;
  for (std::exception_ptr& failure : failures_) {
    if (const auto thrown = std::exchange(failure, nullptr); !first) first = thrown;
  }
  if (first) std::rethrow_exception(first);
}

void Workers::share(std::size_t tasks, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next{0};
  run([&](int /*worker*/) {
    for (std::size_t mine = next++; mine < tasks; mine = next++) task(mine);
  });
}

}  // namespace lockcheck::checker
