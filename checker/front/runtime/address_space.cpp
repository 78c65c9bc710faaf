#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/runtime/address_space.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

constexpr Address kSlots = kMostThreads + 1;
/// The stacks go round: those of the first threads come last, and the rest lie below them. So the low half of an
/// address is never negative, and in most code it is far from the round numbers that the code is likely to compute.
constexpr Address kSlotOfFirstStack = kMostThreads - kMaxThreads;
/// A fixed base makes code that hashes or compares addresses behave the same in every run.
constexpr Address kPreferredBase = 0x2000'6C00'0000 - kSlotOfFirstStack * Fiber::kSize;
constexpr Address kThreadLocalsStride = Address{1} << 16U;
constexpr Address kThreadLocalsStart = kSlots * Fiber::kSize;
constexpr Address kHeapStart = kThreadLocalsStart + kSlots * kThreadLocalsStride;
constexpr Address kEnd = kHeapStart + (Address{16} << 20U);
/// Left free after each block, so that running off its end is noticed.
constexpr Address kRedZone = 256;

Address aligned(Address address, Address alignment) { return (address + alignment - 1) / alignment * alignment; }

}  // namespace

AddressSpace::AddressSpace(const Image& image)
    : image_(image),
      mapping_(mmap(pointer_to(kPreferredBase), kEnd + Fiber::kSize, PROT_READ | PROT_WRITE,
                    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)),
      base_(aligned(reinterpret_cast<Address>(mapping_), Fiber::kSize)),
      errno_offset_(aligned(image.thread_locals().size(), sizeof(int))),
      heap_end_(base_ + kHeapStart) {
  if (mapping_ == MAP_FAILED) throw std::bad_alloc();
  if (thread_local_bytes() > kThreadLocalsStride)
    throw InputError("the file's thread_local variables take more than 64 KiB");
  for (Address thread = 0; thread < kSlots; ++thread)
    fibers_.emplace_back(base_ + (thread + kSlotOfFirstStack) % kSlots * Fiber::kSize);
}

AddressSpace::~AddressSpace() { munmap(mapping_, kEnd + Fiber::kSize); }

Address AddressSpace::thread_locals(int thread) const {
  return base_ + kThreadLocalsStart + thread * kThreadLocalsStride;
}

void AddressSpace::reset_thread_locals(int thread) const {
  std::memset(pointer_to(thread_locals(thread)), 0, thread_local_bytes());
  image_.thread_locals().copy(pointer_to(thread_locals(thread)), image_.thread_locals().size());
}

std::uint64_t AddressSpace::initial_thread_local(Address offset, int bytes) const {
  std::uint64_t value = 0;
  if (offset < image_.thread_locals().size())
    image_.thread_locals().copy(reinterpret_cast<char*>(&value), bytes, offset);
  return value;
}

AddressSpace::Position AddressSpace::position_of(Address address) const {
  const Address global = address - reinterpret_cast<Address>(image_.globals().data());
  if (global < image_.globals().size()) return {Area::globals, -1, global};
  const Address offset = address - base_;
  if (offset < kThreadLocalsStart)
    return {Area::stack, int((offset / Fiber::kSize + kSlots - kSlotOfFirstStack) % kSlots), offset % Fiber::kSize};
  if (offset < kHeapStart)
    return {Area::thread_locals, int((offset - kThreadLocalsStart) / kThreadLocalsStride),
            offset % kThreadLocalsStride};
  if (offset >= kEnd) return {Area::foreign};
  auto block = blocks_.upper_bound(address);
  const bool inside = block != blocks_.begin() && (--block, address - block->first < block->second.bytes);
  if (inside && block->second.owner >= 0) return {Area::heap, block->second.owner, address - block->first};
  return {inside ? Area::heap : Area::outside_any_block, -1, offset - kHeapStart};
}

Address AddressSpace::widened(std::uint64_t number) const {
  constexpr Address kLowHalf = 0xFFFF'FFFF;
  constexpr Address kUsualStack = Address{1} << 16U;
  if (number > kLowHalf) {
    const Address address = number & kAddressMask;
    const auto is_near = [&](Address start, Address end) {
      return address + kLargestOffset >= start && address < end + kLargestOffset;
    };
    const bool is_in_image = is_near(reinterpret_cast<Address>(image_.code().data()),
                                     reinterpret_cast<Address>(image_.globals().data()) + image_.globals().size());
    return is_in_image || is_near(base_, base_ + kEnd) ? address : 0;
  }
  const Address global = (reinterpret_cast<Address>(image_.globals().data()) & ~kLowHalf) | number;
  if (position_of(global).area == Area::globals) return global;
  const Address other = (base_ & ~kLowHalf) | number;
  const Position position = position_of(other);
  const bool is_in_use = position.area == Area::heap ||
                         (position.area == Area::stack && position.offset >= Fiber::kSize - kUsualStack) ||
                         (position.area == Area::thread_locals && position.offset < thread_local_bytes());
  return is_in_use && (position.thread < threads_ || position.thread == kConstructor) ? other : 0;
}

std::optional<std::uint64_t> AddressSpace::word_at(Address address) const {
  std::uint64_t word = 0;
  const Position first = position_of(address);
  const Position last = position_of(address + sizeof word - 1);
  if (first.area == Area::foreign || first.area != last.area || first.thread != last.thread) return std::nullopt;
  std::memcpy(&word, pointer_to(address), sizeof word);
  return word;
}

bool AddressSpace::is_own(int thread, Address address) const {
  return fibers_[thread].top() - address - 1 < Fiber::kSize || address - thread_locals(thread) < thread_local_bytes();
}

Address AddressSpace::allocate(std::size_t bytes, std::size_t alignment, bool zeroed, int owner, std::size_t lucky) {
  if (bytes > kEnd || alignment > kEnd) return 0;
  alignment = std::max(alignment, alignof(std::max_align_t));
  const std::size_t exact = std::max(alignment, lucky);
  const Address start = aligned(heap_end_ + kRedZone, 2 * exact) + exact;
  if (start + bytes > base_ + kEnd) return 0;
  blocks_[start] = {bytes, alignment, owner};
  heap_end_ = start + bytes;
  if (!zeroed) std::memset(pointer_to(start), filler_, bytes);
  return start;
}

std::size_t AddressSpace::bytes_left_in_block(Address address) const {
  const auto& [start, block] = *std::prev(blocks_.upper_bound(address));
  return start + block.bytes - address;
}

std::string_view AddressSpace::heap() const { return {pointer_to(base_ + kHeapStart), pointer_to(heap_end_)}; }

void AddressSpace::free_all(char filler) {
  filler_ = filler;
  std::memset(pointer_to(base_ + kHeapStart), 0, heap().size());
  heap_end_ = base_ + kHeapStart;
  blocks_.clear();
}

AddressSpace::Setting AddressSpace::setting_of(Address address) const {
  const Position position = position_of(address);
  if (position.area == Area::globals || position.area == Area::heap) {
    const std::size_t at = position.offset + (position.area == Area::heap ? image_.globals().size() : 0);
    if (position.thread < 0 && at < settings_.size()) return settings_[at];
    return *pointer_to(address) == kUnset ? Setting::unset : Setting::set;  // a block that a thread has asked for
  }
  return position.area == Area::stack ? Setting::unset : Setting::set;
}

}  // namespace lockcheck::checker
