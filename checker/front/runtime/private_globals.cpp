#include <bit>
#include <lockcheck/checker/front/runtime/private_globals.hpp>

namespace lockcheck::checker {
namespace {

/// A loop is long once it has passed so many different local states with only private accesses.
constexpr std::size_t kStatesOfLongLoop = 1000;
/// The elements of a table are each used only now and then. They would make every local state large.
constexpr int kLeastAccesses = 32;
constexpr std::size_t kMostGlobals = 64;

}  // namespace

bool PrivateGlobals::learn(int thread, const Pause& pause, Address global, int bytes) {
  const Action& action = pause.action;
  Streak& streak = streaks_[thread];
  bool is_private = action.order == Order::plain && (action.kind == Kind::load || action.kind == Kind::store);
  if (touches_value(action.kind)) {
    uses_.resize(std::max(uses_.size(), std::size_t(action.location) + 1));
    Use& use = uses_[action.location];
    use = {global, bytes, use.threads | thread_bit(thread), use.is_written || action.kind != Kind::load};
    is_private = is_private && (!use.is_written || std::has_single_bit(use.threads));
  }
  bool has_learnt = false;
  if (is_private) {
    streak.states.insert(std::hash<std::string>{}(pause.local));
    ++streak.accesses[action.location];
    if (streak.states.size() < kStatesOfLongLoop) return false;
    for (const auto& [location, accesses] : streak.accesses)
      has_learnt = (accesses >= kLeastAccesses && adopt(thread, uses_[location])) || has_learnt;
  }
  if (!streak.accesses.empty()) streak = {};
  return has_learnt;
}

bool PrivateGlobals::adopt(int thread, const Use& use) {
  const int owner = !use.is_written && !refuted_.contains({use.global, kAnyReader}) ? kAnyReader : thread;
  if (use.global == 0 || globals_.size() == kMostGlobals || refuted_.contains({use.global, owner}) ||
      (owner == thread && use.threads != thread_bit(thread)))
    return false;
  return globals_.try_emplace(use.global, Global{owner, std::string(pointer_to(use.global), use.bytes)}).second;
}

bool PrivateGlobals::release(Address address, std::size_t bytes) {
  return std::erase_if(globals_, [&](const auto& entry) {
           const auto& [start, global] = entry;
           if (start >= address + bytes || start + global.initial.size() <= address) return false;
           global.initial.copy(pointer_to(start), global.initial.size());
           refuted_.emplace(start, global.owner);
           return true;
         }) > 0;
}

void PrivateGlobals::forget_uses() {
  uses_.clear();
  streaks_ = {};
}

bool PrivateGlobals::allows(int thread, Address address, std::size_t bytes, bool writes) const {
  const auto next = globals_.upper_bound(address);
  if (next == globals_.begin()) return false;
  const auto& [start, global] = *std::prev(next);
  return address + bytes <= start + global.initial.size() &&
         (global.owner == thread || (global.owner == kAnyReader && !writes));
}

void PrivateGlobals::reset() const {
  for (const auto& [start, global] : globals_) global.initial.copy(pointer_to(start), global.initial.size());
}

void PrivateGlobals::save(int thread, std::string& state) const {
  for (const auto& [start, global] : globals_) {
    if (global.owner == thread) state.append(pointer_to(start), global.initial.size());
  }
}

void PrivateGlobals::restore(int thread, std::string_view& state) const {
  for (const auto& [start, global] : globals_) {
    if (global.owner == thread) state.remove_prefix(state.copy(pointer_to(start), global.initial.size()));
  }
}

}  // namespace lockcheck::checker
