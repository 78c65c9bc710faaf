// Stand-ins for the functions that GenMC, Dartagnan and SV-COMP give to a test. Those that take several steps are in
// the headers of include/.
#include <fmt/format.h>

#include <bit>
#include <limits>
#include <lockcheck/checker/front/library/choices.hpp>
#include <lockcheck/checker/front/runtime/atomic_blocks.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>
#include <lockcheck/checker/terms/dialect_names.hpp>

namespace lockcheck::checker {
namespace {

/// The least numbers from 0, as many as the bound `samples` says, and then those at which code most often goes wrong.
template <class Number>
Number sample_of(Runtime& runtime) {
  constexpr int kMostAlternatives = 255;
  using Limits = std::numeric_limits<Number>;
  const std::array<Number, 3> edges{Limits::max(), Number(-1), Limits::lowest()};
  const int edge_count = Limits::is_signed ? 3 : 1;
  const int small = std::min(runtime.shape().bounds[kSamplesBound].limit, kMostAlternatives - edge_count);
  runtime.shape().takes_samples = true;
  const Action drawing{.kind = Kind::local, .alternatives = small + edge_count};
  const int drawn = runtime.perform(drawing, {kDrawsSample.data(), runtime.site()}).alternative;
  const Number number = drawn < small ? Number(drawn) : edges.at(drawn - small);
  runtime.remark(runtime.kept(fmt::format("{}", +number)), false);
  return number;
}

template <class Number>
void add_nondet(StandIns& all, std::initializer_list<const char*> types) {
  for (const char* const type : types) {
    all[std::string("__VERIFIER_nondet_") + type] = {
        0, [](Runtime& runtime, const Arguments& /*arguments*/) {
          const auto number = sample_of<Number>(runtime);
          if constexpr (std::is_floating_point_v<Number>) {
            using Bits = std::conditional_t<sizeof(Number) == sizeof(float), std::uint32_t, std::uint64_t>;
            runtime.fiber().set_float_result(std::bit_cast<Bits>(number));
            return std::uint64_t{0};
          } else {
            return std::uint64_t(std::int64_t{0} + number);
          }
        }};
  }
}

void add_nondets(StandIns& all) {
  add_all(all, {"__VERIFIER_nondet_bool", "__VERIFIER_nondet__Bool", "lockcheck_tries_optional"},
          {0, [](Runtime& runtime, const Arguments& /*arguments*/) { return choose(runtime, 2); }});
  add_nondet<std::int8_t>(all, {"char", "schar", "s8"});
  add_nondet<std::uint8_t>(all, {"uchar", "unsigned_char", "u8"});
  add_nondet<std::int16_t>(all, {"short", "s16"});
  add_nondet<std::uint16_t>(all, {"ushort", "unsigned_short", "u16"});
  add_nondet<std::int32_t>(all, {"int", "s32"});
  add_nondet<std::uint32_t>(all, {"uint", "unsigned", "unsigned_int", "u32"});
  add_nondet<std::int64_t>(all, {"long", "longlong", "loff_t", "s64"});
  add_nondet<std::uint64_t>(all, {"ulong", "unsigned_long", "ulonglong", "size_t", "sector_t", "u64"});
  add_nondet<float>(all, {"float"});
  add_nondet<double>(all, {"double"});
}

/// By the rules of SV-COMP, abort() ends a run and is no error. The library's own calls of it still are.
std::uint64_t abort_or_drop(Runtime& runtime, const Arguments& /*arguments*/) {
  const std::string error = std::string(dialect::kReplaced) + std::string(dialect::kReachError);
  if (runtime.debug().site_of(runtime.fiber().next_instruction()).line != 0 &&
      std::ranges::count(runtime.image().imports(), error, &Image::Import::name) > 0)
    runtime.drop_run("runs that were dropped by abort(), which is an assumption in a file with reach_error()");
  runtime.fail("the code aborts", runtime.site());
}

StandIn passing(void (*border)(Runtime&)) {
  return {0, [border](Runtime& runtime, const Arguments& /*arguments*/) {
            border(runtime);
            return 0;
          }};
}

}  // namespace

void add_dialects(StandIns& all) {
  const auto replace = [&](std::string_view name, const StandIn& stand_in) {
    all[std::string(name)] = all[std::string(dialect::kReplaced) + std::string(name)] = stand_in;
  };
  replace("__VERIFIER_assume", assuming());
  replace("assume_abort_if_not", assuming());
  replace(dialect::kReachError, failing("the code calls reach_error()"));
  replace("__VERIFIER_error", failing("the code calls __VERIFIER_error()"));
  replace("__VERIFIER_atomic_begin", passing(open_atomic_block));
  replace("__VERIFIER_atomic_end", passing(close_atomic_block));
  all["abort"] = {0, abort_or_drop};
  all["__VERIFIER_assert"] = {1, [](Runtime& runtime, const Arguments& arguments) {
                                if (int(arguments[0]) == 0) runtime.fail("__VERIFIER_assert", runtime.site());
                                return 0;
                              }};
  all["__VERIFIER_tid"] = {0, [](Runtime& runtime, const Arguments& /*arguments*/) {
                             runtime.note_own_id();
                             return runtime.thread();
                           }};
  add_nondets(all);
  // These help a verifier that unrolls loops. Here a loop needs no bound, and every turn of it is checked.
  add_all(all,
          {"__VERIFIER_loop_begin", "__VERIFIER_loop_end", "__VERIFIER_loop_bound", "__VERIFIER_spin_start",
           "__VERIFIER_spin_end", "__VERIFIER_method_begin", "__VERIFIER_method_end"},
          returning(0));
}

}  // namespace lockcheck::checker
