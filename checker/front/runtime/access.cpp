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

Value Access::value_of(Wide bytes) {
  const auto real = [&](unsigned shift) {
    return Wide{runtime_.locals().real_address(Value(bytes >> shift))} << shift;
  };
  return is_wide() ? runtime_.cells().number_of(real(0) | real(64)) : Value(real(0));
}

Value Access::value_to_write(Wide bytes) {
  writes_ended_address_ = runtime_.locals().has_ended_frame(Value(bytes));
  return value_of(bytes);
}

Wide Access::load(Order order) {
  const Wide bytes = bytes_of(operations_.load(order, site_));
  return piece_.bytes == sizeof(Address) ? runtime_.locals().as_loaded(runtime_.fiber(), Value(bytes)) : bytes;
}

void Access::store(Wide bytes, Order order) {
  only_stores_ = true;
  if (piece_.is_part) runtime_.shape().stores_to_part = true;
  operations_.store(value_to_write(bytes), order, site_);
}

Wide Access::begin_modify(const char* verb, Order order) {
  whole_ = operations_.begin_modify(verb, order, site_);
  return bytes_of(operations_.part_of(whole_));
}

bool Access::compare_exchange(Wide& expected, Wide desired, bool weak, Order success, Order failure) {
  const Value hoped = value_of(expected);
  Value seen = hoped;
  const bool swapped = operations_.compare_exchange(seen, value_to_write(desired), weak, success, failure, site_);
  if (piece_.bytes >= int(sizeof(std::uint32_t))) runtime_.watch_comparison(bytes_of(hoped), bytes_of(seen));
  expected = bytes_of(seen);
  return swapped;
}

Reply Access::perform(const Action& action, const Origin& origin) {
  if (piece_.is_part && touches_value(action.kind)) runtime_.shape().locations[piece_.location].has_parts = true;
  Reply reply = runtime_.perform(action, origin);
  if (!reads(action.kind)) return reply;
  if (runtime_.is_constructing()) {
    Wide bytes = 0;
    std::memcpy(&bytes, pointer_to(address_), piece_.bytes);
    return {value_of(bytes), 0};
  }
  Cells& cells = runtime_.cells();
  // A doubtful value may be mere padding, so no other value is tried. The step is still marked as a guess.
  if (!only_stores_ && cells.is_doubtful(piece_.location, reply.value)) runtime_.guess_unset(reply.value, 0);
  const Content content = cells.shadow().content_of(reply.value);
  const Value own = is_in_wide_cell() ? ~Value{0} : (~Value{0} >> (64 - 8 * piece_.bytes)) << (8 * piece_.first_byte);
  const Value unset = only_stores_ ? 0 : content.unset & own;
  // Any other read may only copy padding, or a bit-field of a new object in the same place.
  if (unset != 0 && content.is_destroyed &&
      (action.order != Order::plain || runtime_.names().field_at(address_, piece_.bytes).is_scalar))
    fail(runtime_.shape().locations[piece_.location].name +
             " is used after its destructor has run, or its thread has ended",
         site_);
  if (is_in_wide_cell()) {
    wide_cell_ = content.unset == 0 ? cells.bytes_of(content.bytes) : 0;
    if (unset != 0) wide_cell_ = Wide{runtime_.guess_unset(0, unset)} * ((Wide{1} << 64U) + 1);
    reply.value = is_wide() ? value_of(wide_cell_) : Value(wide_cell_ >> (piece_.first_byte / kValueBytes * 64));
    return reply;
  }
  if (piece_.is_part && !only_stores_) runtime_.watch_piece(content.bytes, piece_.first_byte, piece_.bytes);
  beside_ = {0, content.unset & ~own, content.is_destroyed};
  reply.value = unset != 0 ? runtime_.guess_unset(content.bytes, unset) : content.bytes;
  return reply;
}

void Access::wrote(Value value) {
  if (runtime_.is_constructing()) {
    const Wide bytes = bytes_of(value);
    std::memcpy(pointer_to(address_), &bytes, piece_.bytes);
    return;
  }
  if (!writes_ended_address_) runtime_.note_escape(Value(bytes_of(value)));
  if (is_wide()) runtime_.note_escape(Value(bytes_of(value) >> 64U));
  if (piece_.is_part && is_in_wide_cell()) {
    const int shift = piece_.first_byte / kValueBytes * 64;
    value = runtime_.cells().number_of((wide_cell_ & ~(Wide{~Value{0}} << shift)) | (Wide{value} << shift));
  }
  runtime_.wrote(runtime_.cells().shadow().number_of({value, beside_.unset, beside_.is_destroyed}));
}

}  // namespace lockcheck::checker
