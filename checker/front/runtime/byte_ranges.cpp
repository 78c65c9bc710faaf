#include <fmt/format.h>

#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

/// Each word of a copy is a step that repeats those before it, so the time grows with the square of the size.
constexpr std::size_t kLargestCopy = 65'536;

void fill_part(Runtime& runtime, Address start, std::string_view pattern, Address from, std::size_t bytes) {
  ByteBuffer block;
  for (std::size_t index = 0; index < bytes; ++index) block[index] = pattern[(from - start + index) % pattern.size()];
  runtime.write(from, block.data(), bytes);
}

/// Only the words that have cells are stored, since nothing reads the others. The first word always gets one, so that
/// two fills race.
void fill_table(Runtime& runtime, Address to, std::string_view pattern, std::size_t bytes) {
  const Address end = to + bytes;
  runtime.require_reachable(to, bytes);
  runtime.require_allocated(to, bytes);
  runtime.cells().piece(runtime.thread(), to, kValueBytes, Cells::Use::plain);
  runtime.cells().note_table(to, end);
  for (Address at = to;;) {
    const auto [cell, size] = runtime.cells().next_cell(at, end);
    if (size == 0) return;
    const Address from = std::max(cell, at);
    at = std::min(cell + size, end);
    fill_part(runtime, to, pattern, from, at - from);
  }
}

/// Visits the location and the size of each cell in the range. `with_shared` includes one that a neighbour shares.
template <class Visit>
void for_each_cell(Runtime& runtime, Address start, std::size_t bytes, bool with_shared, Visit visit) {
  Cells& cells = runtime.cells();
  for (Address at = start;;) {
    const auto [cell, size] = cells.next_cell(at, start + bytes);
    if (size == 0) return;
    at = cell + size;
    const LocationId location =
        with_shared || (cell >= start && at <= start + bytes) ? cells.location_at(cell) : kNowhere;
    if (location != kNowhere) visit(location, size);
  }
}

Value destroyed_value(Runtime& runtime, int size) {
  return runtime.cells().shadow().number_of({0, ~Value{0} >> (64 - 8 * std::min(size, kValueBytes)), true});
}

}  // namespace

void require_small(Runtime& runtime, std::initializer_list<Address> starts, std::size_t bytes, const char* verb,
                   std::size_t most) {
  if (bytes <= most) return;
  // A length that comes from a race or from a wrong pointer is the code's fault, and no limit of the checker.
  for (const Address start : starts) {
    if (!runtime.is_direct(start, 1, true, false)) runtime.require_reachable(start, std::min(bytes, kAddressMask));
  }
  runtime.break_down(fmt::format("{} more than {} bytes of shared memory at once", verb, with_commas(most)));
}

void move_bytes(Runtime& runtime, Address to, Address from, std::size_t bytes) {
  if (runtime.is_direct(from, bytes, true, false) && runtime.is_direct(to, bytes, false, true))
    return runtime.read(from, pointer_to(to), bytes);
  require_small(runtime, {from, to}, bytes, "copies", kLargestCopy);
  std::string& block = runtime.scratch();
  block.resize(bytes);
  runtime.read(from, block.data(), bytes);
  runtime.write(to, block.data(), bytes);
}

void fill_bytes(Runtime& runtime, Address to, std::string_view pattern, std::size_t bytes) {
  if (runtime.is_direct(to, bytes, false, true)) {
    for (std::size_t index = 0; index < bytes; ++index) *pointer_to(to + index) = pattern[index % pattern.size()];
    return;
  }
  const AddressSpace::Area area = runtime.space().position_of(to).area;
  if (bytes > sizeof(ByteBuffer) && (area == AddressSpace::Area::heap || area == AddressSpace::Area::globals))
    return fill_table(runtime, to, pattern, bytes);
  for (std::size_t done = 0; done < bytes; done += sizeof(ByteBuffer))
    fill_part(runtime, to, pattern, to + done, std::min(bytes - done, sizeof(ByteBuffer)));
}

void reset_cells(Runtime& runtime, Address start, std::size_t bytes, Reset reset, const char* verb) {
  for_each_cell(runtime, start, bytes, reset != Reset::destroyed, [&](LocationId location, int size) {
    runtime.perform({.kind = Kind::store, .location = location, .order = Order::plain}, {verb, runtime.site()});
    runtime.wrote(reset == Reset::initial     ? runtime.shape().locations[location].initial
                  : reset == Reset::destroyed ? destroyed_value(runtime, size)
                  : size > kValueBytes        ? runtime.cells().number_of(0)
                                              : 0);
  });
}

LocationId first_revived_cell(Runtime& runtime, Address start, std::size_t bytes) {
  LocationId revived = kNowhere;
  for_each_cell(runtime, start, bytes, false, [&](LocationId location, int size) {
    const Action look{.kind = Kind::load, .location = location, .order = Order::plain};
    if (revived == kNowhere &&
        runtime.perform(look, {"takes over", runtime.site()}).value != destroyed_value(runtime, size))
      revived = location;
  });
  return revived;
}

}  // namespace lockcheck::checker
