// A subject that begins in the state which a head start reaches.
#pragma once

#include <lockcheck/checker/terms/head_start.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// Its locations have the numbers of the real subject's, so a schedule of one is a schedule of the other.
class StartedSubject final : public SubjectWrapper {
 public:
  StartedSubject(Subject& real, HeadStart start)
      : SubjectWrapper(real), start_(std::move(start)), shape_(real.shape()) {
    copy_locations();
  }

  [[nodiscard]] const Shape& shape() const override { return shape_; }

  Pause start(int thread) override { return with_new_locations(inner().start(thread)); }
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    return with_new_locations(inner().resume(thread, local, value, alternative));
  }
  void refresh() override {
    inner().refresh();
    copy_locations();
  }

 private:
  template <class Answer>
  Answer with_new_locations(Answer answer) {
    if (shape_.locations.size() != inner().shape().locations.size()) copy_locations();
    return answer;
  }

  void copy_locations() {
    shape_.locations = inner().shape().locations;
    for (Location& location : shape_.locations) {
      if (const auto given = start_.values.find(location.name); given != start_.values.end())
        location.initial = given->second;
    }
  }

  HeadStart start_;
  Shape shape_;
};

}  // namespace lockcheck::checker
