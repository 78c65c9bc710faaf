// A team of threads that do one job at a time, together.
#pragma once

#include <barrier>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

namespace lockcheck::checker {

class Workers {
 public:
  explicit Workers(int count);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  [[nodiscard]] int count() const { return int(failures_.size()); }

  /// Runs `job(worker)` on every worker; the caller is worker 0. Rethrows the first exception.
  void run(const std::function<void(int)>& job);

  /// Runs `task(0)` to `task(tasks - 1)`, each on whichever worker is free.
  void share(std::size_t tasks, const std::function<void(std::size_t)>& task);

 private:
  void serve(int worker);
  void attempt(int worker);

  std::barrier<> barrier_;
  const std::function<void(int)>* job_ = nullptr;  ///< null tells the threads to end
  std::vector<std::exception_ptr> failures_;
  std::vector<std::jthread> threads_;  ///< started by the first job, which a small search never has
};

}  // namespace lockcheck::checker
