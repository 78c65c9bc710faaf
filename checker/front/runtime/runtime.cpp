#include <cstring>
#include <lockcheck/checker/front/runtime/access.hpp>
#include <lockcheck/checker/front/runtime/address_hashing.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

constexpr Address kNullPage = 4096;
constexpr std::size_t kLargestSharedAccess = 4096;

}  // namespace

void Runtime::begin(int thread, const ThreadRecord& record, std::string_view history, Outcome& outcome, Value guess) {
  thread_ = thread;
  record_ = record;
  history_.reset(history);
  outcome_ = &outcome;
  refused_ = false;
  guess_ = guess;
  unset_read_.reset();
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
  return perform({.kind = Kind::local}, {kReadsClock.data(), site()}).value;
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

void Runtime::note_hash() {
  if (shape_.hashes_address.empty()) shape_.hashes_address = place();
}

void Runtime::watch_piece(Value word, std::size_t first_byte, std::size_t bytes) {
  if (is_piece_of_address(word, first_byte, bytes, space_, names_)) note_hash();
}

/// Checks a word for address hashing as it is written. A word that is ever read in pieces is stored in pieces, so only
/// its writer sees it whole. Stacks are exempt, since their cells may be left from an earlier variable.
void Runtime::watch_piece_written(Address address, std::string_view all, std::size_t start, std::size_t bytes) {
  Value word = 0;
  const std::size_t first_byte = start % sizeof word;
  const bool is_whole = all.copy(reinterpret_cast<char*>(&word), sizeof word, start - first_byte) == sizeof word;
  if (is_whole && space_.position_of(address).area != Area::stack) watch_piece(word, first_byte, bytes);
}

void Runtime::require_allocated(Address address) {
  if (!is_constructing()) process_->heap.require_allocated(address);
}

void Runtime::require_reachable(Address address, std::size_t bytes) {
  const AddressSpace::Position position = space_.position_of(address);
  if (address < kNullPage) fail("null pointer", site());
  if (address > kAddressMask) fail("a wild pointer, perhaps one that was never set", site());
  if (const Image::Import* const missing = image_.missing_at(address)) break_down_on_missing("uses", missing->name);
  if (is_constructing()) return;
  if (position.area == Area::outside_any_block ||
      space_.position_of(address + bytes - 1).area == Area::outside_any_block)
    fail(shape_.has_exit ? "access outside any object"
                         : "access outside any object; perhaps the lock does not allow this many threads",
         site());
  if (position.area == Area::foreign || position.thread == AddressSpace::kConstructor) {
    break_down(shape_.has_exit
                   ? "changes a constant, or memory of the library, which cannot be modelled"
                   : "uses memory that the checker cannot see: not the lock's, a global's or a thread's own");
  }
  if (position.area == Area::stack && position.thread != thread_) start_over_if(frames_.note_visit(address));
}

bool Runtime::is_direct(Address address, std::size_t bytes, bool reads, bool writes) {
  if (bytes == 0) return true;
  if (is_constructing()) return require_reachable(address, bytes), true;
  if (!space_.is_own(thread_, address)) {
    // Nothing that the checker lets run can write foreign memory, so there it reads constants.
    return !writes && address >= kNullPage && address <= kAddressMask && image_.missing_at(address) == nullptr &&
           space_.position_of(address).area == Area::foreign;
  }
  const bool is_stack = address < fiber().top();
  if (is_stack && address + (reads ? 0 : sizeof(Address)) < fiber().frames_start())  // a push writes just below
    fail("its next access is to a stack frame that has ended", site());
  if (is_stack && reads) start_over_if(frames_.note_read(fiber(), address, bytes));
  return !cells_.overlaps(address, bytes) || (is_stack && !frames_.is_published(fiber(), address));
}

void Runtime::note_escape(Value value) {
  const Address address = value & kAddressMask;  // a tag may ride in the bits that no address needs
  if (fiber().top() - address - 1 >= Fiber::kSize) return;
  if (shape_.has_exit) names_.note_local(debug_, fiber(), address);
  start_over_if(frames_.publish(fiber(), address));
}

Cells::Piece Runtime::piece(Address address, int bytes, Use use) {
  require_allocated(address);
  return piece_to_wake(address, bytes, use);
}

Cells::Piece Runtime::piece_to_wake(Address address, int bytes, Use use) {
  require_reachable(address, bytes);
  if (is_constructing()) return {kNowhere, bytes};
  note_escape(address);
  return cells_.piece(thread_, address, bytes, use);
}

void Runtime::read(Address address, void* into, std::size_t bytes) {
  if (holds_piece_of_address(address, bytes, space_, names_)) note_hash();
  if (is_direct(address, bytes, true, false)) {
    std::memmove(into, pointer_to(address), bytes);
    return;
  }
  if (bytes > kLargestSharedAccess) break_down("reads more than 4096 bytes of shared memory at once");
  require_allocated(address);
  for (std::size_t done = 0; done < bytes;) {
    require_reachable(address + done, 1);
    const Cells::Piece piece = cells_.piece(thread_, address + done, bytes - done, Use::plain);
    const Wide value = piece.location == kNowhere ? 0 : Access(*this, address + done, piece).load(Order::plain);
    const void* const source = piece.location == kNowhere ? pointer_to<const void>(address + done) : &value;
    std::memcpy(static_cast<char*>(into) + done, source, piece.bytes);
    done += piece.bytes;
  }
}

void Runtime::write(Address address, const void* from, std::size_t bytes) {
  if (is_direct(address, bytes, false, true)) {
    std::memmove(pointer_to(address), from, bytes);
    return;
  }
  if (bytes > kLargestSharedAccess) break_down("writes more than 4096 bytes of shared memory at once");
  require_allocated(address);
  // The thread's own bytes come last: until then this may be run again, and they may be what it copies from.
  for (const bool own : {false, true}) {
    for (std::size_t done = 0; done < bytes;) {
      require_reachable(address + done, 1);
      const Cells::Piece piece = cells_.piece(thread_, address + done, bytes - done, Use::plain);
      Wide value = 0;
      if (own == (piece.location == kNowhere)) {
        std::memmove(own ? pointer_to<void>(address + done) : &value, static_cast<const char*>(from) + done,
                     piece.bytes);
        watch_piece_written(address, {static_cast<const char*>(from), bytes}, done, piece.bytes);
        if (!own) Access(*this, address + done, piece).store(value, Order::plain);
      }
      done += piece.bytes;
    }
  }
}

Value Runtime::guess_unset(Value value, Value bits) {
  if (!history_.exhausted()) return value;
  unset_read_ = {last_action_, site()};
  return (value & ~bits) | (guess_ & bits);
}

Reply Runtime::perform(const Action& action, const Origin& origin) {
  if (is_constructing()) {
    if (action.kind == Kind::sleep) refuse();
    return {};
  }
  if (history_.exhausted()) {
    history_.add_pending(action);
    stop(action, origin, {});
  }
  History::Access access{};
  history_.read(&access, sizeof access);
  last_action_ = action;
  return {access.value, access.alternative};
}

void Runtime::wrote(Value value) {
  if (!history_.exhausted()) return;
  outcome_->written = value;
  cells_.note_written(last_action_.location, value);
}

void Runtime::wrote_initial_value() {
  if (history_.exhausted()) outcome_->written = shape_.locations[last_action_.location].initial;
}

void Runtime::end_process(const Origin& origin) {
  record_.phase = Phase::finished;
  achieve(Event::succeeded);
  stop({.kind = Kind::stop}, origin, {});
}

void Runtime::remark(const char* text, bool spurious) {
  if (!history_.exhausted()) return;
  outcome_->remark = text;
  if (spurious) outcome_->events.add(Event::spurious);
}

void Runtime::refuse() {
  if (is_constructing()) break_down("waits for ever");
  refused_ = true;
  sandbox_.escape();
}

void Runtime::fail(const std::string& message, Site site) { stop({.kind = Kind::failure}, {"", site}, message); }

void Runtime::break_down(const std::string& message) { stop({.kind = Kind::breakdown}, {"", site()}, message); }

void Runtime::break_down_on_missing(const char* verb, const std::string& symbol) {
  break_down(std::string(verb) + " " + readable_name(symbol) + ", which is not defined. Add its file with --source");
}

void Runtime::stop(const Action& action, const Origin& origin, std::string message) {
  outcome_->next.action = action;
  outcome_->next.origin = origin;
  outcome_->next.message = std::move(message);
  sandbox_.escape();
}

}  // namespace lockcheck::checker
