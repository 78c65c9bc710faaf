#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/runtime/cells.hpp>
#include <lockcheck/checker/front/runtime/read_write_word.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

constexpr int kWideBytes = sizeof(Wide);
constexpr int kMostStackCells = 64;
constexpr std::size_t kLargestSmallObject = 4096;
constexpr int kCellsBeforeLeavingOut = 16;

bool is_thread_memory(Area area) { return area == Area::stack || area == Area::thread_locals; }

}  // namespace

Cells::Map::iterator Cells::first_overlap(Address address, std::size_t bytes) {
  auto cell = cells_.upper_bound(address);
  if (cell != cells_.begin() && std::prev(cell)->first + std::prev(cell)->second.bytes > address) --cell;
  return cell != cells_.end() && cell->first < address + bytes ? cell : cells_.end();
}

bool Cells::overlaps(Address address, std::size_t bytes) const {
  auto cell = cells_.lower_bound(address + bytes);
  return cell != cells_.begin() && (--cell, cell->first + cell->second.bytes > address);
}

std::uint64_t Cells::live_cells(Address top, const std::function<bool(Address, int bytes)>& is_live) const {
  std::uint64_t live = 0;
  for (auto cell = cells_.lower_bound(top - Fiber::kSize); cell != cells_.end() && cell->first < top; ++cell) {
    live = (live << 1U) | (is_live(cell->first, cell->second.bytes) ? 1U : 0U);
  }
  return live;
}

Value Cells::number_of(Wide bytes) {
  const auto [entry, fresh] = wide_numbers_.try_emplace(bytes, wide_values_.size());
  if (fresh) wide_values_.push_back(bytes);
  return entry->second;
}

void Cells::start_over() {
  give_up_();
  __builtin_unreachable();
}

void Cells::renumber() {
  for (auto& entry : cells_) entry.second.location = kNowhere;
  shape_.locations.clear();
  declared_.clear();
  location_names_.clear();
  hidden_.clear();
  private_globals_.forget_uses();
}

bool Cells::watch_for_private_loop(int thread, const Pause& pause) {
  const LocationId location = pause.action.location;
  return touches_value(pause.action.kind)
             ? private_globals_.learn(thread, pause, declared_[location].plain_global, shape_.locations[location].bytes)
             : private_globals_.learn(thread, pause, 0, 0);
}

LocationId Cells::add_clock(Value initial) {
  declared_.emplace_back();
  shape_.locations.push_back({.name = "(time)",
                              .initial = initial,
                              .bytes = kValueBytes,
                              .text = [](Value time) { return std::to_string(time); },
                              .is_clock = true});
  return LocationId(shape_.locations.size()) - 1;
}

LocationId Cells::hidden(Address key, const std::function<Location()>& make) {
  const auto [entry, is_new] = hidden_.try_emplace(key, LocationId(shape_.locations.size()));
  if (!is_new) return entry->second;
  declared_.emplace_back();
  Location& location = shape_.locations.emplace_back(make());
  location.bytes = kValueBytes;
  location.is_gate = true;
  if (!location.text) location.text = [](Value value) { return std::to_string(value); };
  return entry->second;
}

std::pair<Address, int> Cells::next_cell(Address at, Address end) {
  if (at >= end) return {};
  closed_.add(Ranges::interval_type::right_open(at, end));
  const auto cell = first_overlap(at, end - at);
  return cell == cells_.end() ? std::pair<Address, int>{} : std::pair(cell->first, cell->second.bytes);
}

LocationId Cells::location_at(Address cell) {
  const auto found = cells_.find(cell);
  return found->second.use == Use::condition ? kNowhere : piece_of(found, cell, found->second.bytes).location;
}

bool Cells::is_needless_store(Address address, std::string_view bytes) {
  if (overlaps(address, bytes.size()) || is_thread_memory(space_.position_of(address).area) ||
      bytes != std::string_view(pointer_to(address), bytes.size()))
    return false;
  const std::optional<Names::Extent> object = names_.extent_at(address);
  if (!object || object->bytes <= kLargestSmallObject) return false;
  // Only a loop over the table needs this. A few stores get their cells, so that a race between them is found.
  auto cell = cells_.lower_bound(object->start);
  for (int counted = 0; counted < kCellsBeforeLeavingOut; ++counted, ++cell) {
    if (cell == cells_.end() || cell->first >= object->start + object->bytes) return false;
  }
  note_table(object->start, object->start + object->bytes);
  next_cell(address, address + bytes.size());
  return true;
}

