// Stand-ins for malloc, free and their kin. runtime/heap.hpp has the allocator.
#include <sys/mman.h>

#include <bit>
#include <cerrno>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

using Family = Heap::Family;

Address allocate(Runtime& runtime, std::size_t bytes, std::size_t alignment = 0, bool is_zeroed = false) {
  return runtime.process().heap.allocate(
      {bytes, alignment, is_zeroed, runtime.fiber().innermost_call().next_instruction});
}

/// Before release 2.38 glibc rounds a wrong alignment up, and since then aligned_alloc fails.
std::uint64_t allocate_aligned(Runtime& runtime, const Arguments& arguments) {
  if (!std::has_single_bit(arguments[0]))
    runtime.fail("memory is asked for with an alignment that is no power of two", runtime.site());
  return allocate(runtime, arguments[1], arguments[0]);
}

std::uint64_t allocate_zeroed(Runtime& runtime, const Arguments& arguments) {
  std::size_t bytes = 0;
  return allocate(runtime, __builtin_mul_overflow(arguments[0], arguments[1], &bytes) ? SIZE_MAX : bytes, 0, true);
}

std::uint64_t allocate_into(Runtime& runtime, const Arguments& arguments) {
  if (!std::has_single_bit(arguments[1]) || arguments[1] < sizeof(void*)) return EINVAL;
  runtime.write(arguments[0], allocate(runtime, arguments[2], arguments[1]));
  return 0;
}

std::uint64_t reallocate(Runtime& runtime, const Arguments& arguments) {
  const Address block = allocate(runtime, arguments[1]);
  if (arguments[0] != 0)
    move_bytes(runtime, block, arguments[0],
               std::min(runtime.process().heap.size_of_block(arguments[0]), arguments[1]));
  if (arguments[0] != 0) runtime.process().heap.free(arguments[0], Family::c);
  return block;
}

constexpr std::size_t kPage = 4096;

std::size_t in_whole_pages(std::size_t bytes) { return (bytes + kPage - 1) / kPage * kPage; }

std::uint64_t map_pages(Runtime& runtime, const Arguments& arguments) {
  if ((arguments[3] & MAP_ANONYMOUS) == 0) runtime.break_down("maps a file, which cannot be modelled");
  if ((arguments[2] & PROT_WRITE) == 0 || (arguments[3] & (MAP_FIXED | MAP_FIXED_NOREPLACE)) != 0)
    runtime.break_down("maps protected pages, or at a fixed address, which cannot be modelled");
  if (arguments[1] == 0) return fail_with(runtime, EINVAL);
  return runtime.process().heap.allocate(
      {in_whole_pages(arguments[1]), kPage, true, runtime.fiber().innermost_call().next_instruction, Family::pages});
}

std::uint64_t unmap_pages(Runtime& runtime, const Arguments& arguments) {
  if (arguments[0] == 0 || runtime.is_constructing()) return 0;
  if (!runtime.process().heap.is_block(arguments[0]))
    runtime.break_down("unmaps a part of a mapping, which cannot be modelled");
  runtime.process().heap.free(arguments[0], Family::pages, in_whole_pages(arguments[1]));
  return 0;
}

}  // namespace

StandIn freeing(Family family, bool is_sized) {
  return {is_sized ? 2 : 1,
          [family, is_sized](Runtime& runtime, const Arguments& arguments) {
            const auto bytes = is_sized ? std::optional<std::size_t>(arguments[1]) : std::nullopt;
            if (arguments[0] != 0) runtime.process().heap.free(arguments[0], family, bytes);
            return 0;
          },
          true};
}

void add_allocation(StandIns& all) {
  all["malloc"] = {1, [](Runtime& runtime, const Arguments& arguments) { return allocate(runtime, arguments[0]); },
                   true};
  add_all(all, {"aligned_alloc", "memalign"}, {2, allocate_aligned, true});
  all["calloc"] = {2, allocate_zeroed, true};
  all["posix_memalign"] = {3, allocate_into, true};
  all["realloc"] = {2, reallocate, true};
  all["free"] = freeing(Family::c);
  all["lockcheck_free_any"] = freeing(Family::any);
  add_all(all, {"mmap", "mmap64"}, {4, map_pages, true});
  all["munmap"] = {2, unmap_pages, true};
  all["lockcheck_allocate_for"] = {2, [](Runtime& runtime, const Arguments& arguments) {
                                     return runtime.process().heap.allocate({arguments[1], 0, false, arguments[0]});
                                   }};
  all["lockcheck_is_constant"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        return runtime.space().position_of(arguments[0]).area == AddressSpace::Area::foreign ? 1 : 0;
      }};
}

}  // namespace lockcheck::checker
