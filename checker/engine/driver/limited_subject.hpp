// A subject that minds the limits. Walks, extraction and replay all run the user's code, so each of them ends in time.
// A limit falls only between two calls: inside one, it would pass for an exception of the user's.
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
