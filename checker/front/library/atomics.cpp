// The names and arguments are those of ThreadSanitizer's interface, and of libatomic's.
#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {
namespace {

/// prelude.h sets this bit in the address that it passes to a __sync builtin.
constexpr Address kBarrierTag = Address{1} << 62U;

/// The bits above the order carry hints for hardware lock elision.
Order order_in(std::uint64_t argument) { return order_of(std::memory_order(argument & 7U)); }

/// One atomic operation. It takes its arguments in turn; a value of 16 bytes is two.
class Call {
 public:
  Call(Runtime& runtime, const Arguments& arguments, int bytes, bool is_generic)
      : runtime_(runtime), arguments_(arguments), bytes_(bytes), is_generic_(is_generic), next_(is_generic ? 1 : 0) {
    address_ = word();
    is_barrier_ = address_ / kBarrierTag == 1;
    if (is_barrier_) address_ -= kBarrierTag;
  }

  std::uint64_t load() {
    const Address into = is_generic_ ? word() : 0;
    return result(Access(runtime_, address_, bytes_).load(order()), into);
  }

  std::uint64_t store() {
    const Wide bytes = value();
    Access(runtime_, address_, bytes_).store(bytes, order());
    return 0;
  }

  std::uint64_t modify(const char* verb, Wide (*change)(Wide old, Wide operand)) {
    const Wide operand = value();
    const Address into = is_generic_ ? word() : 0;
    Access access(runtime_, address_, bytes_);
    access->as_barrier(is_barrier_);
    const Wide old = access.begin_modify(verb, order());
    access.end_modify(change(old, operand));
    return result(old, into);
  }

  /// Clang's hook returns the value read, and the code takes it for a success if that is what it expected. So a
  /// spurious failure needs another way to say so: the prelude asks, after the hook.
  std::uint64_t compare_exchange_by_value() {
    Wide seen = value();
    const bool swapped = compare_exchange(seen, false);
    runtime_.record().next_cas_is_weak = runtime_.record().next_cas_is_weak && !swapped;
    return result(seen, 0);
  }

  std::uint64_t compare_exchange_by_pointer(bool weak) {
    const Address pointer = word();
    Wide expected = 0;
    runtime_.read(pointer, &expected, bytes_);
    const bool swapped = compare_exchange(expected, weak);
    if (!swapped) runtime_.write(pointer, &expected, bytes_);
    runtime_.record().next_cas_is_weak = false;
    return swapped ? 1 : 0;
  }

 private:
  std::uint64_t word() { return next_ < arguments_.size() ? arguments_[next_++] : argument_on_stack(runtime_); }

  Order order() {
    const Order given = order_in(word());
    return is_barrier_ ? Order::seq_cst : given;
  }

  Wide value() {
    Wide bytes = word();
    if (is_generic_) {
      runtime_.read(Address(std::exchange(bytes, 0)), &bytes, bytes_);
    } else if (bytes_ == sizeof(Wide)) {
      bytes |= Wide{word()} << 64U;
    }
    return bytes;
  }

  std::uint64_t result(Wide bytes, Address into) {
    if (is_generic_) runtime_.write(into, &bytes, bytes_);
    runtime_.fiber().set_second_result(std::uint64_t(bytes >> 64U));
    return std::uint64_t(bytes);
  }

  bool compare_exchange(Wide& expected, bool weak) {
    const Wide desired = value();
    const Order success = order();
    const Order failure = order();
    Access access(runtime_, address_, bytes_);
    access->as_barrier(is_barrier_);
    return access.compare_exchange(expected, desired, weak || runtime_.record().next_cas_is_weak, success, failure);
  }

