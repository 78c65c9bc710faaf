#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/front/classes/client_steps.hpp>
#include <lockcheck/checker/front/classes/rerunner.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

/// A loop over threads comes back to one line and variable at most twice per thread; more is a wait loop.
constexpr int kMaxRepeatsInOneState = 2 * kMaxThreads + 1;
constexpr std::size_t kMaxAccessesInOneState = 4096;
constexpr int kMaxSilentRounds = 100'000;
constexpr const char* kNotDeterministic = "step is not deterministic: given the same values, it made other accesses";

std::string at(Site site) { return site.line == 0 ? "" : fmt::format(" ({}:{})", site.file, site.line); }

}  // namespace

Rerunner::Rerunner(const Definition& definition, const Sizing& sizing, Shape& shape)
    : shape_(shape), bound_overrides_(sizing.bounds), guard_(definition.heap_log().guard), env_(*this, shape.cast) {
  shape_.has_first_wording = sizing.has_first_wording;
  const int count = specs::instances_for(shape.use);
  for (int instance = 0; instance < count; ++instance) {
    std::optional<Env::Scope> scope;
    if (count > 1) scope.emplace(env_, shape_.section_names.emplace_back(kInstanceNames[instance]));
    construct(definition);
  }
  for (const std::string& name : env_.parameter_names()) add_once(shape_.parameters, name);
  for (const auto& given : sizing.parameters) require_known("parameter", given.first, shape_.parameters);
  mode_ = Mode::stepping;
}

void Rerunner::construct(const Definition& definition) {
  std::unique_ptr<Instance> instance;
  HeapLog& log = definition.heap_log();
  auto lasting = log.blocks;
  const bool was_on = std::exchange(log.is_on, true);
  HeapLog::own().of_plugin = &log == &HeapLog::own() ? nullptr : &log;
  const auto switch_off = [was_on](HeapLog* on) {
    on->is_on = was_on;
    HeapLog::own().of_plugin = nullptr;
  };
  std::unique_ptr<HeapLog, decltype(switch_off)> logging(&log, switch_off);
  const auto problem = blamed(sandbox_.run([&] { instance = definition.create(env_); }));
  logging.reset();
  raise_rejection();
  if (problem) throw InputError("the protocol's constructor " + *problem);
  locals_.push_back(instance->local());
  std::vector<Region> not_followed = locals_;
  not_followed.push_back({instance.get(), 0, nullptr});  // it holds the Local too
  for (const std::string_view block : reachable_blocks(log, {instance->bytes(), definition.statics}, not_followed))
    constants_.emplace_back(block, block);
  // Only the blocks that statics point to outlive this instance. The checker may free the others without passing the
  // plug-in's hooks, and a stale entry would make the next block at that address seem to be the protocol's.
  for (const std::string_view block : reachable_blocks(log, {definition.statics}, not_followed))
    lasting.emplace(reinterpret_cast<std::uintptr_t>(block.data()), block.size());
  std::erase_if(log.blocks, [&](const auto& block) { return !lasting.contains(block.first); });
  constants_.emplace_back(instance->bytes(), instance->bytes());
  instances_.push_back(std::move(instance));
}

std::optional<std::string> Rerunner::blamed(std::optional<std::string> problem) {
  const char* const fault = guard_.end();
  return fault != nullptr ? fault : std::move(problem);
}

template <class Code>
std::optional<std::string> Rerunner::guarded(Code code) {
  guard_.begin();
  try {
    return blamed(sandbox_.run(code));
  } catch (...) {
    guard_.end();
    throw;
  }
}

Rerunner::Result Rerunner::step(int thread, Call call, History& history, Outcome& outcome) {
  thread_ = thread;
  history_ = &history;
  outcome_ = &outcome;
  freed_ = call.freed;
  loop_depth_ = 0;
  refused_ = false;
  touches_.clear();
  Result result;
  if (auto problem = guarded([&] { result.next = instances_[call.instance]->step(call.state, thread); })) {
    outcome.next.action = {.kind = Kind::breakdown};
    outcome.next.origin = {};
    outcome.next.message = std::move(*problem);
  }
  raise_rejection();
  if (result.next && !history.exhausted()) throw InputError(kNotDeterministic);
  if (std::ranges::any_of(constants_, [](const auto& memory) { return memory.first != memory.second; })) {
    throw InputError(
        "step is not deterministic: it changes an ordinary member of the protocol, or what one points to, which the "
        "checker cannot see. "
        "Keep shared state in Atomic or Plain, and a thread's own in Local or PerThread");
  }
  result.refused = refused_;
  return result;
}

std::optional<std::string> Rerunner::judge(int invariant, const Snapshot& instant) {
  Outcome stopped;
  outcome_ = &stopped;
  instant_ = &instant;
  mode_ = Mode::judging;
  bool holds = true;
  const auto problem = guarded([&] {
    if (invariant == kFinalCheck) return instances_[0]->finally();
    holds = invariants_[invariant]();
  });
  mode_ = Mode::stepping;
  outcome_ = nullptr;
  raise_rejection();
  if (problem) throw InputError((invariant == kFinalCheck ? "finally() " : "an invariant ") + *problem);
  if (stopped.next.action.kind == Kind::failure) return stopped.next.message + at(stopped.next.origin.site);
  if (holds) return std::nullopt;
  return shape_.invariants[invariant];
}

