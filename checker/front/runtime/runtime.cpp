#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/front/runtime/runtime.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kInterruption = "a signal that interrupts a wait, as with --eintr";
constexpr const char* kWaitsInBlock = "waits or sleeps in an atomic block, where no other thread can run";
constexpr int kMostStepsInBlock = 1000;

}  // namespace

void Runtime::begin(int thread, const ThreadRecord& record, std::string_view history, Outcome& outcome, Value guess) {
  thread_ = thread;
  record_ = record;
  history_.reset(history);
  outcome_ = &outcome;
  refused_ = false;
  guess_ = guess;
  unset_read_.reset();
  copies_unset_ = false;
  pauses_.begin();
}

void Runtime::pause() {
  // A program may wait for ever in a loop of pauses, so the loop must take steps.
  constexpr std::size_t kPausesPerStep = 64;
  if (shape_.has_exit && (!history_.bytes().empty() || pauses_.count() == kPausesPerStep)) {
    perform({.kind = Kind::local}, {"keeps pausing", site()});
  } else if (!is_constructing() && pauses_.hurries(fiber())) {
    achieve(Event::hurried);
  }
  if (pauses_.has_overshot()) sandbox_.escape();
}

std::uint64_t Runtime::read_clock() {
  if (is_constructing()) return Clock::kStart;
  shape_.takes_samples = true;
  const Value time = perform({.kind = Kind::local}, {kReadsClock.data(), site()}).value;
  record_.has_read_clock = shape_.starts_threads;
  return time;
}

void Runtime::sleep(Value nanoseconds, Value deadline) {
  if (is_constructing() || (nanoseconds == 0 && deadline == 0)) return;
  if (record_.atomic_depth > 0) break_down(kWaitsInBlock);
  if (history_.exhausted()) {
    outcome_->slept = Clock::later(outcome_->slept, nanoseconds);
    outcome_->waited_until = std::max(outcome_->waited_until, deadline);
  }
  // If a lock's back-off moved the shared clock, no state of its wait would ever repeat.
  if (shared_clock_ == kNowhere || (deadline == 0 && !shape_.has_exit)) return;
  const Action passing{.kind = Kind::update, .location = shared_clock_, .is_bookkeeping = true};
  wrote(std::max(Clock::later(perform(passing, {"lets time pass", site()}).value, nanoseconds),
                 Clock::later(deadline, 0)));
}

bool Runtime::may_be_interrupted() {
  if (!sizing_.eintr && !is_constructing()) shape_.unchecked.emplace(kInterruption);
  return sizing_.eintr && !is_constructing();
}

Site Runtime::site() {
  Site site{"", 0};
  const auto is_outside_wrappers = [&](const Fiber::Call& call) {
    const Site outside = debug_.site_outside_wrappers(call.next_instruction);
    if (outside.line != 0 || site.line == 0) site = outside.line != 0 ? outside : debug_.site_of(call.next_instruction);
    return outside.line != 0;
  };
  fiber().find_call(is_outside_wrappers);
  return site;
}

std::string Runtime::place() {
  const Site here = site();
  return here.line == 0 ? "in a library" : "at " + file_and_line(here);
}

void Runtime::count_atomic_step(const Action& action) {
  if (action.kind == Kind::sleep) break_down(kWaitsInBlock);
  if (++record_.atomic_steps > kMostStepsInBlock)
    break_down("is still in an atomic block after " + with_commas(kMostStepsInBlock) + " steps, which is the limit");
}

Reply Runtime::perform(const Action& action, const Origin& origin) {
  if (is_constructing()) {
    if (action.kind == Kind::sleep) refuse();
    return {};
  }
  if (history_.exhausted()) {
    if (record_.atomic_depth > 0) count_atomic_step(action);
    history_.add_pending(action);
    stop(action, origin, {});
  }
  History::Access access{};
  history_.read(&access, sizeof access);
  last_action_ = action;
  last_alternative_ = access.alternative;
  return {access.value, access.alternative};
}

void Runtime::wrote(Value value) {
  if (!history_.exhausted()) return;
  outcome_->written = value;
  cells_.note_written(last_action_.location, value);
}

void Runtime::finish(const Origin& origin) {
  record_.marks.phase = Phase::finished;
  achieve(Event::succeeded);
  stop({.kind = Kind::stop}, origin, {});
}

void Runtime::drop_run(const char* phrase) {
  shape_.unchecked.emplace(phrase);
  stop({.kind = Kind::stop}, {"", site()}, {});
}

void Runtime::remark(const char* text, bool spurious) {
  if (!history_.exhausted()) return;
  outcome_->remark = text;
  if (spurious) outcome_->events.add(Event::spurious);
}

void Runtime::refuse() {
  if (is_constructing()) break_down("waits for ever");
  // Any later alternative is a time-out or the like, which is closed where there is no need to wait.
  if (record_.atomic_depth > 0 && last_action_.may_block && last_alternative_ == 0) break_down(kWaitsInBlock);
  refused_ = true;
  sandbox_.escape();
}

void Runtime::fail(const std::string& message, Site site) { stop({.kind = Kind::failure}, {"", site}, message); }

void Runtime::warn(const char* message, Site site) {
  shape_.warnings.insert(message + (site.line == 0 ? "" : " at " + file_and_line(site)));
}

void Runtime::ask_to_learn(int lesson) {
  outcome_->next.lesson = lesson;
  break_down("compares the address of a freed block");
}

void Runtime::break_down(const std::string& message) { stop({.kind = Kind::breakdown}, {"", site()}, message); }

void Runtime::break_down_on_missing(const char* verb, const std::string& symbol) {
  // The compiler's library may be newer than the one that is loaded.
  const bool is_standard = symbol.starts_with("_ZSt") || symbol.starts_with("_ZNSt") || symbol.starts_with("_ZNKSt") ||
                           symbol.starts_with("__cxa_") || symbol.starts_with("lockcheck_atomic");
  break_down(std::string(verb) + " " + readable_name(symbol) +
             (is_standard ? ", which cannot be modelled" : ", which is not defined. Add its file with --source"));
}

void Runtime::stop(const Action& action, const Origin& origin, std::string message) {
  outcome_->next.action = action;
  outcome_->next.origin = origin;
  outcome_->next.message = std::move(message);
  sandbox_.escape();
}

}  // namespace lockcheck::checker
