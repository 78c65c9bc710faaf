#include <algorithm>
#include <array>
#include <cstdint>
#include <lockcheck/checker/front/isa/x86/long_doubles.hpp>

namespace lockcheck::checker {
namespace {

struct Unit {
  std::uint32_t control;
  std::uint32_t status;
  std::uint32_t tags;
  std::array<std::uint32_t, 4> last_instruction;
  std::array<std::array<char, 10>, 8> stack;  ///< from its top
};
static_assert(sizeof(Unit) == kLongDoubleBytes);

constexpr unsigned kTopShift = 11;
constexpr unsigned kTopBits = 7U << kTopShift;

#if defined(__x86_64__)
unsigned top_of_stack() {
  std::uint16_t status = 0;
  asm volatile("fnstsw %0" : "=a"(status));
  return (status & kTopBits) >> kTopShift;
}
void read_unit(Unit& unit) { asm volatile("fnsave %0; frstor %0" : "+m"(unit)); }
void write_unit(const Unit& unit) { asm volatile("frstor %0" : : "m"(unit)); }
void empty_unit() { asm volatile("fninit"); }
#else
unsigned top_of_stack() { return 0; }
void read_unit(Unit& /*unit*/) {}
void write_unit(const Unit& /*unit*/) {}
void empty_unit() {}
#endif

}  // namespace

bool save_long_doubles(std::string& state) {
  const unsigned top = top_of_stack();
  if (top == 0) return false;
  Unit unit{};
  read_unit(unit);
  // What earlier arithmetic has left behind would make equal states differ.
  unit.status &= kTopBits;
  unit.last_instruction = {};
  std::fill(unit.stack.end() - top, unit.stack.end(), std::array<char, 10>{});
  state.append(reinterpret_cast<const char*>(&unit), sizeof unit);
  return true;
}

void restore_long_doubles(std::string_view saved) {
  Unit unit{};
  saved.copy(reinterpret_cast<char*>(&unit), sizeof unit);
  write_unit(unit);
}

void clear_long_doubles() {
  if (top_of_stack() != 0) empty_unit();
}

}  // namespace lockcheck::checker
