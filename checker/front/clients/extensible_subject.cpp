#include <lockcheck/checker/front/clients/code_subject.hpp>

namespace lockcheck::checker {
namespace {

/// False if the build has it already.
bool add_library(Builds& builds) {
  const auto build = std::exchange(builds.build_with_library, {});
  if (build) builds.earlier = std::exchange(builds.current, build(builds.current->interface));
  return bool(build);
}

/// A CodeSubject, which is made anew from the build with the library once a run has needed that.
class ExtensibleSubject final : public Subject {
 public:
  ExtensibleSubject(std::shared_ptr<Builds> builds, Sizing sizing)
      : builds_(std::move(builds)), sizing_(std::move(sizing)), code_(std::in_place, builds_->current, sizing_) {}

  [[nodiscard]] const Shape& shape() const override { return code_->shape(); }
  Pause start(int thread) override { return is_outdated_ ? Pause{} : code_->start(thread); }
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    return is_outdated_ ? Outcome{} : code_->resume(thread, local, value, alternative);
  }
  [[nodiscard]] bool is_stale() const override { return is_outdated_ || code_->is_stale(); }
  [[nodiscard]] std::set<Value> constants() const override { return code_->constants(); }

  void refresh() override {
    if (std::exchange(is_outdated_, false)) code_.emplace(builds_->current, sizing_);
    code_->refresh();
  }

  bool extend(const Pause& breakdown) override {
    if (is_stale() || code_->extend(breakdown)) return true;
    is_outdated_ = add_library(*builds_);
    return is_outdated_;
  }

 private:
  std::shared_ptr<Builds> builds_;
  Sizing sizing_;
  std::optional<CodeSubject> code_;
  bool is_outdated_ = false;
};

}  // namespace

std::unique_ptr<Subject> subject_of(std::shared_ptr<Builds> builds, const Sizing& sizing) {
  if (sizing.use == specs::Use::churn) add_library(*builds);  // it runs the destructors of a thread
  return std::make_unique<ExtensibleSubject>(std::move(builds), sizing);
}

}  // namespace lockcheck::checker
