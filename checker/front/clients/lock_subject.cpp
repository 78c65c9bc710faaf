// The client of an ordinary lock: each thread acquires and releases it for ever, by any of its pairs of calls.
#include <lockcheck/checker/front/clients/code_subject.hpp>

namespace lockcheck::checker {
namespace {

detail::Cast cast_for(const Sizing& sizing) {
  detail::Outline outline;
  outline.roles = {{.count = outline.traits.threads}};
  return detail::cast_of(outline, sizing.threads, sizing.roles, sizing.parameters);
}

class LockSubject final : public CodeSubject {
 public:
  LockSubject(std::shared_ptr<PlainProgram> built, const Sizing& sizing, ResultListener on_result)
      : CodeSubject(std::move(built), sizing, cast_for(sizing)), on_result_(std::move(on_result)) {
    std::vector<Names::Made> made{{objects().lock, std::string(kLockPointer), ""}};
    for (std::size_t type = 0; type < objects().nodes.size(); ++type) {
      for (int thread = 0; thread < shape().threads(); ++thread)
        made.push_back({objects().nodes[type][thread], numbered(kNodePointer, type), "node@" + std::to_string(thread)});
    }
    runtime().names().learn(program().debug, made);
    for (std::size_t way = 0; way < ways().size(); ++way)
      rounds_.push_back(program().image.symbol(numbered(kRound, way)));
  }

 private:
  [[nodiscard]] const std::vector<Way>& ways() const { return program().interface.ways; }

  void stand(Header& header, Pause& pause) override {
    pause.standing = {header.phase, header.phase != Phase::remainder && ways()[header.way].shared};
  }

  void drive(bool has_begun, int alternative, Header& header, Outcome& outcome) override {
    if (!has_begun) return rest(header, outcome);
    Fiber& fiber = runtime().fiber();
    std::size_t trap = header.trap;
    if (header.phase == Phase::remainder) {
      const Way& way = ways()[alternative];
      header.phase = Phase::lock;
      header.way = std::uint8_t(alternative);
      outcome.events.add(Event::began);
      outcome.remark = way.name.c_str();
      const int thread = runtime().thread();
      trap = fiber.start(rounds_[alternative], {objects().lock, objects().node_for(way, thread), Address(thread)});
    } else if (header.phase == Phase::critical) {
      header.phase = Phase::unlock;
      add_section_event(Event::left, header, outcome);
      outcome.remark = ways()[header.way].leaving_name.c_str();
      fiber.set_result(1);
      trap = fiber.resume();
    }
    for (; trap != Fiber::kReturned; trap = fiber.resume()) {
      header.trap = std::uint16_t(trap);
      if (program().traps[trap] != PlainProgram::Trap::critical) {
        serve_trap(trap);
      } else if (enters(header, outcome)) {
        return;
      }
    }
    outcome.events.add(header.phase == Phase::unlock ? Event::released : Event::gave_up);
    rest(header, outcome);
  }

  /// Called when a locking call has returned. Returns whether the thread has entered the critical section.
  bool enters(Header& header, Outcome& outcome) {
    Fiber& fiber = runtime().fiber();
    const auto result = long(fiber.arguments()[0]);
    fiber.clear_argument(0);
    fiber.set_result(0);
    if (on_result_) on_result_(result);
    if (!on_result_ && !ways()[header.way].succeeds(result)) return false;
    header.phase = Phase::critical;
    add_section_event(Event::entered, header, outcome);
    outcome.next.action = {.kind = Kind::local};
    outcome.next.origin = {"leaves"};
    return true;
  }

  void add_section_event(Event event, const Header& header, Outcome& outcome) const {
    outcome.events.add(event);
    if (ways()[header.way].shared) outcome.events.add(Event::shared);
  }

  void rest(Header& header, Outcome& outcome) const {
    header = {};
    outcome.next.action = {.kind = Kind::local, .alternatives = int(ways().size())};
    outcome.next.origin = {"begins"};
  }

  ResultListener on_result_;     ///< if set, every call counts as a success
  std::vector<Address> rounds_;  ///< by way
};

/// A LockSubject, which is made anew from the build with the library once a run has needed that.
class ExtensibleLock final : public Subject {
 public:
  ExtensibleLock(std::shared_ptr<LockBuilds> builds, Sizing sizing, ResultListener on_result)
      : builds_(std::move(builds)),
        sizing_(std::move(sizing)),
        on_result_(std::move(on_result)),
        lock_(std::in_place, builds_->current, sizing_, on_result_) {}

  [[nodiscard]] const Shape& shape() const override { return lock_->shape(); }
  Pause start(int thread) override { return is_outdated_ ? Pause{} : lock_->start(thread); }
  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    return is_outdated_ ? Outcome{} : lock_->resume(thread, local, value, alternative);
  }
  [[nodiscard]] bool is_stale() const override { return is_outdated_ || lock_->is_stale(); }
  [[nodiscard]] std::set<Value> constants() const override { return lock_->constants(); }

  void refresh() override {
    if (std::exchange(is_outdated_, false)) lock_.emplace(builds_->current, sizing_, on_result_);
    lock_->refresh();
  }

  bool extend() override {
    if (const auto build = std::exchange(builds_->build_with_library, {})) {
      builds_->earlier = std::exchange(builds_->current, build(builds_->current->interface));
      is_outdated_ = true;
    }
    return is_outdated_;
  }

 private:
  std::shared_ptr<LockBuilds> builds_;
  Sizing sizing_;
  ResultListener on_result_;
  std::optional<LockSubject> lock_;
  bool is_outdated_ = false;
};

}  // namespace

std::unique_ptr<Subject> lock_subject(std::shared_ptr<LockBuilds> builds, const Sizing& sizing,
                                      ResultListener on_result) {
  return std::make_unique<ExtensibleLock>(std::move(builds), sizing, std::move(on_result));
}

}  // namespace lockcheck::checker
