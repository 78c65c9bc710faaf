// Unwinding, for exceptions.h. The real unwinder would keep its records in memory that the checker cannot see.
#include <fmt/format.h>

#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/catch_sites.hpp>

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
  const bool is_own = call.base == fiber.innermost_call().base;
  return is_own ? Landing{}
                : landing_at(call.next_instruction, pointer_to<const std::type_info>(arguments[1]), arguments[2]);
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
  Unwinder unwinder(fiber);
  const bool has_landed = fiber.find_call([&](const Fiber::Call& call) {
    landing = landing_at(fiber, call, arguments);
    if (landing.pad != 0) {
      unwinder.land(call, landing.pad, landing.selector);
      return true;
    }
    const Address function = std::prev(runtime.image().functions().lower_bound(call.next_instruction))->first;
    unwinder.drop_frame(call, function, [&](Address slot) { return runtime.read<std::uint64_t>(slot); });
    return false;
  });
  if (!has_landed) return 0;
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
