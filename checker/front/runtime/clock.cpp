#include <cstring>
#include <lockcheck/checker/front/runtime/clock.hpp>

namespace lockcheck::checker {
namespace {

/// How far the clock leaps, in nanoseconds: an odd number, and about 55 hours.
constexpr Value kLeap = 200'000'000'000'001;
/// Only a replay gets this far. A few more leaps would overflow a count of nanoseconds.
constexpr Value kMostElapsed = 30'000 * kLeap;
/// How much later the twin's clock is. As whole seconds and a multiple of 1024, it makes both runs round a difference
/// of two readings alike.
constexpr Value kTwinLater = 2001 * 1024 * Value{1'000'000'000};
/// Extraction follows this many leaps for each of the bound `samples`.
constexpr Value kLeapsPerSample = 8;
/// After so many readings in a row the next one is a step, so that a loop which only reads the clock yields.
constexpr int kMostIdleReadings = 16;

/// Any later sleep counts as a leap, so that a loop of sleeps has few states.
constexpr int kExactSleeps = 2;

/// The last byte of a local state. If it has a twin, that and a Trailer come before.
enum Mark : char { kHasTwin = 1, kAtReading = 2 };

bool is_reading(const Pause& pause) { return pause.origin.verb == kReadsClock; }

bool do_the_same(const Outcome& one, const Outcome& other) {
  return one.written == other.written && one.events == other.events && one.next.action == other.next.action &&
         one.next.standing == other.next.standing;
}

}  // namespace

Clock::Clock(const Shape& shape) : shape_(shape), must_be_shared_(shape.bounds[kClocksBound].limit == 1) {}

Pause Clock::start(Pause bare) const { return packed(std::move(bare), {}, {}); }

Value Clock::later(Value time, Value by) {
  return std::min(std::min(time, kMostElapsed) + std::min(by, kMostElapsed), kMostElapsed);
}

void Clock::Twins::go_on_from(Time before) {
  time = twin ? before : Time{};
  const Value to_deadline = outcome.waited_until - std::min(outcome.waited_until, kStart + time.elapsed);
  if (!twin || (outcome.slept == 0 && to_deadline <= time.owed)) return;
  const bool is_exact = time.sleeps < kExactSleeps;
  time.sleeps += is_exact ? 1 : 0;
  const Value slept = is_exact ? later(time.owed, outcome.slept) : std::max({Value{time.owed}, outcome.slept, kLeap});
  time.owed = later(std::max(slept, to_deadline), 0);
}

Pause Clock::packed(Pause pause, const std::optional<std::string>& twin, Time time) const {
  if (twin) {
    const Trailer trailer{time, std::uint32_t(twin->size())};
    pause.local.append(*twin).append(reinterpret_cast<const char*>(&trailer), sizeof trailer);
    pause.is_far = time.elapsed > kLeapsPerSample * Value(shape_.bounds[kSamplesBound].limit) * kLeap;
  }
  pause.local += char((twin ? kHasTwin : 0) | (is_reading(pause) ? kAtReading : 0));
  if (is_reading(pause))
    pause.action = {.kind = location_ == kNowhere ? Kind::local : Kind::update,
                    .location = location_,
                    .is_bookkeeping = true,
                    .alternatives = kClockReadings};
  return pause;
}

std::optional<Clock::Twins> Clock::step(std::string_view local, std::optional<std::string_view> twin, Value value,
                                        Value twin_value, int alternative, const Run& run) {
  std::optional<Outcome> outcome = run(local, value, alternative);
  std::optional<Outcome> other = twin ? run(*twin, twin_value, alternative) : std::nullopt;
  if (twin && (outcome && other ? !do_the_same(*outcome, *other) : outcome || other)) must_be_shared_ = true;
  if (!outcome) return std::nullopt;
  Twins twins{std::move(*outcome), {}};
  if (other && other->next.local != twins.outcome.next.local) twins.twin = std::move(other->next.local);
  return twins;
}

Clock::Twins Clock::read(const Twins& from, bool leaps, const Run& run) {
  const std::string& local = from.outcome.next.local;
  const Value elapsed = later(from.time.elapsed, std::max(Value{from.time.owed}, leaps ? kLeap : 0));
  Twins next =
      step(local, from.twin ? *from.twin : local, kStart + elapsed, kStart + kTwinLater + elapsed, 0, run).value();
  next.go_on_from({elapsed, 0, from.time.sleeps});
  next.outcome.slept = later(next.outcome.slept, from.outcome.slept);
  next.outcome.events.add(from.outcome.events);
  next.outcome.written = from.outcome.written;
  next.outcome.remark = from.outcome.remark;
  next.outcome.takes_stamp = from.outcome.takes_stamp;
  next.outcome.printed.insert(0, from.outcome.printed);
  return next;
}

std::optional<Outcome> Clock::resume(std::string_view local, Value value, int alternative, const Run& run) {
  const char mark = local.back();
  local.remove_suffix(1);
  Trailer trailer{};
  std::optional<std::string_view> twin;
  if ((mark & kHasTwin) != 0) {
    std::memcpy(&trailer, &local[local.size() - sizeof trailer], sizeof trailer);
    twin = local.substr(local.size() - sizeof trailer - trailer.twin_bytes, trailer.twin_bytes);
    local.remove_suffix(sizeof trailer + trailer.twin_bytes);
  }
  std::optional<Twins> now;
  if ((mark & kAtReading) == 0) {
    now = step(local, twin, value, value, alternative, run);
    if (!now) return std::nullopt;
    now->go_on_from(trailer.time);
  } else {
    const bool leaps = alternative == kClockLeaps;
    if (!leaps && trailer.time.owed >= kLeap) return std::nullopt;
    if (location_ != kNowhere) {
      const Value time = later(value, leaps ? kLeap : 0);
      now = step(local, {}, time, 0, 0, run).value();
      if (leaps) now->outcome.written = time;
    } else {
      Twins before{{}, std::optional<std::string>(twin), trailer.time};
      before.outcome.next.local = local;
      now = read(before, leaps, run);
    }
    now->outcome.remark = leaps                   ? "much time has passed"
                          : trailer.time.owed > 0 ? "only its wait has passed"
                                                  : "no time has passed";
    if (!leaps) now->outcome.events.add(Event::spurious);
  }
  // A reading needs no step if the thread holds no earlier one, or if the outcome is the same whether time leaps or
  // not.
  for (int readings = 0; !must_be_shared_ && is_reading(now->outcome.next) && readings < kMostIdleReadings;
       ++readings) {
    Twins stood = read(*now, false, run);
    if (now->twin) {
      const Twins leapt = read(*now, true, run);
      if (stood.twin || leapt.twin || stood.outcome.next.local != leapt.outcome.next.local ||
          !do_the_same(stood.outcome, leapt.outcome))
        break;
    }
    stood.outcome.takes_stamp = stood.outcome.takes_stamp || !now->twin;
    now = std::move(stood);
  }
  now->outcome.next = packed(std::move(now->outcome.next), now->twin, now->time);
  return std::move(now->outcome);
}

}  // namespace lockcheck::checker
