// The part of Runtime that decides what an access to memory is: direct, a step, or a fault.
#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/front/runtime/access.hpp>
#include <lockcheck/checker/front/runtime/address_hashing.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

constexpr Address kNullPage = 4096;
constexpr const char* kEndedFrame = "its next access is to a stack frame that has ended";

}  // namespace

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

void Runtime::watch_comparison(Wide one, Wide other) {
  if (one == other || is_constructing()) return;
  if (one <= UINT32_MAX && other <= UINT32_MAX)  // they may be the low halves of two addresses
    return process_->heap.watch_comparison(space_.widened(Value(one)), space_.widened(Value(other)));
  // Pairs can become equal only if one half differs.
  const unsigned shift = Value(one) == Value(other) ? 64 : 0;
  if (shift == 0 && one >> 64U != other >> 64U) return;
  start_over_if(locals_.note_comparison(Value(one >> shift), Value(other >> shift)));
  process_->heap.watch_comparison(Value(one >> shift), Value(other >> shift));
  // An address may also be shifted up, to make room for a tag.
  if (std::uint16_t((one ^ other) >> shift) == 0)
    process_->heap.watch_comparison(Value(one >> shift) >> kBitsForHighTag, Value(other >> shift) >> kBitsForHighTag);
}

void Runtime::require_allocated(Address address, std::size_t bytes) {
  if (!is_constructing()) process_->heap.require_allocated(address, bytes);
}

void Runtime::overflow_stack() {
  const std::string text =
      fmt::format("needs more than the {} KiB of stack that its thread has", record_.stack_bytes / 1024);
  shape_.has_exit ? fail("the code " + text, site()) : break_down(text);
}

