#include <algorithm>
#include <lockcheck/specs/client.hpp>
#include <utility>

namespace lockcheck::specs {
namespace {

/// A thread must release the lock in the end, whatever it chooses. So it makes only so many further calls in a round.
constexpr int kMostFurtherCalls = 3;

constexpr bool has_bit(std::uint64_t set, int bit) { return ((set >> unsigned(bit)) & 1U) != 0; }
constexpr bool is_readers(Mode mode) { return mode == Mode::shared || mode == Mode::optimistic; }

int top_slot(const ClientState& state) {
  int slot = kMostSlots - 1;
  while (slot >= 0 && state.held[slot] == 0) --slot;
  return slot;
}

}  // namespace

Client::Client(std::vector<Way> ways, Use use, int permits)
    : ways_(std::move(ways)), use_(use), permits_(permits), converts_(use == Use::rounds || use == Use::churn) {
  has_letting_go_ = converts_ && std::ranges::any_of(ways_, &Way::may_let_go);
  has_data_ = has_letting_go_ || (converts_ && std::ranges::count(ways_, Mode::optimistic, &Way::mode) > 0);
}

std::vector<std::string> Client::left_out() const {
  const bool has_conversions = std::ranges::any_of(ways_, [](const Way& way) { return way.follows != 0; });
  const std::string under_use = " with --use " + std::string(name_of(use_));
  std::vector<std::string> phrases;
  if (has_conversions) {
    phrases.push_back(converts_
                          ? "more than " + std::to_string(kMostFurtherCalls) + " upgrades and downgrades in one round"
                          : "upgrades and downgrades" + under_use);
  }
  if (!converts_ && std::ranges::count(ways_, Mode::optimistic, &Way::mode) > 0)
    phrases.push_back("optimistic reads" + under_use);
  if (use_ == Use::recursive)
    phrases.push_back("taking the lock again more than " + std::to_string(kMostFurtherCalls) +
                      " times in one round, or to a depth above " + std::to_string(kMostSlots));
  if (use_ == Use::nested) phrases.emplace_back("taking the second lock more than once while the first is held");
  return phrases;
}

Mode Client::mode_in(const ClientState& state, int slot) const {
  return state.held[slot] == 0 ? Mode::none : ways_[state.held[slot] - 1].mode;
}

bool Client::is_between_rounds(const ClientState& state) {
  return top_slot(state) < 0 && state.doing.kind == Deed::nothing;
}

void Client::add_ways_in(int thread, int slot, std::vector<Deed>& choices) const {
  const Mode weakest = converts_                            ? Mode::optimistic
                       : use_ == Use::recursive && slot > 0 ? Mode::exclusive
                                                            : Mode::shared;
  for (std::size_t index = 0; index < ways_.size(); ++index) {
    const Way& way = ways_[index];
    if (way.follows == 0 && way.mode >= weakest && has_bit(way.threads, thread))
      choices.push_back({Deed::acquire, std::uint8_t(slot), std::uint8_t(index)});
  }
}

void Client::add_further_calls(const ClientState& state, int thread, std::vector<Deed>& choices) const {
  if (state.further_calls == (use_ == Use::nested ? 1 : kMostFurtherCalls)) return;
  const int top = top_slot(state);
  if (top + 1 < slots_for(use_) && (use_ == Use::nested || mode_in(state, top) == Mode::exclusive))
    add_ways_in(thread, top + 1, choices);
  for (std::size_t index = 0; converts_ && index < ways_.size(); ++index) {
    if (has_bit(ways_[index].follows, state.held[0] - 1) && has_bit(ways_[index].threads, thread))
      choices.push_back({Deed::acquire, 0, std::uint8_t(index)});
  }
}

// The first choice is always the plainest, and saved schedules rely on the order.
void Client::list_choices(const ClientState& state, int thread, std::vector<Deed>& choices) const {
  choices.clear();
  const int top = top_slot(state);
  if (state.due != Deed::nothing) {
    choices.push_back({state.due});
  } else if (top < 0) {
    add_ways_in(thread, 0, choices);
    if (use_ == Use::churn) choices.push_back({Deed::end_thread});
    if (choices.empty()) choices.push_back({Deed::finish});  // the use leaves this thread no call
  } else {
    for (int slot = top; slot >= (use_ == Use::nested ? 0 : top); --slot) {
      if (state.held[slot] != 0)
        choices.push_back({Deed::release, std::uint8_t(slot), std::uint8_t(state.held[slot] - 1)});
    }
    if (use_ == Use::free && state.ending == Deed::nothing) choices.push_back({Deed::let_go});
    add_further_calls(state, thread, choices);
  }
}

Events Client::passing(Event event, Mode mode, int slot) const {
  Events events{event};
  if (mode != Mode::exclusive) events.add(Event::shared);
  events.section = std::uint8_t(instance_in(slot, use_));
  return events;
}

Events Client::begin(ClientState& state, Deed deed) const {
  const Mode mode = mode_in(state, deed.slot);
  const bool holds_any = top_slot(state) >= 0;
  state.doing = deed;
  state.due = Deed::nothing;
  if (deed.kind == Deed::release) {
    state.held[deed.slot] = 0;
    return mode == Mode::optimistic ? Events{Event::began} : passing(Event::left, mode, deed.slot);
  }
  if (deed.kind != Deed::acquire) return {};
  state.further_calls += holds_any ? 1 : 0;
  const Way& way = ways_[deed.way];
  if (way.mode < mode) {
    state.held[deed.slot] = deed.way + 1;
    return passing(Event::left, mode, deed.slot);
  }
  Events events{Event::began};
  if (way.may_let_go) events.add(passing(Event::left, mode, deed.slot));
  if (way.may_let_go || mode == Mode::optimistic) state.held[deed.slot] = 0;
  return events;
}

/// A writer changes both words of the pair, and a reader that is not protected throughout loads both.
Deed::Kind Client::due_inside(Mode mode) const {
  if (mode == Mode::optimistic || (has_letting_go_ && mode == Mode::shared)) return Deed::load_first;
  return has_data_ && mode == Mode::exclusive ? Deed::load_to_write : Deed::nothing;
}

Events Client::end_acquire(ClientState& state, Deed deed, bool has_succeeded) const {
  const Way& way = ways_[deed.way];
  const bool is_downgrade = state.held[deed.slot] == deed.way + 1;
  if (!has_succeeded && !is_downgrade && !way.may_let_go) {
    state.is_torn = false;
    return {Event::gave_up};
  }
  // A thread that was inside already overtakes nobody, and neither does an optimistic reader.
  const bool was_inside = way.may_let_go || state.held[deed.slot] != 0 || (use_ == Use::recursive && deed.slot > 0);
  state.held[deed.slot] = deed.way + 1;
  state.due = way.may_let_go && has_succeeded ? Deed::load_second
              : state.is_torn                 ? Deed::use_torn_pair
                                              : due_inside(way.mode);
  if (is_downgrade) return {Event::released};
  return was_inside || way.mode == Mode::optimistic ? Events{Event::succeeded}
                                                    : passing(Event::entered, way.mode, deed.slot);
}

unsigned Client::decrement(const ClientState& state) const {
  return mode_in(state, 0) == Mode::exclusive ? 1 : 1 - kOneReader;
}

void Client::end_access(ClientState& state, Deed::Kind kind, unsigned value) const {
  const Mode mode = mode_in(state, 0);
  if (kind == Deed::count_down) {
    const bool is_last = (mode == Mode::exclusive ? value % kOneReader : value) == 1;
    state.ending = is_last ? Deed::destroy : Deed::finish;
  } else if (kind == Deed::load_first) {
    state.word = std::uint8_t(value);
    state.due = mode == Mode::optimistic ? Deed::load_second : Deed::nothing;
  } else if (kind == Deed::load_second) {
    state.is_torn = std::exchange(state.word, 0) != value;
    if (mode == Mode::exclusive) state.due = state.is_torn ? Deed::use_torn_pair : Deed::load_to_write;
  } else if (kind == Deed::load_to_write) {
    state.word = value == 0 ? 1 : 0;
    state.due = Deed::store_first;
  } else if (kind == Deed::store_first) {
    state.due = Deed::store_second;
  } else {
    state.word = 0;
  }
}

Events Client::end(ClientState& state, unsigned result) const {
  const Deed deed = std::exchange(state.doing, {});
  Events events;
  if (deed.is_access()) {
    end_access(state, deed.kind, result);
  } else if (deed.kind == Deed::acquire) {
    events = end_acquire(state, deed, result != 0);
  } else if (deed.kind == Deed::release) {
    events = {Event::released};
    state.is_torn = state.is_torn && result != 0;
    state.due = state.is_torn ? Deed::use_torn_pair : std::exchange(state.ending, Deed::nothing);
  } else if (deed.kind == Deed::use_torn_pair) {
    state.is_torn = false;
    state.due = due_inside(mode_in(state, 0));
  } else if (deed.kind == Deed::let_go) {
    state.due = Deed::count_down;
  } else {
    events = {Event::succeeded};
    state.due = deed.kind == Deed::end_thread     ? Deed::begin_thread
                : deed.kind == Deed::begin_thread ? Deed::nothing
                                                  : Deed::finish;
  }
  if (top_slot(state) < 0) state.further_calls = state.word = 0;
  return events;
}

Stance Client::stance_of(const ClientState& state, int thread) const {
  Stance stance;
  for (int slot = 0; slot < kMostSlots; ++slot) stance.holdings.add(instance_in(slot, use_), mode_in(state, slot));
  stance.holdings.has_torn_pair = state.due == Deed::use_torn_pair;
  const Deed& deed = state.doing;
  const int top = top_slot(state);
  if (deed.kind == Deed::acquire || deed.kind == Deed::release) {
    const bool is_weakening = deed.kind == Deed::release || state.held[deed.slot] == deed.way + 1;
    stance.phase = is_weakening ? Phase::unlock : Phase::lock;
    stance.shared = is_readers(ways_[deed.way].mode);
    stance.section = std::uint8_t(instance_in(deed.slot, use_));
  } else if (top >= 0) {
    // All but one of a semaphore's permits may be kept for ever. A waiter must still get that one.
    stance.phase = thread + 1 < permits_ ? Phase::remainder : Phase::critical;
    stance.shared = is_readers(mode_in(state, top));
  } else if (deed.kind != Deed::nothing || state.due == Deed::destroy) {
    stance.phase = Phase::operation;
  } else if (state.due == Deed::finish) {
    stance.phase = Phase::finished;
  }
  return stance;
}

}  // namespace lockcheck::specs
