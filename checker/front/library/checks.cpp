// The calls that the compiler and the rewriting of its assembly have inserted, to find faults.
#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>

namespace lockcheck::checker {
namespace {

/// As the interface of UndefinedBehaviorSanitizer has them.
struct TypeDescription {
  std::uint16_t kind;
  std::uint16_t details;  ///< of an integer: whether it is signed, and above that the logarithm of its width
  char name;              ///< the first letter
};
struct OutOfBounds {
  const char* file;
  std::uint32_t line;
  std::uint32_t column;
  const TypeDescription* array;
  const TypeDescription* index;
};

/// The name of an array's type from its first size on: "[2]'" for "'unique_ptr<int[]>[2]'".
std::string_view size_in(std::string_view type) {
  int depth = 0;
  for (; !type.empty() && (type[0] != '[' || depth > 0); type.remove_prefix(1))
    depth += type[0] == '<' ? 1 : type[0] == '>' ? -1 : 0;
  return type;
}

std::uint64_t fail_on_index(Runtime& runtime, const Arguments& arguments) {
  const OutOfBounds& fault = *pointer_to<OutOfBounds>(arguments[0]);
  const std::string_view array = &fault.array->name;
  // The last member of a struct is often declared with no or one element, and given more room.
  const std::string_view size = size_in(array);
  if (size.starts_with("[1]") || size.starts_with("[0]") || size.starts_with("[*]")) return 0;
  const unsigned unused = 64 - std::min(1U << (fault.index->details / 2U), 64U);
  const bool is_signed = fault.index->details % 2 != 0;
  const std::int64_t index = is_signed ? std::int64_t(arguments[1] << unused) >> unused : std::int64_t(arguments[1]);
  runtime.fail(fmt::format("index {} is outside the array {}{}", index, array,
                           runtime.shape().has_exit ? "" : "; perhaps the lock does not allow this many threads"),
               runtime.site());
}

std::uint64_t require_element(Runtime& runtime, const Arguments& arguments) {
  const std::string_view size = size_in(&pointer_to<OutOfBounds>(arguments[0])->array->name);
  const bool is_last = size.empty() || size.starts_with(fmt::format("[{}]", arguments[1] + 1));
  return is_last ? 0 : fail_on_index(runtime, arguments);
}

/// The size of a class says nothing of where an empty one or a virtual base lies, so those are left alone.
std::uint64_t end_object(Runtime& runtime, const Arguments& arguments) {
  const auto& locals = runtime.debug().locals_at(runtime.fiber().next_instruction());
  const auto self = std::ranges::find(locals, "this", &DebugInfo::Local::name);
  const std::optional<Dwarf_Die> type = self == locals.end() ? std::nullopt : pointee_of(self->type);
  if (runtime.is_constructing() || !type || size_of(*type) == 1 || has_virtual_base(*type)) return 0;
  const std::size_t bytes = size_of(*type);
  const bool is_own = runtime.space().is_own(runtime.thread(), arguments[0]);
  if (is_own && runtime.is_direct(arguments[0], bytes, false, false)) {
    if (arguments[0] >= runtime.fiber().top()) return 0;
    std::memset(pointer_to(arguments[0]), kBlankStack, bytes);
    runtime.locals().note_write(runtime.fiber(), arguments[0], bytes, false);
    return 0;
  }
  if (runtime.space().position_of(arguments[0]).area == AddressSpace::Area::foreign) return 0;
  runtime.require_allocated(arguments[0], 1);
  reset_cells(runtime, arguments[0], bytes, Reset::destroyed, "ends the life of");
  return 0;
}

}  // namespace

void add_checks(StandIns& all) {
  all["__ubsan_handle_out_of_bounds"] = {2, fail_on_index, true};
  all[std::string(kElementHook)] = {2, require_element, true};
  all[std::string(kDestroyedHook)] = {1, end_object, true};
}

}  // namespace lockcheck::checker
