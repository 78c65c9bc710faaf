// A pool of two workers, with packaged_task and futures. -DBROKEN sets `stop_` without the mutex.
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: assertions holds
// expect --memory sc -DBROKEN -DTASKS=0: deadlock-freedom violated
#include <cassert>
#include <condition_variable>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <queue>
#include <thread>
#include <vector>

#ifndef TASKS
#define TASKS 1
#endif

class Pool {
 public:
  explicit Pool(int count) {
    for (int i = 0; i < count; ++i) workers_.emplace_back([this] { work(); });
  }
  template <class F>
  auto submit(F f) -> std::future<decltype(f())> {
    auto task = std::make_shared<std::packaged_task<decltype(f())()>>(std::move(f));
    auto result = task->get_future();
    {
      std::lock_guard<std::mutex> guard(mutex_);
      tasks_.emplace([task] { (*task)(); });
    }
    ready_.notify_one();
    return result;
  }
  ~Pool() {
    {
#ifndef BROKEN
      std::lock_guard<std::mutex> guard(mutex_);
#endif
      stop_ = true;
    }
    ready_.notify_all();
    for (std::thread& worker : workers_) worker.join();
  }

 private:
  void work() {
    for (;;) {
      std::function<void()> task;
      {
        std::unique_lock<std::mutex> guard(mutex_);
        ready_.wait(guard, [this] { return stop_ || !tasks_.empty(); });
        if (tasks_.empty()) return;
        task = std::move(tasks_.front());
        tasks_.pop();
      }
      task();
    }
  }
  std::vector<std::thread> workers_;
  std::queue<std::function<void()>> tasks_;
  std::mutex mutex_;
  std::condition_variable ready_;
  bool stop_ = false;
};

int main() {
  Pool pool(2);
  std::vector<std::future<int>> results;
  for (int i = 0; i < TASKS; ++i) results.push_back(pool.submit([i] { return i * i; }));
  for (int i = 0; i < TASKS; ++i) assert(results[i].get() == i * i);
}
