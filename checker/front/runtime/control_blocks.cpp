#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <lockcheck/checker/front/runtime/control_blocks.hpp>

namespace lockcheck::checker {
namespace {

constexpr Address kStride = thread_handle(1) - thread_handle(0);
constexpr Address kStart = thread_handle(0) - thread_handle(0) % 4096;
constexpr Address kBytes = (kMostThreads + 1) * kStride;
/// No C library's block is smaller.
constexpr Address kBlockBytes = 1024;
/// glibc and musl keep the handle at the first offset, and glibc at the second too.
constexpr std::array<Address, 2> kHandleOffsets{0, 16};

/// The library's layout is private, so it is read off the checker's own thread. kBlockBytes if the id is not found.
Address find_id_offset() {
  const int* const block = pointer_to<int>(pthread_self());
  return Address(std::find(block, block + kBlockBytes / sizeof(int), gettid()) - block) * sizeof(int);
}

}  // namespace

ControlBlocks::ControlBlocks()
    : mapping_(
          mmap(pointer_to(kStart), kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)),
      id_offset_(find_id_offset()) {
  for (int thread = 0; mapping_ == pointer_to(kStart) && thread <= kMostThreads; ++thread) {
    for (const Address offset : kHandleOffsets)
      *pointer_to<Address>(thread_handle(thread) + offset) = thread_handle(thread);
    *pointer_to<int>(thread_handle(thread) + id_offset_) = int(thread_id(thread));
  }
}

ControlBlocks::~ControlBlocks() {
  if (mapping_ != MAP_FAILED) munmap(mapping_, kBytes);
}

std::optional<ControlBlocks::Field> ControlBlocks::field_at(Address address, std::size_t bytes) const {
  if (address - (kStart - kStride) >= kBytes + kStride) return std::nullopt;
  const Address offset = (address + kStride - thread_handle(0)) % kStride;
  if (mapping_ != pointer_to(kStart) || address < kStart || offset >= kBlockBytes) return Field::unknown;
  if (std::ranges::count(kHandleOffsets, offset) > 0 && bytes <= sizeof(Address)) return Field::handle;
  return offset == id_offset_ && bytes <= sizeof(int) ? Field::id : Field::unknown;
}

}  // namespace lockcheck::checker
