#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <lockcheck/checker/plain/cells.hpp>
#include <lockcheck/protocols/blocking/words.hpp>

namespace lockcheck::checker {
namespace {

using Area = AddressSpace::Area;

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

int Cells::count_between(Address low, Address high) const {
  return int(std::distance(cells_.lower_bound(low), cells_.lower_bound(high)));
}

void Cells::start_over() {
  for (auto& entry : cells_) entry.second.location = kNowhere;
  shape_.locations.clear();
  types_.clear();
  throw StartOver{};
}

Cells::Map::iterator Cells::add(Address address, Cell cell) {
  const auto added = cells_.emplace(address, cell).first;
  // Until now its owner has used this memory unseen.
  if (is_thread_memory(space_.place_of(address).area)) start_over();
  return added;
}

Cells::Piece Cells::piece(int thread, Address address, std::size_t bytes, Use use) {
  return use == Use::plain ? plain_piece(thread, address, bytes) : whole_access(address, int(bytes), use);
}

Cells::Piece Cells::whole_access(Address address, int bytes, Use use) {
  auto cell = first_overlap(address, bytes);
  if (cell == cells_.end()) return piece_of(add(address, {bytes, use}), address, bytes);
  const bool contains = cell->first <= address && address + bytes <= cell->first + cell->second.bytes;
  if (contains && cell->second.use == use) return piece_of(cell, address, bytes);
  for (; cell != cells_.end(); cell = first_overlap(address, bytes)) {
    const bool is_inside = address <= cell->first && cell->first + cell->second.bytes <= address + bytes;
    if (cell->second.use != Use::plain && !(cell->second.use == use && is_inside)) {
      throw InputError("cannot model " + names_.field_at(address, bytes).name +
                       ": it is used in two ways that overlap");
    }
    cells_.erase(cell);
  }
  cells_.emplace(address, Cell{bytes, use});
  start_over();
}

Cells::Piece Cells::plain_piece(int thread, Address address, std::size_t bytes) {
  const auto cell = first_overlap(address, bytes);
  if (cell == cells_.end() || cell->first > address) {
    const std::size_t free = cell == cells_.end() ? bytes : cell->first - address;
    if (space_.is_own(thread, address)) return {kNowhere, int(free)};
    const int taken = int(std::min(free, sizeof(Value) - address % sizeof(Value)));
    return piece_of(add(address, {taken, Use::plain}), address, taken);
  }
  const Address start = cell->first;
  const Address end = start + cell->second.bytes;
  const int taken = int(std::min<std::size_t>(bytes, end - address));
  if (cell->second.use != Use::plain || taken == cell->second.bytes) return piece_of(cell, address, taken);
  const Address cut = address > start ? address : address + taken;
  cell->second.bytes = int(cut - start);
  cells_.emplace(cut, Cell{int(end - cut), Use::plain});
  start_over();
}

Cells::Piece Cells::piece_of(Map::iterator cell, Address address, int bytes) {
  if (cell->second.location == kNowhere) declare(cell->first, cell->second);
  const bool is_part = bytes != cell->second.bytes;
  if (is_part) shape_.mixed_widths = shape_.locations[cell->second.location].name;
  return {cell->second.location, bytes, int(address - cell->first), is_part};
}

void Cells::declare(Address address, Cell& cell) {
  const Names::Field field = names_.field_at(address, cell.bytes);
  const AddressSpace::Place place = space_.place_of(address);
  Location location{field.name, 0, cell.use == Use::condition ? 0 : cell.bytes, {}};
  for (int twin = 2; std::ranges::count(shape_.locations, location.name, &Location::name) > 0; ++twin) {
    location.name = fmt::format("{}#{}", field.name, twin);
  }
  if (place.area == Area::stack) {
    location.stack_of = place.thread;
    location.stack_rank = count_between(address + 1, address - place.offset + Fiber::kSize);
  } else if (place.area == Area::thread_locals) {
    location.initial = space_.initial_thread_local(place.offset, cell.bytes);
  } else {
    std::memcpy(&location.initial, pointer_to(address), cell.bytes);
  }
  if (cell.use == Use::mutex || cell.use == Use::read_write_lock || cell.use == Use::semaphore) {
    const detail::GateFormat format = cell.use == Use::semaphore ? detail::kCountFormat : detail::kOwnerFormat;
    location.text = [format](Value word) { return format.text(std::uint32_t(word), format.detail); };
    location.owner = format.owner;
    location.is_gate = true;
  } else {
    location.text = [&names = names_, type = field.type, bytes = cell.bytes](Value value) {
      return names.text(type, value, bytes);
    };
  }
  cell.location = LocationId(shape_.locations.size());
  shape_.locations.push_back(std::move(location));
  types_.push_back(field.type);
}

}  // namespace lockcheck::checker
