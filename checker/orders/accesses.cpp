#include <algorithm>
#include <cstring>
#include <lockcheck/checker/orders/accesses.hpp>

namespace lockcheck::checker {
namespace {

std::string last_name_in(std::string name) {
  while (name.ends_with(']') && name.find('[') != std::string::npos) name.erase(name.rfind('['));
  return name.substr(name.find_last_of(".>: ") + 1);
}

/// An added fence is a step of its own, and the events of the access before it are put off until that step. A local
/// state is the real one with a suffix. At an added fence the real part is still the state before the access, and the
/// suffix holds the value that the access read.
class RewrittenSubject final : public SubjectWrapper {
 public:
  RewrittenSubject(std::unique_ptr<Subject> real, const Rewrites& rewrites, std::set<SourceAccess>& seen)
      : SubjectWrapper(*real),
        real_(std::move(real)),
        rewrites_(rewrites),
        seen_(seen),
        has_fences_(std::ranges::any_of(rewrites, [](const auto& entry) { return entry.second.is_fenced_after; })) {}

  Pause start(int thread) override { return rewrite(real_->start(thread)); }

  std::optional<Outcome> resume(int thread, const std::string& local, Value value, int alternative) override {
    Suffix suffix;
    const std::string real = local.substr(0, local.size() - (has_fences_ ? sizeof suffix : 0));
    if (has_fences_) std::memcpy(static_cast<void*>(&suffix), &local[real.size()], sizeof suffix);
    std::optional<Outcome> outcome = suffix.is_at_fence != 0
                                         ? real_->resume(thread, real, suffix.value, suffix.alternative)
                                         : real_->resume(thread, real, value, alternative);
    if (!outcome) return outcome;
    if (suffix.fence != 0 && suffix.is_at_fence == 0) {
      Pause fence = fences_[suffix.fence - 1];
      fence.local = with(real, {value, suffix.fence, std::int16_t(alternative), 1});
      return Outcome{.written = outcome->written,
                     .events = outcome->events.has(Event::spurious) ? Events{Event::spurious} : Events{},
                     .remark = outcome->remark,
                     .printed = "",
                     .next = std::move(fence)};
    }
    if (suffix.is_at_fence != 0) std::tie(outcome->written, outcome->remark) = std::pair(std::nullopt, "");
    outcome->next = rewrite(std::move(outcome->next));
    return outcome;
  }

 private:
  struct Suffix {
    Value value = 0;
    std::uint32_t fence = 0;  ///< that follows the access, counted from 1
    std::int16_t alternative = 0;
    std::int16_t is_at_fence = 0;
  };
  static_assert(std::has_unique_object_representations_v<Suffix>);

  static std::string with(std::string local, const Suffix& suffix) {
    return local.append(reinterpret_cast<const char*>(&suffix), sizeof suffix);
  }

  /// Barriers, futex calls and the checker's own accesses have no order that the user could write.
  [[nodiscard]] std::optional<SourceAccess> access_at(const Pause& pause) const {
    const Action& action = pause.action;
    if ((action.kind > Kind::modify && action.kind != Kind::fence) || action.fenced || action.may_block)
      return std::nullopt;
    if (shape().checked && pause.origin.site.line == 0) return std::nullopt;  // the library's
    const Location* const location = action.kind == Kind::fence ? nullptr : &shape().locations[action.location];
    if (location != nullptr && (location->is_hidden || location->is_clock || location->is_incidental))
      return std::nullopt;
    return SourceAccess{pause.origin.site.file,
                        pause.origin.site.line,
                        pause.origin.verb,
                        location == nullptr ? "" : last_name_in(location->name),
                        action.kind,
                        action.order,
                        action.may_fail ? action.failure_order : Order::plain};
  }

  std::uint32_t fence_after(const Pause& access) {
    const auto is_same = [&](const Pause& fence) {
      const Site site = access.origin.site;
      return fence.standing == access.standing && fence.origin.site.line == site.line &&
             std::strcmp(fence.origin.site.file, site.file) == 0;
    };
    const auto number = std::uint32_t(std::ranges::find_if(fences_, is_same) - fences_.begin());
    if (number == fences_.size())
      fences_.push_back({"",
                         {.kind = Kind::fence, .order = Order::seq_cst},
                         access.standing,
                         {.verb = "added fence", .site = access.origin.site, .state = access.origin.state},
                         ""});
    return number + 1;
  }

  Pause rewrite(Pause pause) {
    Suffix suffix;
    if (const auto access = is_stale() ? std::nullopt : access_at(pause)) {
      seen_.insert(*access);
      if (const auto found = rewrites_.find(*access); found != rewrites_.end()) {
        pause.action.order = found->second.order.value_or(pause.action.order);
        pause.action.failure_order = found->second.failure_order.value_or(pause.action.failure_order);
        suffix.fence = found->second.is_fenced_after ? fence_after(pause) : 0;
      }
    }
    if (has_fences_) pause.local = with(std::move(pause.local), suffix);
    return pause;
  }

  std::unique_ptr<Subject> real_;
  const Rewrites& rewrites_;
  std::set<SourceAccess>& seen_;
  bool has_fences_;
  std::vector<Pause> fences_;
};

}  // namespace

SubjectFactory rewritten(const SubjectFactory& factory, const Rewrites& rewrites, std::set<SourceAccess>& seen) {
  return [&](const Sizing& sizing) { return std::make_unique<RewrittenSubject>(factory(sizing), rewrites, seen); };
}

}  // namespace lockcheck::checker
