// The hooks that -fsanitize=thread plants. Their names and arguments are those of the sanitizer's interface.
#include <fmt/format.h>

#include <cstring>
#include <lockcheck/checker/plain/models.hpp>

namespace lockcheck::checker {
namespace {

using Arguments = Model::Arguments;
using Use = Runtime::Use;

/// The bits above the order carry hints for hardware lock elision.
Order order_in(std::uint64_t argument) { return order_of(std::memory_order(argument & 7U)); }

Value mask_of(int bytes) { return ~Value{0} >> (64 - 8 * bytes); }

Value peek(Address address, int bytes) {
  Value value = 0;
  std::memcpy(&value, pointer_to(address), bytes);
  return value;
}

/// The constructor's atomics act on real memory.
std::optional<Operations> shared(Runtime& runtime, Address address, int bytes) {
  return runtime.thread() == AddressSpace::kConstructor
             ? std::nullopt
             : std::optional(runtime.operations(address, bytes, Use::atomic));
}

template <class Change>
Value modify(Runtime& runtime, const Arguments& arguments, int bytes, const char* verb, Change change) {
  const auto changed = [&](Value old) { return change(old, arguments[1]); };
  if (auto cell = shared(runtime, arguments[0], bytes))
    return cell->modify(verb, order_in(arguments[2]), runtime.site(), changed);
  const Value old = peek(arguments[0], bytes);
  const Value next = changed(old);
  std::memcpy(pointer_to(arguments[0]), &next, bytes);
  return old;
}

bool compare_exchange(Runtime& runtime, const Arguments& arguments, int bytes, Value& expected, bool weak) {
  if (auto cell = shared(runtime, arguments[0], bytes)) {
    return cell->compare_exchange(expected, arguments[2], weak || runtime.record().next_cas_is_weak,
                                  order_in(arguments[3]), order_in(arguments[4]), runtime.site());
  }
  const bool equal = (std::exchange(expected, peek(arguments[0], bytes)) & mask_of(bytes)) == peek(arguments[0], bytes);
  if (equal) std::memcpy(pointer_to(arguments[0]), &arguments[2], bytes);
  return equal;
}

/// Clang's hook returns the value read, and the code takes it for a success if that is what it expected. So a
/// spurious failure needs another way to say so: the prelude asks, after the hook.
std::uint64_t compare_exchange_by_value(Runtime& runtime, const Arguments& arguments, int bytes) {
  Value seen = arguments[1];
  const bool swapped = compare_exchange(runtime, arguments, bytes, seen, false);
  runtime.record().next_cas_is_weak = runtime.record().next_cas_is_weak && !swapped;
  return seen;
}

std::uint64_t compare_exchange_by_pointer(Runtime& runtime, const Arguments& arguments, int bytes, bool weak) {
  Value expected = 0;
  runtime.read(arguments[1], &expected, bytes);
  const bool swapped = compare_exchange(runtime, arguments, bytes, expected, weak);
  if (!swapped) runtime.write(arguments[1], &expected, bytes, runtime.site());
  runtime.record().next_cas_is_weak = false;
  return swapped ? 1 : 0;
}

void add_atomics(Models& models, int bytes) {
  const auto add = [&](const std::string& operation, int arity, decltype(Model::run) run) {
    models[fmt::format("__tsan_atomic{}_{}", 8 * bytes, operation)] = {arity, std::move(run)};
  };
  add("load", 2, [bytes](Runtime& runtime, const Arguments& arguments) {
    auto cell = shared(runtime, arguments[0], bytes);
    return cell ? cell->load(order_in(arguments[1]), runtime.site()) : peek(arguments[0], bytes);
  });
  add("store", 3, [bytes](Runtime& runtime, const Arguments& arguments) {
    if (auto cell = shared(runtime, arguments[0], bytes)) {
      cell->store(arguments[1], order_in(arguments[2]), runtime.site());
    } else {
      std::memcpy(pointer_to(arguments[0]), &arguments[1], bytes);
    }
    return 0;
  });
  add("exchange", 3, [bytes](Runtime& runtime, const Arguments& arguments) {
    return modify(runtime, arguments, bytes, "exchange", [](Value /*old*/, Value operand) { return operand; });
  });
  add("fetch_nand", 3, [bytes](Runtime& runtime, const Arguments& arguments) {
    return modify(runtime, arguments, bytes, "fetch_nand", [](Value old, Value operand) { return ~(old & operand); });
  });
  for (std::size_t index = 0; index < kArithmeticVerbs.size(); ++index) {
    add(kArithmeticVerbs[index], 3, [bytes, index](Runtime& runtime, const Arguments& arguments) {
      return modify(runtime, arguments, bytes, kArithmeticVerbs[index],
                    [index](Value old, Value operand) { return compute(detail::Arithmetic(index), old, operand); });
    });
  }
  add("compare_exchange_val", 5, [bytes](Runtime& runtime, const Arguments& arguments) {
    return compare_exchange_by_value(runtime, arguments, bytes);
  });
  for (const bool weak : {false, true}) {
    add(weak ? "compare_exchange_weak" : "compare_exchange_strong", 5,
        [bytes, weak](Runtime& runtime, const Arguments& arguments) {
          return compare_exchange_by_pointer(runtime, arguments, bytes, weak);
        });
  }
}

/// Clang calls these for a struct that is less aligned than it is large. They take its size, and values by address.
void add_generic_atomics(Models& models) {
  const auto add = [&](const char* name, int arity, auto run) {
    models[name] = {arity, [run](Runtime& runtime, const Arguments& arguments) -> std::uint64_t {
                      if (arguments[0] > sizeof(Value))
                        runtime.break_down("uses an atomic of more than 8 bytes, which cannot be modelled");
                      return run(runtime, arguments, int(arguments[0]));
                    }};
  };
  const auto value_at = [](Runtime& runtime, Address address, int bytes) {
    Value value = 0;
    runtime.read(address, &value, bytes);
    return value;
  };
  add("__atomic_load", 4, [](Runtime& runtime, const Arguments& arguments, int bytes) {
    const Value value =
        runtime.operations(arguments[1], bytes, Use::atomic).load(order_in(arguments[3]), runtime.site());
    runtime.write(arguments[2], &value, bytes, runtime.site());
    return 0;
  });
  add("__atomic_store", 4, [value_at](Runtime& runtime, const Arguments& arguments, int bytes) {
    const Value value = value_at(runtime, arguments[2], bytes);
    runtime.operations(arguments[1], bytes, Use::atomic).store(value, order_in(arguments[3]), runtime.site());
    return 0;
  });
  add("__atomic_exchange", 5, [value_at](Runtime& runtime, const Arguments& arguments, int bytes) {
    const Arguments by_value{arguments[1], value_at(runtime, arguments[2], bytes), arguments[4]};
    const Value old =
        modify(runtime, by_value, bytes, "exchange", [](Value /*old*/, Value operand) { return operand; });
    runtime.write(arguments[3], &old, bytes, runtime.site());
    return 0;
  });
  add("__atomic_compare_exchange", 6, [value_at](Runtime& runtime, const Arguments& arguments, int bytes) {
    const Arguments by_value{arguments[1], arguments[2], value_at(runtime, arguments[3], bytes), arguments[4],
                             arguments[5]};
    return compare_exchange_by_pointer(runtime, by_value, bytes, false);
  });
}

void add_plain_hooks(Models& models) {
  for (const char* const prefix : {"", "unaligned_", "volatile_", "unaligned_volatile_"}) {
    for (const std::size_t bytes : {1, 2, 4, 8, 16}) {
      models[fmt::format("__tsan_{}read{}", prefix, bytes)] = {1, {}, Model::load_hook, bytes};
      models[fmt::format("__tsan_{}write{}", prefix, bytes)] = {1, {}, Model::store_hook, bytes};
    }
  }
  models["__tsan_read_range"] = {2, {}, Model::load_hook};
  models["__tsan_write_range"] = {2, {}, Model::store_hook};
  models["__tsan_vptr_read"] = {1, {}, Model::load_hook, sizeof(Address)};
  models["__tsan_vptr_update"] = {1, {}, Model::store_hook, sizeof(Address)};
}

constexpr std::size_t kLargestBlock = 4096;

std::uint64_t move_bytes(Runtime& runtime, const Arguments& arguments) {
  const auto [to, from, bytes] = std::tuple(arguments[0], arguments[1], arguments[2]);
  if (runtime.is_private(to, bytes) && runtime.is_private(from, bytes)) {
    std::memmove(pointer_to(to), pointer_to(from), bytes);
    return to;
  }
  std::array<char, kLargestBlock> block{};
  if (bytes > block.size()) runtime.break_down("copies more than 4096 bytes of shared memory at once");
  runtime.read(from, block.data(), bytes);
  runtime.write(to, block.data(), bytes, runtime.site());
  return to;
}

std::uint64_t fill_bytes(Runtime& runtime, const Arguments& arguments) {
  const auto [to, byte, bytes] = std::tuple(arguments[0], char(arguments[1]), arguments[2]);
  if (runtime.is_private(to, bytes)) {
    std::memset(pointer_to(to), byte, bytes);
    return to;
  }
  std::array<char, kLargestBlock> block{};
  if (bytes > block.size()) runtime.break_down("fills more than 4096 bytes of shared memory at once");
  block.fill(byte);
  runtime.write(to, block.data(), bytes, runtime.site());
  return to;
}

std::uint64_t compare_bytes(Runtime& runtime, const Arguments& arguments) {
  std::array<char, kLargestBlock> left{};
  std::array<char, kLargestBlock> right{};
  if (arguments[2] > left.size()) runtime.break_down("compares more than 4096 bytes at once");
  runtime.read(arguments[0], left.data(), arguments[2]);
  runtime.read(arguments[1], right.data(), arguments[2]);
  return std::uint64_t(std::memcmp(left.data(), right.data(), arguments[2]));
}

}  // namespace

void add_memory_models(Models& models) {
  for (const int bytes : {1, 2, 4, 8}) add_atomics(models, bytes);
  add_generic_atomics(models);
  add_plain_hooks(models);
  models["__tsan_atomic_thread_fence"] = {
      1, [](Runtime& runtime, const Arguments& arguments) {
        const Order order = order_in(arguments[0]);
        if (order != Order::relaxed && runtime.thread() != AddressSpace::kConstructor) {
          runtime.perform({.kind = Kind::fence, .order = order}, {"fence", runtime.site()});
        }
        return 0;
      }};
  models["lockcheck_next_cas_is"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                       const bool was_weak = runtime.record().next_cas_is_weak;
                                       runtime.record().next_cas_is_weak = int(arguments[0]) != 0;
                                       return was_weak ? 1 : 0;
                                     }};
  for (const char* const name :
       {"__tsan_init", "__tsan_func_entry", "__tsan_func_exit", "__tsan_atomic_signal_fence"}) {
    models[name] = {0, [](Runtime& /*runtime*/, const Arguments& /*arguments*/) { return 0; }};
  }
  for (const char* const name : {"memcpy", "memmove", "__tsan_memcpy", "__tsan_memmove", "lockcheck_memmove"})
    models[name] = {3, move_bytes};
  for (const char* const name : {"memset", "__tsan_memset", "lockcheck_memset"}) models[name] = {3, fill_bytes};
  for (const char* const name : {"memcmp", "bcmp", "lockcheck_memcmp"}) models[name] = {3, compare_bytes};
}

}  // namespace lockcheck::checker
