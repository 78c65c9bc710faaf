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

std::uint64_t hash_bytes(Runtime& runtime, const Arguments& arguments) {
  ByteBuffer block{};
  require_small(runtime, arguments[1], "hashes");
  runtime.read(arguments[0], block.data(), arguments[1]);
  for (std::size_t at = 0; at + sizeof(Address) <= arguments[1]; ++at) {
    Address word = 0;
    std::memcpy(&word, &block.at(at), sizeof word);
    runtime.watch_piece(word, 0, 3);
  }
  return std::_Hash_bytes(block.data(), arguments[1], arguments[2]);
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
  const auto add = [&](std::initializer_list<const char*> names, int size_at, int alignment_at) {
    const auto run = [=](Runtime& runtime, const Arguments& arguments) {
      return allocate(runtime, arguments[size_at], alignment_at < 0 ? 0 : arguments[alignment_at], false);
    };
    add_all(all, names, {alignment_at < 0 ? 1 : 2, run, true});
  };
  add({"malloc", "_Znwm", "_Znam", "_ZnwmRKSt9nothrow_t", "_ZnamRKSt9nothrow_t"}, 0, -1);
  add({"_ZnwmSt11align_val_t", "_ZnamSt11align_val_t", "_ZnwmSt11align_val_tRKSt9nothrow_t",
       "_ZnamSt11align_val_tRKSt9nothrow_t"},
      0, 1);
  add({"aligned_alloc", "memalign"}, 1, 0);
  all["calloc"] = {2,
                   [](Runtime& runtime, const Arguments& arguments) {
                     return allocate(runtime, arguments[0] * arguments[1], 0, true);
                   },
                   true};
  all["posix_memalign"] = {3, allocate_into, true};
  all["realloc"] = {2, reallocate, true};
  add_all(all, {"mmap", "mmap64"}, {4, map_pages, true});
  for (const std::string name : {"free", "munmap", "_ZdlPv", "_ZdlPvm", "_ZdaPv", "_ZdaPvm", "_ZdlPvSt11align_val_t",
                                 "_ZdlPvmSt11align_val_t", "_ZdaPvSt11align_val_t", "_ZdaPvmSt11align_val_t"}) {
    all[name] = {1,
                 [name](Runtime& runtime, const Arguments& arguments) {
                   if (arguments[0] != 0 && !runtime.is_constructing())
                     runtime.break_down("calls " + readable_name(name) + ", which cannot be modelled");
                   return 0;
                 },
                 true};
  }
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
  all["_ZSt11_Hash_bytesPKvmm"] = {3, hash_bytes};
}

}  // namespace lockcheck::checker