void Runtime::require_reachable(Address address, std::size_t bytes) {
  const AddressSpace::Position position = space_.position_of(address);
  if (address < kNullPage) fail("null pointer", site());
  if (locals_.has_ended_frame(address)) fail(kEndedFrame, site());
  if (address > kAddressMask) fail("a wild pointer, perhaps one that was never set", site());
  if (const Image::Import* const missing = image_.missing_at(address)) break_down_on_missing("uses", missing->name);
  if (is_constructing()) return;
  if (position.area == Area::outside_any_block ||
      (position.area == Area::heap && bytes > space_.bytes_left_in_block(address)) ||
      (position.area == Area::thread_locals ? image_.meets_thread_local_gap(position.offset, bytes)
                                            : image_.meets_gap(address, bytes)))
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

/// Nothing that the checker lets run can write foreign memory, so there it reads constants.
bool Runtime::is_constant(Address address, std::size_t bytes) {
  if (address < kNullPage || address > kAddressMask || space_.position_of(address).area != Area::foreign) return false;
  const auto field = control_blocks_.field_at(address, bytes);
  if (field == ControlBlocks::Field::unknown) break_down("reads a field of a thread's control block that has no model");
  if (field == ControlBlocks::Field::id) note_own_id();
  return image_.missing_at(address) == nullptr && !locals_.has_ended_frame(address) &&
         !image_.meets_gap(address, bytes);
}

bool Runtime::is_direct(Address address, std::size_t bytes, bool reads, bool writes) {
  if (bytes == 0) return true;
  if (is_constructing()) return require_reachable(address, bytes), true;
  if (!space_.is_own(thread_, address))
    return cells_.private_globals().allows(thread_, address, bytes, writes) || (!writes && is_constant(address, bytes));
  if (address >= fiber().top()) return require_reachable(address, bytes), !cells_.overlaps(address, bytes);
  if (address + (reads ? 0 : sizeof(Address)) < fiber().frames_start())  // a push writes just below
    fail(kEndedFrame, site());
  if (reads) start_over_if(frames_.note_read(fiber(), address, bytes));
  if (cells_.overlaps(address, bytes) && frames_.is_published(fiber(), address)) return false;
  if (reads) guess_unset_local(address, bytes);
  if (writes) locals_.note_write(fiber(), address, bytes, !copies_unset_);
  return true;
}

void Runtime::require_in_scope(Address address, std::size_t bytes) {
  if (fiber().top() - address - 1 >= Fiber::kSize || is_constructing()) return;
  if (const DebugInfo::Local* const local = locals_.out_of_scope(fiber(), address, bytes))
    fail(local->name + " is used after its scope has ended", site());
}

void Runtime::require_within_local(Address address, std::size_t bytes) {
  if (fiber().top() - address - 1 >= Fiber::kSize || is_constructing()) return;
  if (const DebugInfo::Local* const local = locals_.overrun_by(fiber(), address, bytes))
    fail("access past the end of " + local->name, site());
}

std::string Runtime::guess_unset_local(Address address, std::size_t bytes) {
  bool has_learnt = false;
  auto unset = locals_.unset_at(fiber(), address, bytes, has_learnt);
  const bool copies_unset = unset ? unset->is_member : locals_.holds_unset(fiber(), address, bytes, has_learnt);
  if (has_learnt) unset.reset();  // the escape would leak it
  start_over_if(has_learnt);
  if (copies_unset) shape_.unchecked.emplace("copies of a local's unset members that leave their function");
  copies_unset_ = copies_unset_ || copies_unset || unset;
  if (!unset) return "";
  if (!unset_read_ || unset_read_->is_tracked)
    unset_read_ = {unset->name, site(), true, unset->is_member, !unset->is_member};
  std::memcpy(pointer_to(address), &guess_, bytes);
  return unset->name;
}

void Runtime::note_escape(Value value) {
  const Address address = value & kAddressMask;  // a tag may ride in the bits that no address needs
  if (fiber().top() - address - 1 >= Fiber::kSize) return;
  if (shape_.has_exit) names_.note_local(debug_, fiber(), address);
  start_over_if(frames_.publish(fiber(), address));
}

Cells::Piece Runtime::piece(Address address, int bytes, Use use) {
  require_in_scope(address, bytes);
  require_allocated(address, bytes);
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
  require_in_scope(address, bytes);
  if (is_direct(address, bytes, true, false)) {
    std::memmove(into, pointer_to(address), bytes);
    return;
  }
  require_reachable(address, bytes);
  require_allocated(address, bytes);
  for (std::size_t done = 0; done < bytes;) {
    const Cells::Piece piece = cells_.piece(thread_, address + done, bytes - done, Use::plain);
    const Wide value = piece.location == kNowhere ? 0 : Access(*this, address + done, piece).load(Order::plain);
    const void* const source = piece.location == kNowhere ? pointer_to<const void>(address + done) : &value;
    std::memcpy(static_cast<char*>(into) + done, source, piece.bytes);
    done += piece.bytes;
  }
}

void Runtime::write(Address address, const void* from, std::size_t bytes) {
  require_in_scope(address, bytes);
  if (is_direct(address, bytes, false, true)) {
    std::memmove(pointer_to(address), from, bytes);
    return;
  }
  require_reachable(address, bytes);
  require_allocated(address, bytes);
  // The thread's own bytes come last: until then this may be run again, and they may be what it copies from.
  for (const bool own : {false, true}) {
    for (std::size_t done = 0; done < bytes;) {
      const std::size_t in_word = std::min(bytes - done, kValueBytes - (address + done) % kValueBytes);
      if (cells_.is_needless_store(address + done, {static_cast<const char*>(from) + done, in_word})) {
        if (sizing_.memory == Memory::cxx)
          shape_.unchecked.emplace("races on words of a large table that nothing reads");
        done += in_word;
        continue;
      }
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
  unset_read_ = {shape_.locations[last_action_.location].name, site(), last_action_.order == Order::plain};
  return (value & ~bits) | (guess_ & bits);
}

}  // namespace lockcheck::checker
