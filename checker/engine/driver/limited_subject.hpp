// A subject that checks the limits of time and memory, so that walks, extraction and replay all end in time. It checks
// only between calls of the user's code: inside one, LimitReached would look like the user's own exception.
#pragma once

#include <lockcheck/checker/support/allocation_watch.hpp>
#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

class LimitedSubject final : public SubjectWrapper {
 public:
  LimitedSubject(Subject& real, const Budget& budget) : SubjectWrapper(real), budget_(budget) {}

  Pause start(int thread) override {
    const AllocationWatch suspended(nullptr);
    return inner().start(thread);
  }
  void refresh() override {
    const AllocationWatch suspended(nullptr);
    inner().refresh();
  }

  /// Throws LimitReached.
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    budget_.check();
    const AllocationWatch suspended(nullptr);
    return inner().resume(thread, local, value, alternative);
  }

 private:
  const Budget& budget_;
};

}  // namespace lockcheck::checker