Cells::Map::iterator Cells::add(Address address, Cell cell) {
  // Earlier runs have used this memory without steps, so their answers are invalid.
  const bool is_closed =
      boost::icl::intersects(closed_, Ranges::interval_type::right_open(address, address + cell.bytes));
  if (is_closed && cell.use == Use::plain) add_more_of_table(address, cell.bytes);
  if (is_closed || is_thread_memory(space_.position_of(address).area)) replace(address, cell);
  return cells_.emplace(address, cell).first;
}

/// A loop over a table would start over for each element. So a run of cells is doubled whenever it is extended.
void Cells::add_more_of_table(Address address, int bytes) {
  for (Address step = bytes; boost::icl::contains(tables_, address + step + bytes - 1) &&
                             cells_.contains(address - step) && !overlaps(address + step, bytes);
       step += bytes)
    cells_.emplace(address + step, Cell{bytes, Use::plain});
}

void Cells::replace(Address address, Cell cell) {
  for (Map::iterator old; (old = first_overlap(address, cell.bytes)) != cells_.end();) cells_.erase(old);
  cells_.emplace(address, cell);
  start_over();
}

Cells::Piece Cells::piece(int thread, Address address, std::size_t bytes, Use use) {
  return use == Use::plain ? plain_piece(thread, address, bytes) : whole_access(address, int(bytes), use);
}

/// Grows the cell until it covers this access and every overlapping access that must be atomic.
Cells::Piece Cells::whole_access(Address address, int bytes, Use use) {
  const auto first = first_overlap(address, bytes);
  if (first == cells_.end()) return piece_of(add(address, {bytes, use}), address, bytes);
  Address start = address;
  Address end = address + bytes;
  for (auto cell = first; cell != cells_.end() && cell->first < address + bytes; ++cell) {
    const Cell& old = cell->second;
    const bool is_loose = !old.stays_whole && !names_.field_at(cell->first, old.bytes).is_scalar;
    if (old.use == Use::plain && (use > Use::atomic || is_loose)) continue;
    // Memory on a stack or in a freed block may hold a mutex at one time, and something else later.
    use = old.use != Use::plain && use != Use::plain && old.use != use ? Use::several : std::max(use, old.use);
    start = std::min(start, cell->first);
    end = std::max(end, cell->first + old.bytes);
  }
  const bool straddles = (address - start) % kValueBytes + bytes > kValueBytes && bytes != kWideBytes;
  if (straddles || (end - start > kValueBytes && end - start != kWideBytes)) {
    throw InputError("cannot model " + names_.field_at(address, bytes).name + ": it is used in two ways that overlap");
  }
  if (use > Use::atomic && end - start != std::size_t(bytes)) use = Use::several;
  const Cell wanted{int(end - start), use, true};
  if (first->first != start || first->second.bytes != wanted.bytes || first->second.use != use) replace(start, wanted);
  return piece_of(first, address, bytes);
}

/// An aligned access to a scalar is one step. Any other access may copy several variables, which keep their own cells.
Cells::Piece Cells::plain_piece(int thread, Address address, std::size_t bytes) {
  const auto cell = first_overlap(address, bytes);
  const bool is_exact = cell != cells_.end() && cell->first == address && std::size_t(cell->second.bytes) == bytes;
  const auto is_scalar = [&](Address start, std::size_t size) {
    return size <= kValueBytes && start % size == 0 && names_.field_at(start, size).is_scalar;
  };
  if (cell != cells_.end() && !is_exact && (cell->second.use <= Use::atomic || cell->second.use == Use::several) &&
      is_scalar(address, bytes))
    return whole_access(address, int(bytes), Use::plain);
  if (cell == cells_.end() || cell->first > address) {
    const std::size_t free = cell == cells_.end() ? bytes : cell->first - address;
    if (space_.is_own(thread, address)) return {kNowhere, int(free)};
    const int taken = int(std::min<std::size_t>(free, kValueBytes - address % kValueBytes));
    return piece_of(add(address, {taken, Use::plain}), address, taken);
  }
  const Address start = cell->first;
  const Address end = start + cell->second.bytes;
  const int taken = int(std::min<std::size_t>({bytes, end - address, kValueBytes - (address - start) % kValueBytes}));
  if (cell->second.use != Use::plain || cell->second.stays_whole || taken == cell->second.bytes ||
      (std::size_t(taken) == bytes && is_scalar(start, end - start) && is_scalar(address, bytes))) {
    return piece_of(cell, address, taken);
  }
  const Address cut = address > start ? address : address + taken;
  cell->second.bytes = int(cut - start);
  cells_.emplace(cut, Cell{int(end - cut), Use::plain});
  start_over();
}

