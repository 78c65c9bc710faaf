#include <lockcheck/checker/front/clients/code_subject.hpp>

namespace lockcheck::checker {
namespace {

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
    if (const auto build = std::exchange(builds_->build_with_library, {})) {
      builds_->earlier = std::exchange(builds_->current, build(builds_->current->interface));
      is_outdated_ = true;
    }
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
  return std::make_unique<ExtensibleSubject>(std::move(builds), sizing);
}

}  // namespace lockcheck::checker
