// Stand-ins for what every C++ library has, and those that each has under a name of its own.
#include <cstring>
#include <lockcheck/checker/front/library/cxx/support.hpp>
#include <lockcheck/checker/front/runtime/byte_ranges.hpp>
#include <lockcheck/checker/front/runtime/process_state.hpp>

namespace lockcheck::checker {
namespace {

std::uint64_t hash_bytes(Runtime& runtime, const Arguments& arguments, const std::string& symbol) {
  ByteBuffer block{};
  require_small(runtime, {arguments[0]}, arguments[1], "hashes");
  runtime.read(arguments[0], block.data(), arguments[1]);
  for (std::size_t at = 0; at + sizeof(Address) <= arguments[1]; ++at) {
    Address word = 0;
    std::memcpy(&word, &block.at(at), sizeof word);
    runtime.watch_piece(word, 0, 3);
  }
  using Hash = std::size_t(const void*, std::size_t, std::size_t);
  return pointer_to<Hash>(runtime.image().symbol(symbol))(block.data(), arguments[1], arguments[2]);
}

/// library.c has the functions that throw. The breakdown makes a lock be built with it; see clients/program.hpp.
std::uint64_t throw_without_library(Runtime& runtime, const Arguments& /*arguments*/) {
  if (runtime.is_constructing()) runtime.fail("the code throws an exception", runtime.site());
  runtime.break_down("throws an exception");
}

void add_new_and_delete(StandIns& all) {
  for (const Heap::Family family : {Heap::Family::object, Heap::Family::array}) {
    const bool is_array = family == Heap::Family::array;
    for (const std::string aligned : {"", "St11align_val_t"}) {
      const auto allocate = [family, is_aligned = !aligned.empty()](Runtime& runtime, const Arguments& arguments) {
        return runtime.process().heap.allocate(
            {arguments[0], is_aligned ? arguments[1] : 0, false, runtime.fiber().next_instruction(), family});
      };
      for (const char* const nothrow : {"", "RKSt9nothrow_t"}) {
        all[(is_array ? "_Znam" : "_Znwm") + aligned + nothrow] = {aligned.empty() ? 1 : 2, allocate, true};
        all[(is_array ? "_ZdaPv" : "_ZdlPv") + aligned + nothrow] = freeing(family);
      }
      all[(is_array ? "_ZdaPvm" : "_ZdlPvm") + aligned] = freeing(family, true);
    }
  }
}

}  // namespace

StandIn hashing(const char* symbol, int arity) {
  return {arity, [symbol = std::string(symbol)](Runtime& runtime, const Arguments& arguments) {
            return hash_bytes(runtime, arguments, symbol);
          }};
}

StandIn throwing() { return {0, throw_without_library, true}; }

StandIn reading_clock(Value nanoseconds_in_tick) {
  return {0,
          [=](Runtime& runtime, const Arguments& /*arguments*/) { return runtime.read_clock() / nanoseconds_in_tick; }};
}

StandIn waiting_with_unique_lock(const StandIns& all) {
  return {2, [wait = all.at("pthread_cond_wait").run](Runtime& runtime, const Arguments& arguments) {
            return wait(runtime, {arguments[0], runtime.read<Address>(arguments[1])});  // a unique_lock's first member
          }};
}

void add_cxx(StandIns& all) {
  add_new_and_delete(all);
  all["__cxa_pure_virtual"] = all.at("abort");
  all["__cxa_allocate_exception"] = throwing();
  add_all(all, {"_ZNSt9exceptionD1Ev", "_ZNSt9exceptionD2Ev"}, returning(0));
}

}  // namespace lockcheck::checker
