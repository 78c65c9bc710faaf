#include <cstring>
#include <lockcheck/checker/front/runtime/access.hpp>

namespace lockcheck::checker {

Access::Access(Runtime& runtime, Address address, Cells::Piece piece)
    : runtime_(runtime),
      address_(address),
      piece_(piece),
      site_(runtime.site()),
      operations_(*this, piece.location, piece.first_byte, std::min(piece.bytes, kValueBytes), piece.is_part) {}

bool Access::is_in_wide_cell() const { return runtime_.shape().locations[piece_.location].bytes == sizeof(Wide); }

void Access::store(Wide bytes, Order order) {
  only_stores_ = true;
  if (piece_.is_part) runtime_.shape().stores_to_part = true;
  operations_.store(value_of(bytes), order, site_);
}

Wide Access::begin_modify(const char* verb, Order order) {
  whole_ = operations_.begin_modify(verb, order, site_);
  return bytes_of(operations_.part_of(whole_));
}

bool Access::compare_exchange(Wide& expected, Wide desired, bool weak, Order success, Order failure) {
  Value seen = value_of(expected);
  const bool swapped = operations_.compare_exchange(seen, value_of(desired), weak, success, failure, site_);
  expected = bytes_of(seen);
  return swapped;
}

Reply Access::perform(const Action& action, const Origin& origin) {
  if (piece_.is_part && touches_value(action.kind))
    runtime_.shape().mixed_widths = runtime_.shape().locations[piece_.location].name;
  Reply reply = runtime_.perform(action, origin);
  if (!reads(action.kind)) return reply;
  if (runtime_.is_constructing()) {
    Wide bytes = 0;
    std::memcpy(&bytes, pointer_to(address_), piece_.bytes);
    return {value_of(bytes), 0};
  }
  Cells& cells = runtime_.cells();
  const Value unset = cells.unset_bits(piece_.location, reply.value);
  // A doubtful value may be mere padding, so no other value is tried. The step is still marked as a guess.
  if (!only_stores_ && cells.is_doubtful(piece_.location, reply.value)) runtime_.guess_unset(reply.value, 0);
  if (is_in_wide_cell()) {
    wide_cell_ = cells.bytes_of(reply.value);
    if (unset != 0 && !only_stores_) wide_cell_ = Wide{runtime_.guess_unset(0, unset)} * ((Wide{1} << 64U) + 1);
    reply.value = is_wide() ? value_of(wide_cell_) : Value(wide_cell_ >> (piece_.first_byte / kValueBytes * 64));
    return reply;
  }
  if (piece_.is_part && !only_stores_) runtime_.watch_piece(reply.value, piece_.first_byte, piece_.bytes);
  const Value own = (~Value{0} >> (64 - 8 * piece_.bytes)) << (8 * piece_.first_byte);
  unset_beside_ = unset & ~own;
  if ((unset & own) != 0 && !only_stores_) reply.value = runtime_.guess_unset(reply.value, unset & own);
  return reply;
}

void Access::wrote(Value value) {
  if (runtime_.is_constructing()) {
    const Wide bytes = bytes_of(value);
    std::memcpy(pointer_to(address_), &bytes, piece_.bytes);
    return;
  }
  runtime_.note_escape(Value(bytes_of(value)));
  if (is_wide()) runtime_.note_escape(Value(bytes_of(value) >> 64U));
  if (piece_.is_part && is_in_wide_cell()) {
    const int shift = piece_.first_byte / kValueBytes * 64;
    value = runtime_.cells().number_of((wide_cell_ & ~(Wide{~Value{0}} << shift)) | (Wide{value} << shift));
  }
  runtime_.wrote(runtime_.cells().with_unset(piece_.location, value, unset_beside_));
}

}  // namespace lockcheck::checker
