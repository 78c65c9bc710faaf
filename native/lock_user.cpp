#include <lockcheck/native/lock_user.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::native::detail {
namespace {

using lockcheck::detail::Signal;
using specs::Deed;

constexpr unsigned kUpgrader = 1U << 8U;
constexpr unsigned kReader = 1U << 16U;

unsigned weight_of(Mode mode) {
  return mode == Mode::exclusive ? 1 : mode == Mode::upgrade ? kUpgrader : mode == Mode::shared ? kReader : 0;
}

}  // namespace

// All accesses here are relaxed, so that they lend the lock no ordering that the lock lacks.
void LockUser::note_holdings() {
  const Holdings now = client_.stance_of(state_, me_).holdings;
  const int admits = runnable_.outline.traits.admits;
  if (now.has_torn_pair && !holdings_.has_torn_pair) count(tally_.overlaps);
  for (int instance = 0; instance < specs::instances_for(use_); ++instance) {
    const Mode before = holdings_.mode_in(instance);
    const Mode mode = now.mode_in(instance);
    if (mode == before) continue;
    Board::Section& section = board_.sections[instance];
    const unsigned change = weight_of(mode) - weight_of(before);
    const unsigned inside = section.census.fetch_add(change, relaxed) + change;
    if (mode < before) continue;
    const specs::Crowd crowd{int(inside % kUpgrader), int(inside % kReader / kUpgrader), int(inside / kReader)};
    if (crowd.is_conflict(admits)) count(tally_.overlaps);
    const std::uint64_t old = section.counter.load(relaxed);
    dawdle(unsigned(random_() % 16));
    if (mode != Mode::exclusive || admits > 1) continue;
    section.counter.store(old + 1, relaxed);
    count(tally_.updates);
  }
  holdings_ = now;
}

unsigned LockUser::perform(const Deed& deed, std::span<const std::unique_ptr<Instance>> locks) {
  Board::Section& data = board_.sections[0];
  switch (deed.kind) {
    case Deed::acquire:
    case Deed::release: {
      const lockcheck::detail::Call& call = runnable_.outline.calls[deed.way];
      const int start = deed.kind == Deed::acquire ? call.start : call.unlock_start;
      return locks[specs::instance_in(deed.slot, use_)]->call(start, me_, deed.slot) == Signal::gave_up ? 0 : 1;
    }
    case Deed::load_first:
    case Deed::load_second:
    case Deed::load_to_write:
      return data.pair[deed.kind == Deed::load_second ? 1 : 0].load(relaxed);
    case Deed::store_first:
    case Deed::store_second:
      data.pair[deed.kind == Deed::store_second ? 1 : 0].store(state_.word, relaxed);
      return 1;
    case Deed::count_down:
      return data.references.fetch_sub(client_.decrement(state_), relaxed);
    case Deed::destroy:
      locks[0]->destroy();
      return 1;
    default:
      return 1;
  }
}

bool LockUser::run(std::span<const std::unique_ptr<Instance>> locks) {
  constexpr unsigned kRoundsOfThread = 16;  // starting a thread takes as long as many rounds
  for (state_ = {}; state_.due != Deed::finish;) {
    if (specs::Client::is_between_rounds(state_)) {
      if (use_ != specs::Use::free && board_.stop.load(relaxed)) return false;
      dawdle(unsigned(random_() % 256));  // so that threads meet at every point of each other's calls
    }
    client_.list_choices(state_, me_, choices_);
    const Deed deed = choices_[(random_() >> 8U) % choices_.size()];
    if (deed.kind == Deed::end_thread) {
      if (random_() % kRoundsOfThread == 0) return true;
      continue;
    }
    client_.begin(state_, deed);
    note_holdings();
    const unsigned result = perform(deed, locks);
    client_.end(state_, result);
    note_holdings();
    if (deed.kind == Deed::release && result != 0) count(tally_.successes);
  }
  return false;
}

}  // namespace lockcheck::native::detail
