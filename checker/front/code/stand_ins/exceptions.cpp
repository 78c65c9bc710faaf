// Unwinding, for library/exceptions.h. The real unwinder would keep its records in memory that the checker cannot see.
#include <fmt/format.h>

#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/code/assembly.hpp>
#include <lockcheck/checker/front/code/catch_sites.hpp>
#include <lockcheck/checker/front/code/stand_ins/stand_in.hpp>

namespace lockcheck::checker {
namespace {

/// The landing pad gets the library's token with, above this many bits, how far the caught base lies within the object.
constexpr unsigned kTokenBits = 16;

struct Landing {
  Address pad = 0;
  std::int64_t selector = 0;
  Address offset = 0;
  bool terminates = false;
};

/// `type` is null for the end of a thread, which only catch (...) sees.
Landing landing_at(Address return_address, const std::type_info* type, Address object) {
  const CatchSite site = catch_site_of(return_address);
  for (const CatchSite::Clause& clause : site.clauses) {
    void* caught = pointer_to<void>(object);
    if (clause.type == nullptr || (type != nullptr && clause.type->__do_catch(type, &caught, 1)))
      return {site.landing_pad, clause.selector, reinterpret_cast<Address>(caught) - object};
  }
  return {site.cleans_up ? site.landing_pad : 0, 0, 0, site.terminates};
}

/// Skips the library's own function that has asked for the unwinding.
Landing landing_at(Fiber& fiber, const Fiber::Call& call, const Arguments& arguments) {
  const bool is_own = call.base == fiber.registers().general[kRbp];
  return is_own ? Landing{}
                : landing_at(call.next_instruction, pointer_to<const std::type_info>(arguments[1]), arguments[2]);
}

/// Unoptimised code pushes the registers that it must keep straight after its frame pointer.
void restore_registers(Runtime& runtime, const Fiber::Call& call, Registers& registers) {
  constexpr std::uint8_t kPushRbx = 0x53;
  constexpr std::uint8_t kHighRegister = 0x41;
  constexpr std::uint8_t kPushR8 = 0x50;
  constexpr Address kPrologueBytes = 4;
  constexpr std::string_view kHookStarts = "\xE8\x0F";  // switched on, or off
  Address slot = call.base;
  for (const auto* at = pointer_to<std::uint8_t>(
           std::prev(runtime.image().functions().lower_bound(call.next_instruction))->first + kPrologueBytes);
       ;) {
    const bool is_high = at[0] == kHighRegister && at[1] > kPushR8 + 3 && at[1] < kPushR8 + 8;
    if (is_high || at[0] == kPushRbx) {
      registers.general[is_high ? kR8 + at[1] - kPushR8 : kRbx] = runtime.read<std::uint64_t>(slot -= sizeof(Address));
      at += is_high ? 2 : 1;
    } else if (kHookStarts.find(char(at[0])) != std::string_view::npos) {
      at += Code::kHookBytes;
    } else {
      return;
    }
  }
}

/// Goes on at the next landing pad. If there is none it returns, which only the end of a thread comes to.
std::uint64_t unwind(Runtime& runtime, const Arguments& arguments) {
  const auto* const type = pointer_to<const std::type_info>(arguments[1]);
  Fiber& fiber = runtime.fiber();
  Landing landing;
  const auto ends_search = [&](const Fiber::Call& call) {
    landing = landing_at(fiber, call, arguments);
    return landing.selector != 0 || landing.terminates;
  };
  // As with GCC, no destructor runs for an exception that nobody catches.
  if (type != nullptr && (!fiber.find_call(ends_search) || landing.terminates))
    runtime.fail("nobody catches an exception of type " + boost::core::demangle(type->name()), runtime.site());
  Registers registers = fiber.registers();
  const bool has_pad = fiber.find_call([&](const Fiber::Call& call) {
    landing = landing_at(fiber, call, arguments);
    registers.general[kRbp] = call.base;
    if (landing.pad != 0) return true;
    restore_registers(runtime, call, registers);
    registers.general[kRsp] = call.base + sizeof(Address);
    return false;
  });
  if (!has_pad) return 0;
  registers.general[kRdx] = std::uint64_t(landing.selector);
  fiber.registers() = registers;
  fiber.next_instruction() = landing.pad;
  return arguments[0] | landing.offset << kTokenBits;
}

}  // namespace

void add_exceptions(StandIns& all) {
  all["lockcheck_unwind"] = {3, unwind};
  all["lockcheck_is_pointer_type"] = {1, [](Runtime& /*runtime*/, const Arguments& arguments) {
                                        return pointer_to<const std::type_info>(arguments[0])->__is_pointer_p() ? 1 : 0;
                                      }};
  all["lockcheck_refuse"] = {1, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                               runtime.break_down(pointer_to(arguments[0]));
                             }};
  all["_ZSt9terminatev"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
        runtime.fail("the code calls std::terminate, as it does when a std::thread is destroyed that was not joined",
                     runtime.site());
      }};
  add_all(all,
          {"_ZNSt3_V216generic_categoryEv", "_ZNSt3_V215system_categoryEv", "strerror", "toupper", "tolower", "sin",
           "cos", "fabs"},
          {1});
}

}  // namespace lockcheck::checker
