// Stand-ins for the functions that allocate, copy, fill or compare memory.
#include <sys/mman.h>

#include <cstring>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>

namespace lockcheck::checker {
namespace {

constexpr char kZero = 0;

std::uint64_t compare_bytes(Runtime& runtime, const Arguments& arguments) {
  ByteBuffer left{};
  ByteBuffer right{};
  require_small(runtime, arguments[2], "compares");
  runtime.read(arguments[0], left.data(), arguments[2]);
  runtime.read(arguments[1], right.data(), arguments[2]);
  return std::uint64_t(std::memcmp(left.data(), right.data(), arguments[2]));
}

std::uint64_t length_of(Runtime& runtime, const Arguments& arguments) {
  std::size_t length = 0;
  while (runtime.read<char>(arguments[0] + length) != '\0') ++length;
  return length;
}

/// A thread may allocate a little for good, as for a node of its own. Freeing would let addresses be reused.
Address allocate(Runtime& runtime, std::size_t bytes, std::size_t alignment, bool zeroed) {
  constexpr std::size_t kLeastAlignment = 16;
  constexpr std::size_t kRoom = AddressSpace::kThreadHeapBytes;
  if (runtime.is_constructing()) {
    const Address address = runtime.space().allocate(bytes, alignment, zeroed);
    if (address == 0) runtime.break_down("allocates more than 16 MiB");
    return address;
  }
  ThreadRecord& record = runtime.record();
  alignment = std::max(alignment, kLeastAlignment);
  const std::size_t used = zeroed ? record.zeroed_heap_used : record.unset_heap_used;
  const std::size_t start = (used + alignment - 1) / alignment * alignment;
  if (bytes > kRoom || alignment > kRoom || start + bytes > kRoom)
    runtime.break_down("keeps allocating memory, which cannot be modelled past 4096 bytes a thread");
  if (zeroed) record.zeroed_heap_used = std::uint16_t(start + bytes);
  if (!zeroed) record.unset_heap_used = std::uint16_t(start + bytes);
  return runtime.space().thread_heap(runtime.thread(), zeroed) + start;
}

std::uint64_t allocate_into(Runtime& runtime, const Arguments& arguments) {
  const ThreadRecord before = runtime.record();
  const Address address = allocate(runtime, arguments[2], arguments[1], false);
  const ThreadRecord after = std::exchange(runtime.record(), before);  // the store may be a step
  runtime.write(arguments[0], address);
  runtime.record() = after;
  return 0;
}

std::uint64_t reallocate(Runtime& runtime, const Arguments& arguments) {
  const auto old = runtime.space().blocks().find(arguments[0]);
  const bool is_known = runtime.is_constructing() && old != runtime.space().blocks().end();
  if (arguments[0] != 0 && !is_known) runtime.break_down("calls 'realloc', which cannot be modelled");
  const Address address = allocate(runtime, arguments[1], 0, false);
  if (is_known) std::memcpy(pointer_to(address), pointer_to(old->first), std::min(old->second.bytes, arguments[1]));
  return address;
}

std::uint64_t map_pages(Runtime& runtime, const Arguments& arguments) {
  constexpr std::size_t kPage = 4096;
  if ((arguments[3] & MAP_ANONYMOUS) == 0) runtime.break_down("maps a file, which cannot be modelled");
  return allocate(runtime, arguments[1], kPage, true);
}

void add_allocation(StandIns& all) {
  all["malloc"] = {
      1, [](Runtime& runtime, const Arguments& arguments) { return allocate(runtime, arguments[0], 0, false); }, true};
  add_all(all, {"aligned_alloc", "memalign"},
          {2,
           [](Runtime& runtime, const Arguments& arguments) {
             return allocate(runtime, arguments[1], arguments[0], false);
           },
           true});
  all["calloc"] = {2,
                   [](Runtime& runtime, const Arguments& arguments) {
                     return allocate(runtime, arguments[0] * arguments[1], 0, true);
                   },
                   true};
  all["posix_memalign"] = {3, allocate_into, true};
  all["realloc"] = {2, reallocate, true};
  add_all(all, {"mmap", "mmap64"}, {4, map_pages, true});
  for (const char* const name : {"free", "munmap"}) all[name] = refusing_to_free(name);
}

}  // namespace

void add_bytes(StandIns& all) {
  add_allocation(all);
  add_all(all, {"memcpy", "memmove", "__tsan_memcpy", "__tsan_memmove"},
          {3,
           [](Runtime& runtime, const Arguments& arguments) {
             move_bytes(runtime, arguments[0], arguments[1], arguments[2]);
             return arguments[0];
           },
           true});
  add_all(all, {"memset", "__tsan_memset"},
          {3,
           [](Runtime& runtime, const Arguments& arguments) {
             const char byte = char(arguments[1]);
             fill_bytes(runtime, arguments[0], {&byte, 1}, arguments[2]);
             return arguments[0];
           },
           true});
  add_all(all, {"bzero", "explicit_bzero"}, {2, [](Runtime& runtime, const Arguments& arguments) {
                                               fill_bytes(runtime, arguments[0], std::string_view(&kZero, 1),
                                                          arguments[1]);
                                               return 0;
                                             }});
  add_all(all, {"memcmp", "bcmp"}, {3, compare_bytes});
  all["strlen"] = {1, length_of};
}

}  // namespace lockcheck::checker
