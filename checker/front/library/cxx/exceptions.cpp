// Unwinding, for exceptions.h. The real unwinder would keep its records in memory that the checker cannot see.
#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/library/cxx/catching.hpp>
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

/// `type` is null for the end of a thread, which only catch (...) and a clause for that very thing see.
Landing landing_at(Runtime& runtime, Address return_address, const std::type_info* type, Address object) {
  constexpr std::string_view kForcedUnwind = "N10__cxxabiv115__forced_unwindE";
  const CatchSite site = catch_site_of(return_address);
  bool cleans_up = false;
  for (int index = 0; const auto clause = site.clause(index); ++index) {
    cleans_up = cleans_up || clause->selector <= 0;
    if (clause->selector <= 0) continue;
    std::optional<Address> caught;
    if (clause->type == nullptr || (type == nullptr && clause->type->name() == kForcedUnwind)) caught = object;
    if (!caught && type != nullptr) caught = caught_as(runtime, *clause->type, *type, object);
    if (caught) return {site.landing_pad, clause->selector, *caught - object};
  }
  return {cleans_up ? site.landing_pad : 0, 0, 0, site.terminates};
}

/// Goes on at the next landing pad. If there is none it returns, which only the end of a thread comes to.
std::uint64_t unwind(Runtime& runtime, const Arguments& arguments) {
  const auto* const type = pointer_to<const std::type_info>(arguments[1]);
  Fiber& fiber = runtime.fiber();
  Landing landing;
  const auto look_at = [&](const Fiber::Call& call) {
    const bool is_own = call.base == fiber.innermost_call().base;  // the library's function that has asked for this
    landing = is_own ? Landing{} : landing_at(runtime, call.next_instruction, type, arguments[2]);
  };
  const auto ends_search = [&](const Fiber::Call& call) {
    look_at(call);
    return landing.selector != 0 || landing.terminates;
  };
  // As with GCC, no destructor runs for an exception that nobody catches.
  if (type != nullptr && (!fiber.find_call(ends_search) || landing.terminates))
    runtime.fail("nobody catches an exception of type " + boost::core::demangle(type->name()), runtime.site());
  Unwinder unwinder(fiber);
  const bool has_landed = fiber.find_call([&](const Fiber::Call& call) {
    look_at(call);
    if (landing.terminates)
      runtime.fail("pthread_exit unwinds into a noexcept function, which calls std::terminate", runtime.site());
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
  all["__dynamic_cast"] = {3, [](Runtime& runtime, const Arguments& arguments) {
                             return cast_dynamically(runtime, arguments[0],
                                                     *pointer_to<const std::type_info>(arguments[1]),
                                                     *pointer_to<const std::type_info>(arguments[2]));
                           }};
  all["lockcheck_is_pointer_type"] = {1, [](Runtime& /*runtime*/, const Arguments& arguments) {
                                        return is_caught_by_value(*pointer_to<const std::type_info>(arguments[0])) ? 1
                                                                                                                   : 0;
                                      }};
  all["lockcheck_refuse"] = {1, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                               runtime.break_down(pointer_to(arguments[0]));
                             }};
  all["lockcheck_leave_unchecked"] = {1,
                                      [](Runtime& runtime, const Arguments& arguments) {
                                        runtime.shape().unchecked.emplace(pointer_to(arguments[0]));
                                        return 0;
                                      },
                                      true};
  all["lockcheck_fail"] = {1,
                           [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                             runtime.fail(pointer_to(arguments[0]), runtime.site());
                           },
                           true};
  all["_ZSt9terminatev"] = {
      0, [](Runtime& runtime, const Arguments& /*arguments*/) -> std::uint64_t {
        runtime.fail("the code calls std::terminate, as it does when a std::thread is destroyed that was not joined",
                     runtime.site());
      }};
  add_all(all, {"strerror", "toupper", "tolower", "sin", "cos", "fabs"}, {1});
}

}  // namespace lockcheck::checker
