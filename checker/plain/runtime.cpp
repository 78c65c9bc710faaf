#include <cstring>
#include <lockcheck/checker/plain/runtime.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

constexpr Address kNullPage = 4096;
constexpr std::size_t kLargestSharedAccess = 4096;

}  // namespace

void Runtime::begin(int thread, const ThreadRecord& record, std::string_view stored, std::string_view history,
                    Outcome& outcome) {
  thread_ = thread;
  record_ = record;
  stored_ = stored;
  history_.reset(history);
  outcome_ = &outcome;
  refused_ = false;
  blind_store_ = 0;
}

Site Runtime::site() {
  const Fiber& fiber = space_.fiber(thread_);
  Site site = debug_.site_of(fiber.return_address());
  Address floor = fiber.frames_start();
  for (Address frame = fiber.frame_pointer();
       site.line == 0 && frame >= floor && frame + 2 * sizeof frame <= fiber.top();) {
    site = debug_.site_of(pointer_to<Address>(frame)[1]);
    floor = frame + 1;
    frame = pointer_to<Address>(frame)[0];
  }
  return site;
}

void Runtime::require_reachable(Address address) {
  const AddressSpace::Place place = space_.place_of(address);
  if (address < kNullPage) fail("null pointer", site());
  if (place.area == Area::outside_any_block)
    fail("access outside any object; does the lock allow this many threads?", site());
  if (place.area == Area::foreign || place.thread == AddressSpace::kConstructor) {
    break_down("uses memory that the checker cannot see: not the lock's, a global's or a thread's own");
  }
}

Operations Runtime::operations(Address address, int bytes, Use use) {
  require_reachable(address);
  const Cells::Piece piece = cells_.piece(thread_, address, bytes, use);
  return {*this, piece.location, piece.first_byte, piece.bytes, piece.is_part};
}

LocationId Runtime::location(Address address, int bytes, Use use) {
  require_reachable(address);
  return cells_.piece(thread_, address, bytes, use).location;
}

void Runtime::read(Address address, void* into, std::size_t bytes) {
  // Nothing that the checker lets run can write foreign memory, so there it reads constants.
  if (is_private(address, bytes) || (address >= kNullPage && space_.place_of(address).area == Area::foreign)) {
    std::memmove(into, pointer_to(address), bytes);
    return;
  }
  if (bytes > kLargestSharedAccess) break_down("reads more than 4096 bytes of shared memory at once");
  for (std::size_t done = 0; done < bytes;) {
    require_reachable(address + done);
    const Cells::Piece piece = cells_.piece(thread_, address + done, bytes - done, Use::plain);
    Value value = 0;
    if (piece.location != kNowhere) {
      value =
          Operations(*this, piece.location, piece.first_byte, piece.bytes, piece.is_part).load(Order::plain, site());
    }
    std::memcpy(static_cast<char*>(into) + done, piece.location == kNowhere ? pointer_to<void>(address + done) : &value,
                piece.bytes);
    done += piece.bytes;
  }
}

void Runtime::write(Address address, const void* from, std::size_t bytes, Site where) {
  if (is_private(address, bytes)) {
    std::memmove(pointer_to(address), from, bytes);
    return;
  }
  if (bytes > kLargestSharedAccess) break_down("writes more than 4096 bytes of shared memory at once");
  for (std::size_t done = 0; done < bytes;) {
    require_reachable(address + done);
    const Cells::Piece piece = cells_.piece(thread_, address + done, bytes - done, Use::plain);
    Value value = 0;
    std::memmove(piece.location == kNowhere ? pointer_to<void>(address + done) : &value,
                 static_cast<const char*>(from) + done, piece.bytes);
    if (piece.location != kNowhere) {
      Operations(*this, piece.location, piece.first_byte, piece.bytes, piece.is_part).store(value, Order::plain, where);
    }
    done += piece.bytes;
  }
}

void Runtime::plant(Address address, std::string_view bytes) {
  for (const char byte : bytes) {
    if (!is_private(address, 1)) planted_.emplace_back(address, std::exchange(*pointer_to(address), byte));
    ++address;
  }
}

void Runtime::restore_memory() {
  for (; !planted_.empty(); planted_.pop_back()) *pointer_to(planted_.back().first) = planted_.back().second;
}

void Runtime::before_load(Address address, std::size_t bytes) {
  if (address >= kNullPage && space_.place_of(address).area == Area::foreign) return;
  buffer_.resize(std::min(bytes, kLargestSharedAccess + 1));
  read(address, buffer_.data(), buffer_.size());
  plant(address, buffer_);
}

/// The value is not known until the code has stored it, so the step comes at the next hook.
void Runtime::before_store(Address address, std::size_t bytes) {
  require_reachable(address);
  if (bytes > kLargestSharedAccess) break_down("writes more than 4096 bytes of shared memory at once");
  const Address hook = space_.fiber(thread_).return_address();
  if (loading_stores_.contains(hook)) {
    before_load(address, bytes);
  } else {
    plant(address, buffer_.assign(bytes, filler_));
    blind_store_ = hook;
  }
  const Site where = site();
  record_.store_address = address;
  record_.store_bytes = std::uint32_t(bytes);
  record_.store_file = where.file;
  record_.store_line = where.line;
}

void Runtime::finish_plain_access() {
  if (record_.store_bytes != 0 && stored_.empty())
    stored_.assign(pointer_to(record_.store_address), record_.store_bytes);
  restore_memory();
  if (record_.store_bytes == 0) return;
  write(record_.store_address, stored_.data(), stored_.size(), Site{record_.store_file, record_.store_line});
  record_ = {record_.clock, record_.heap_used, record_.next_cas_is_weak};
  stored_.clear();
  history_.reset();
}

Reply Runtime::perform(const Action& action, const Origin& origin) {
  if (history_.exhausted()) {
    history_.add_pending(action);
    stop(action, origin, {});
  }
  History::Access access{};
  history_.read(&access, sizeof access);
  last_location_ = action.location;
  return {access.value, access.alternative};
}

void Runtime::wrote(Value value) {
  if (!history_.exhausted()) return;
  outcome_->written = value;
  cells_.note_written(last_location_, value);
}

void Runtime::remark(const char* text, bool spurious) {
  if (!history_.exhausted()) return;
  outcome_->remark = text;
  if (spurious) outcome_->events.add(Event::spurious);
}

void Runtime::refuse() {
  refused_ = true;
  sandbox_.escape();
}

void Runtime::fail(const std::string& message, Site site) { stop({.kind = Kind::failure}, {"", site}, message); }

void Runtime::break_down(const std::string& message) { stop({.kind = Kind::breakdown}, {"", site()}, message); }

void Runtime::stop(const Action& action, const Origin& origin, std::string message) {
  outcome_->next.action = action;
  outcome_->next.origin = origin;
  outcome_->next.message = std::move(message);
  sandbox_.escape();
}

}  // namespace lockcheck::checker