  Runtime& runtime_;
  const Arguments& arguments_;
  int bytes_;
  bool is_generic_;  ///< the size comes first, and values are passed by address
  std::size_t next_;
  Address address_;
  bool is_barrier_;
};

struct Change {
  const char* verb;
  Wide (*apply)(Wide old, Wide operand);
};

constexpr std::array kChanges{
    Change{"exchange", [](Wide /*old*/, Wide operand) { return operand; }},
    Change{"fetch_add", [](Wide old, Wide operand) { return old + operand; }},
    Change{"fetch_sub", [](Wide old, Wide operand) { return old - operand; }},
    Change{"fetch_and", [](Wide old, Wide operand) { return old & operand; }},
    Change{"fetch_or", [](Wide old, Wide operand) { return old | operand; }},
    Change{"fetch_xor", [](Wide old, Wide operand) { return old ^ operand; }},
    Change{"fetch_nand", [](Wide old, Wide operand) { return ~(old & operand); }},
};

void add_sized(StandIns& all, int bytes) {
  const auto sized = [&](int values, int others, auto run) {
    const int arity = std::min(others + values * (bytes == sizeof(Wide) ? 2 : 1), kIntegerArguments);
    return StandIn{arity,
                   [bytes, run](Runtime& runtime, const Arguments& arguments) {
                     Call call(runtime, arguments, bytes, false);
                     return run(call);
                   },
                   true};
  };
  const auto hook = [&](const char* name) -> StandIn& {
    return all[fmt::format("__tsan_atomic{}_{}", 8 * bytes, name)];
  };
  const auto libatomic = [&](const char* name) -> StandIn& { return all[fmt::format("__atomic_{}_{}", name, bytes)]; };
  hook("load") = libatomic("load") = sized(0, 2, [](Call& call) { return call.load(); });
  hook("store") = libatomic("store") = sized(1, 2, [](Call& call) { return call.store(); });
  for (const Change& change : kChanges)
    hook(change.verb) = libatomic(change.verb) =
        sized(1, 2, [change](Call& call) { return call.modify(change.verb, change.apply); });
  hook("compare_exchange_val") = sized(2, 3, [](Call& call) { return call.compare_exchange_by_value(); });
  hook("compare_exchange_weak") = sized(1, 4, [](Call& call) { return call.compare_exchange_by_pointer(true); });
  hook("compare_exchange_strong") = libatomic("compare_exchange") =
      sized(1, 4, [](Call& call) { return call.compare_exchange_by_pointer(false); });
}

/// Those that clients/bitcode.hpp calls, with LLVM's names. `Number` is the type as which they read the bits.
template <class Number>
void add_beyond_sanitizer(StandIns& all, const std::string& prefix) {
  const auto add = [&]<class Combine>(const char* name, const char* verb, Combine /*combine*/) {
    const auto change = [](Wide old, Wide operand) {
      std::array<Number, 2> numbers{};
      std::memcpy(numbers.data(), &old, sizeof(Number));
      std::memcpy(&numbers[1], &operand, sizeof(Number));
      const Number combined = Combine()(numbers[0], numbers[1]);
      Wide bits = 0;
      std::memcpy(&bits, &combined, sizeof combined);
      return bits;
    };
    all[fmt::format("lockcheck_atomic{}_{}{}", 8 * sizeof(Number), prefix, name)] = {
        3,
        [=](Runtime& runtime, const Arguments& arguments) {
          return Call(runtime, arguments, sizeof(Number), false).modify(verb, change);
        },
        true};
  };
  if constexpr (std::is_floating_point_v<Number>) {
    add("add", "fetch_add", std::plus<Number>());
    add("sub", "fetch_sub", std::minus<Number>());
    add("max", "fetch_max", [](Number one, Number other) { return std::fmax(one, other); });
    add("min", "fetch_min", [](Number one, Number other) { return std::fmin(one, other); });
  } else {
    add("max", "fetch_max", [](Number one, Number other) { return std::max(one, other); });
    add("min", "fetch_min", [](Number one, Number other) { return std::min(one, other); });
  }
}

template <class... Signed>
void add_extremes(StandIns& all) {
  (add_beyond_sanitizer<Signed>(all, ""), ...);
  (add_beyond_sanitizer<std::make_unsigned_t<Signed>>(all, "u"), ...);
}

/// Compilers call these for a struct that is less aligned than it is large.
void add_generic(StandIns& all) {
  const auto add = [&](const char* name, int arity, auto run) {
    all[name] = {
        arity,
        [run](Runtime& runtime, const Arguments& arguments) {
          if (arguments[0] > sizeof(Value) && arguments[0] != sizeof(Wide))
            runtime.break_down(fmt::format("uses an atomic of {} bytes, which cannot be modelled", arguments[0]));
          Call call(runtime, arguments, int(arguments[0]), true);
          return run(call);
        },
        true};
  };
  add("__atomic_load", 4, [](Call& call) { return call.load(); });
  add("__atomic_store", 4, [](Call& call) { return call.store(); });
  add("__atomic_exchange", 5, [](Call& call) { return call.modify(kChanges[0].verb, kChanges[0].apply); });
  add("__atomic_compare_exchange", 6, [](Call& call) { return call.compare_exchange_by_pointer(false); });
}

}  // namespace

void add_atomics(StandIns& all) {
  for (const int bytes : {1, 2, 4, 8, 16}) add_sized(all, bytes);
  add_generic(all);
  add_extremes<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(all);
  add_beyond_sanitizer<float>(all, "f");
  add_beyond_sanitizer<double>(all, "f");
  all["__tsan_atomic_thread_fence"] = {
      1,
      [](Runtime& runtime, const Arguments& arguments) {
        const Order order = order_in(arguments[0]);
        if (order != Order::relaxed) runtime.perform({.kind = Kind::fence, .order = order}, {"fence", runtime.site()});
        return 0;
      },
      true};
  add_all(all, {"__tsan_atomic_signal_fence", "__atomic_feraiseexcept"}, returning(0, true));
  all["lockcheck_next_cas_is"] = {1,
                                  [](Runtime& runtime, const Arguments& arguments) {
                                    const bool was_weak = runtime.record().next_cas_is_weak;
                                    runtime.record().next_cas_is_weak = int(arguments[0]) != 0;
                                    return was_weak ? 1 : 0;
                                  },
                                  true};
}

}  // namespace lockcheck::checker