void Rerunner::initialise_locals(int thread) {
  const auto problem = guarded([&] {
    for (const auto& initialise : initialisers_) initialise(thread);
  });
  if (problem) throw InputError("the initialiser of a PerThread " + *problem);
  reset_call_locals();
}

void Rerunner::save_locals(std::string& into) const {
  for (const Region& region : locals_) {
    region.clear_padding(region.bytes);
    into.append(static_cast<const char*>(region.bytes), region.size);
  }
}

std::size_t Rerunner::restore_locals(std::string_view from) {
  std::size_t used = 0;
  for (const Region& region : locals_) used += from.copy(static_cast<char*>(region.bytes), region.size, used);
  return used;
}

void Rerunner::require_construction(const std::string& what) {
  if (mode_ != Mode::constructing) reject(what + " must be a member of the protocol, not be made in step");
}

LocationId Rerunner::declare(Location location) {
  require_construction("'" + location.name + "'");
  if (std::ranges::find(shape_.locations, location.name, &Location::name) != shape_.locations.end()) {
    reject("two variables are named '" + location.name + "'");
  }
  if (location.text && !shape_.has_first_wording) {
    location.text = [typed = std::move(location.text)](Value value) {
      std::string text = typed(value);
      return text == std::to_string(value) ? word_text(value) : text;
    };
  }
  shape_.locations.push_back(std::move(location));
  return LocationId(shape_.locations.size()) - 1;
}

void Rerunner::declare_local(Region region, std::function<void(int)> initialise) {
  require_construction("a PerThread");
  locals_.push_back(region);
  initialisers_.push_back(std::move(initialise));
}

void Rerunner::declare_invariant(const std::string& name, std::function<bool()> holds) {
  require_construction("an Invariant");
  if (!instances_.empty()) return;
  const auto is_rival = [&](const specs::Property& property) {
    return property.is_by_default && property.name == name;
  };
  if (std::ranges::count(shape_.invariants, name) > 0 || std::ranges::any_of(specs::kProperties, is_rival))
    reject("two properties are named '" + name + "'");
  if (invariants_.size() == kMaxInvariants) reject(fmt::format("a protocol has at most {} invariants", kMaxInvariants));
  // Every use knows the invariant by one name, though only `rounds` checks it.
  shape_.invariants.push_back(name.substr(shape_.section_names.empty() ? 0 : name.find('.') + 1));
  invariants_.push_back(std::move(holds));
}

int Rerunner::declare_bound(const std::string& name, int limit) {
  require_construction("a Bound");
  if (std::ranges::count(shape_.bounds.begin(), shape_.bounds.begin() + kBuiltInBounds, name, &NamedBound::name) > 0) {
    reject("the bound '" + name + "' is built in; choose another name");
  }
  const auto known = std::ranges::find(shape_.bounds, name, &NamedBound::name);
  if (!instances_.empty() && known != shape_.bounds.end()) return int(known - shape_.bounds.begin());
  if (shape_.bounds.size() == kMaxBounds) {
    reject(fmt::format("a protocol has at most {} bounds", kMaxBounds - kBuiltInBounds));
  }
  const auto given = bound_overrides_.find(name);
  shape_.bounds.push_back({name, given == bound_overrides_.end() ? limit : given->second});
  return int(shape_.bounds.size()) - 1;
}

Reply Rerunner::perform_outside_step(const Action& action, const Origin& origin) {
  if (mode_ == Mode::judging) {
    if (action.kind != Kind::load || action.may_block)
      reject("an invariant or finally() may only load" + at(origin.site));
    const std::optional<Value> value = instant_->value(action.location);
    if (!value) sandbox_.escape();
    return {*value, 0};
  }
  if (action.kind > Kind::fence) reject("a constructor can neither wait, wake nor choose" + at(origin.site));
  last_location_ = action.location;
  return {action.kind == Kind::fence ? 0 : shape_.locations[action.location].initial, 0};
}

void Rerunner::require_progress(LocationId location, Site site) {
  const auto repeats = std::ranges::count_if(
      touches_, [&](Touch touch) { return touch.location == location && touch.line == site.line; });
  if (repeats >= kMaxRepeatsInOneState || touches_.size() >= kMaxAccessesInOneState) {
    break_down(
        "loops without end inside one state; in place of a wait loop, return to the same state, as with spin(state)",
        site);
  }
}

Reply Rerunner::perform(const Action& action, const Origin& origin) {
  if (mode_ != Mode::stepping) return perform_outside_step(action, origin);
  // Waking a futex uses only its address.
  const bool touches =
      action.location != kNowhere && (action.kind != Kind::wake || action.key.channel == Channel::condition);
  if (freed_ != kNowhere && touches && action.kind != Kind::sleep) {
    const bool is_freed =
        perform_in_step({.kind = Kind::load, .location = freed_, .order = Order::plain}, {"use", origin.site}).value !=
        0;
    remark(is_freed ? "uses the lock, which is freed" : "uses the lock", false);
    if (is_freed)
      fail("use after free: the lock was freed, and with it " + shape_.locations[action.location].name, origin.site);
  }
  return perform_in_step(action, origin);
}

