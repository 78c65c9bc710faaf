// Unwinding, for exceptions.h. The real unwinder would keep its records in memory that the checker cannot see.
#include <cxxabi.h>
#include <fmt/format.h>

#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <lockcheck/checker/front/runtime/catch_sites.hpp>
#include <span>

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

/// The real library finds a virtual base through the object's pointer to its table, which only the model holds. So
/// those pointers are put into real memory while it looks.
class PlantedTables {
 public:
  void gather(Runtime& runtime, const std::type_info* type, Address object) {
    if (const auto* const pointer = dynamic_cast<const abi::__pointer_type_info*>(type)) type = pointer->__pointee;
    if (const auto* const simple = dynamic_cast<const abi::__si_class_type_info*>(type))
      return gather(runtime, simple->__base_type, object);
    const auto* const general = dynamic_cast<const abi::__vmi_class_type_info*>(type);
    for (unsigned index = 0; general != nullptr && object != 0 && index < general->__base_count; ++index) {
      const abi::__base_class_type_info& base = *(general->__base_info + index);
      auto offset = Address(base.__offset());
      if (base.__is_virtual_p()) {
        if (count_ == tables_.size())
          runtime.break_down("throws an object with more than 16 virtual bases, which is the limit");
        tables_[count_++] = {object, runtime.read<Address>(object)};
        offset = *pointer_to<Address>(tables_[count_ - 1].second + offset);
      }
      gather(runtime, base.__base_type, object + offset);
    }
  }

  bool catches(const std::type_info& clause, const std::type_info* type, void** object) {
    const auto swap = [](auto& table) { std::swap(*pointer_to<Address>(table.first), table.second); };
    const auto used = std::span(tables_).first(count_);
    std::for_each(used.begin(), used.end(), swap);
    const bool is_caught = clause.__do_catch(type, object, 1);
    std::for_each(used.rbegin(), used.rend(), swap);
    return is_caught;
  }

 private:
  std::array<std::pair<Address, Address>, 16> tables_{};
  std::size_t count_ = 0;
};

/// `type` is null for the end of a thread, which only catch (...) and a clause for that very thing see.
Landing landing_at(Address return_address, const std::type_info* type, Address object, PlantedTables& tables) {
  const CatchSite site = catch_site_of(return_address);
  for (const CatchSite::Clause& clause : site.clauses) {
    void* caught = pointer_to<void>(object);
    if (clause.type == nullptr ||
        (type != nullptr ? tables.catches(*clause.type, type, &caught) : *clause.type == typeid(abi::__forced_unwind)))
      return {site.landing_pad, clause.selector, reinterpret_cast<Address>(caught) - object};
  }
  return {site.cleans_up ? site.landing_pad : 0, 0, 0, site.terminates};
}

/// Goes on at the next landing pad. If there is none it returns, which only the end of a thread comes to.
std::uint64_t unwind(Runtime& runtime, const Arguments& arguments) {
  const auto* const type = pointer_to<const std::type_info>(arguments[1]);
  Fiber& fiber = runtime.fiber();
  PlantedTables tables;
  tables.gather(runtime, type, arguments[2]);
  Landing landing;
  const auto look_at = [&](const Fiber::Call& call) {
    const bool is_own = call.base == fiber.innermost_call().base;  // the library's function that has asked for this
    landing = is_own ? Landing{} : landing_at(call.next_instruction, type, arguments[2], tables);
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
  all["lockcheck_is_pointer_type"] = {1, [](Runtime& /*runtime*/, const Arguments& arguments) {
                                        return pointer_to<const std::type_info>(arguments[0])->__is_pointer_p() ? 1 : 0;
                                      }};
  all["lockcheck_refuse"] = {1, [](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                               runtime.break_down(pointer_to(arguments[0]));
                             }};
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
