// A subject whose initial state is that after a head start.
#pragma once

#include <lockcheck/checker/terms/head_start.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// Its locations have the numbers of the real subject's, so a schedule of one is a schedule of the other.
class StartedSubject final : public Subject {
 public:
  StartedSubject(Subject& real, HeadStart start) : real_(real), start_(std::move(start)), shape_(real.shape()) {
    copy_locations();
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }
  [[nodiscard]] bool is_stale() const override { return real_.is_stale(); }
  [[nodiscard]] std::size_t hidden_state() const override { return real_.hidden_state(); }
  std::optional<std::string> judge(int invariant, const Snapshot& instant) override {
    return real_.judge(invariant, instant);
  }

  Pause start(int thread) override { return with_new_locations(real_.start(thread)); }
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    return with_new_locations(real_.resume(thread, local, value, alternative));
  }
  void refresh() override {
    real_.refresh();
    copy_locations();
  }

 private:
  template <class Answer>
  Answer with_new_locations(Answer answer) {
    if (shape_.locations.size() != real_.shape().locations.size()) copy_locations();
    return answer;
  }

  void copy_locations() {
    shape_.locations = real_.shape().locations;
    for (Location& location : shape_.locations) {
      if (const auto given = start_.values.find(location.name); given != start_.values.end())
        location.initial = given->second;
    }
  }

  Subject& real_;
  HeadStart start_;
  Shape shape_;
};

}  // namespace lockcheck::checker