Reply Rerunner::perform_in_step(const Action& action, const Origin& origin) {
  if (history_->exhausted()) {
    require_progress(action.location, origin.site);
    history_->add_pending(action);
    stop(action, origin);
  }
  History::Access access{};
  if (!history_->read(&access, sizeof access) || access.kind != action.kind || access.location != action.location) {
    reject(kNotDeterministic + at(origin.site));
  }
  touches_.push_back({action.location, origin.site.line});
  return {access.value, access.alternative};
}

void Rerunner::wrote(Value value) {
  if (mode_ == Mode::constructing) {
    shape_.locations[last_location_].initial = value;
  } else if (history_->exhausted()) {
    outcome_->written = value;
  }
}

void Rerunner::remark(const char* text, bool spurious) {
  if (mode_ != Mode::stepping || !history_->exhausted()) return;
  outcome_->remark = text;
  if (spurious) outcome_->events.add(Event::spurious);
}

void Rerunner::refuse() {
  if (mode_ != Mode::stepping) reject("a constructor must not block");
  refused_ = true;
  sandbox_.escape();
}

void Rerunner::checkpoint(std::size_t at, bool done, Region carried) {
  history_->truncate(at);
  history_->append(&done, sizeof done);
  carried.clear_padding(carried.bytes);
  history_->append(carried.bytes, carried.size);
  for (const Region& region : locals_) {
    region.clear_padding(region.bytes);
    history_->append(region.bytes, region.size);
  }
}

void Rerunner::repeat(Region carried, Site site, bool (*body)(void*), void* context) {
  if (mode_ != Mode::stepping) reject("only step may use a Part or a blocking object" + at(site));
  const std::size_t start = history_->cursor();
  const std::size_t touches_before = touches_.size();
  bool done = false;
  if (history_->exhausted()) {
    require_progress(kNowhere, site);
    checkpoint(start, done, carried);
  } else {
    bool whole = history_->read(&done, sizeof done) && history_->read(carried.bytes, carried.size);
    for (const Region& region : locals_) whole = whole && history_->read(region.bytes, region.size);
    if (!whole) reject(kNotDeterministic);
  }
  ++loop_depth_;
  for (int rounds = 0; !done; ++rounds) {
    if (rounds == kMaxSilentRounds) break_down("runs in an endless loop that makes no shared access", site);
    done = body(context);
    if (!history_->exhausted()) reject(kNotDeterministic);
    checkpoint(start, done, carried);
    touches_.resize(touches_before);
  }
  --loop_depth_;
  touches_.push_back({kNowhere, site.line});
}

void Rerunner::warn(const char* message, Site site) { shape_.warnings.insert(message + at(site)); }

void Rerunner::fail(const std::string& message, Site site) {
  if (mode_ == Mode::constructing) reject("an assertion fails in the protocol's constructor: " + message + at(site));
  outcome_->next.message = message;
  stop({.kind = Kind::failure}, {"", site});
}

void Rerunner::cut_above(int bound, long long value, Site site) {
  if (mode_ != Mode::stepping || value <= shape_.bounds[bound].limit) return;
  stop({.kind = Kind::cut, .count = bound}, {"", site});
}

void Rerunner::doorway_done() {
  // The doorway of a lock that is used as a part does not end the doorway of the protocol that uses it.
  if (mode_ == Mode::stepping && history_->exhausted() && loop_depth_ == 0) outcome_->events.add(Event::doorway);
}

void Rerunner::set_interrupts_off(bool off) {
  if (shape_.traits.scheduler.processors == 0) reject("to disable interrupts, declare traits.scheduler.processors");
  if (history_->exhausted()) outcome_->next.standing.interrupts_off = off;
}

void Rerunner::require_thread(int me, Site site) {
  if (mode_ != Mode::stepping) reject("only step may use a PerThread; give it an initialiser instead" + at(site));
  if (me != thread_) fail(fmt::format("thread {} uses the PerThread of thread {}", thread_, me), site);
}

Phase Rerunner::phase(int thread, Site site) {
  if (mode_ != Mode::judging) reject("only an invariant may ask for a thread's phase" + at(site));
  if (thread < 0 || thread >= shape_.threads()) fail(fmt::format("there is no thread {}", thread), site);
  return instant_->phase(thread);
}

void Rerunner::stop(const Action& action, const Origin& origin) {
  outcome_->next.action = action;
  outcome_->next.origin = origin;
  sandbox_.escape();
}

void Rerunner::break_down(std::string message, Site site) {
  outcome_->next.message = std::move(message);
  stop({.kind = Kind::breakdown}, {"", site});
}

void Rerunner::reject(std::string message) {
  rejection_ = std::move(message);
  sandbox_.escape();
}

void Rerunner::raise_rejection() {
  if (!rejection_.empty()) throw InputError(std::exchange(rejection_, {}));
}

}  // namespace lockcheck::checker