Cells::Piece Cells::piece_of(Map::iterator cell, Address address, int bytes) {
  if (cell->second.location == kNowhere) declare(cell->first, cell->second);
  return {cell->second.location, bytes, int(address - cell->first), bytes != cell->second.bytes};
}

void Cells::declare(Address address, Cell& cell) {
  if (private_globals_.release(address, cell.bytes)) start_over();
  const Names::Field field = names_.field_at(address, cell.bytes);
  const AddressSpace::Position position = space_.position_of(address);
  const auto id = LocationId(shape_.locations.size());
  Location location{field.name, 0, cell.bytes,
                    [this, id, use = cell.use](Value value) { return text_of(id, use, value); }};
  for (int twin = 2; !location_names_.insert(location.name).second; ++twin) {
    location.name = shape_.has_first_wording ? fmt::format("{}#{}", field.name, twin)
                                             : fmt::format("{} (part {})", field.name, twin);
  }
  if (position.area == Area::stack) {
    location.stack_of = position.thread;
    location.stack_rank =
        int(std::distance(cells_.upper_bound(address), cells_.lower_bound(address - position.offset + Fiber::kSize)));
    if (location.stack_rank >= kMostStackCells) throw InputError("a thread shares more than 64 words of its stack");
  }
  location.is_incidental =
      (shape_.has_exit && field.name.starts_with("thread@")) || field.name.ends_with(Names::kSettings);
  location.is_volatile = field.is_volatile;
  location.is_gate = cell.use == Use::mutex || cell.use == Use::read_write_lock || cell.use == Use::semaphore;
  if (cell.use == Use::mutex || cell.use == Use::read_write_lock) location.owner = detail::kOwnerFormat.owner;
  set_initial_value(address, location, declared_.emplace_back(Declared{field.type, false, field.packing}));
  // A pointer to a local is watched as it passes through a cell; see locals.hpp.
  if (position.area == Area::globals && cell.use == Use::plain && field.is_scalar &&
      !(field.type && pointee_of(*field.type)))
    declared_.back().plain_global = address;
  cell.location = id;
  shape_.locations.push_back(std::move(location));
}

void Cells::set_initial_value(Address address, Location& location, Declared& declared) {
  Wide bytes = 0;
  Wide unset = 0;
  for (int index = location.bytes - 1; index >= 0; --index) {
    const AddressSpace::Position position = space_.position_of(address + index);
    const AddressSpace::Setting setting = space_.setting_of(address + index);
    const bool is_unset = setting == AddressSpace::Setting::unset;
    declared.is_doubtful = declared.is_doubtful || setting == AddressSpace::Setting::doubtful;
    const char byte = is_unset                               ? AddressSpace::kUnset
                      : position.area == Area::thread_locals ? char(space_.initial_thread_local(position.offset, 1))
                                                             : *pointer_to(address + index);
    bytes = (bytes << 8U) | std::uint8_t(byte);
    unset = (unset << 8U) | (is_unset ? 0xFFU : 0U);
  }
  // A cell of 16 bytes is unset as a whole.
  location.initial =
      shadow_.number_of(location.bytes == kWideBytes ? Content{number_of(bytes), unset != 0 ? ~Value{0} : 0}
                                                     : Content{Value(bytes), Value(unset)});
}

std::string Cells::text_of(LocationId location, Use use, Value number) const {
  const int bytes = shape_.locations[location].bytes;
  const auto [value, unset, is_destroyed] = shadow_.content_of(number);
  if (unset != 0) return is_destroyed ? "destroyed" : "never set";
  if (use == Use::semaphore) return std::to_string(value);
  if (use > Use::atomic && value == kDestroyedGate) return "destroyed";
  if (use == Use::mutex) return detail::OwnerWord{std::uint32_t(value)}.text();
  if (use == Use::read_write_lock) return ReadWriteWord{std::uint32_t(value)}.text();
  if (const auto& packing = declared_[location].packing; packing && !shape_.has_first_wording) {
    const Wide whole = bytes == kWideBytes ? bytes_of(value) : value;
    return names_.text_by_fields(*packing, Value(whole), Value(whole >> 64U));
  }
  if (bytes != kWideBytes) return names_.text(declared_[location].type, value, bytes);
  const Wide whole = bytes_of(value);
  const auto half = [&](unsigned shift) { return names_.text({}, Value(whole >> shift), kValueBytes); };
  return fmt::format("({}, {})", half(0), half(64));
}

}  // namespace lockcheck::checker
