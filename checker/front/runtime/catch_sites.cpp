#include <dwarf.h>

#include <array>
#include <cstring>
#include <lockcheck/checker/front/runtime/catch_sites.hpp>

/// Of libgcc. It fills three addresses, of which the last is the function's start.
extern "C" const void* _Unwind_Find_FDE(
    void* instruction,
    void* bases);  // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

namespace lockcheck::checker {
namespace {

struct TableReader {
  Address at;

  template <class Number>
  Number fixed() {
    Number number{};
    std::memcpy(&number, pointer_to(at), sizeof number);
    at += sizeof number;
    return number;
  }

  std::int64_t leb128(bool is_signed = false) {
    std::uint64_t number = 0;
    unsigned shift = 0;
    std::uint8_t byte = 0;
    do {
      byte = fixed<std::uint8_t>();
      number |= std::uint64_t{byte & 0x7FU} << shift;
      shift += 7;
    } while ((byte & 0x80U) != 0);
    return std::int64_t(is_signed && (byte & 0x40U) != 0 ? number | (~std::uint64_t{0} << shift) : number);
  }

  /// Position-independent code has each address as four bytes, relative to where they lie. 0 stays 0.
  Address relative() {
    const Address base = at;
    const auto distance = fixed<std::int32_t>();
    return distance == 0 ? 0 : base + Address(std::int64_t{distance});
  }
};

}  // namespace

std::optional<CatchSite::Clause> CatchSite::clause(int index) const {
  if (actions == 0) return landing_pad != 0 && index == 0 ? std::optional(Clause{nullptr, 0}) : std::nullopt;
  TableReader action{actions};
  std::int64_t selector = action.leb128(true);
  for (; index > 0; --index) {
    const std::int64_t onwards = TableReader{action}.leb128(true);
    if (onwards == 0) return std::nullopt;
    action.at += Address(onwards);
    selector = action.leb128(true);
  }
  const Address slot = selector <= 0 ? 0 : TableReader{types_end - Address(selector) * sizeof(std::int32_t)}.relative();
  return Clause{slot == 0 ? nullptr : *pointer_to<const std::type_info*>(slot), selector};
}

CatchSite catch_site_of(Address return_address) {
  constexpr Address kDescriptionHeadBytes = 16;
  std::array<Address, 3> bases{};
  const void* const description = _Unwind_Find_FDE(pointer_to(return_address - 1), bases.data());
  if (description == nullptr) return {};
  TableReader table{reinterpret_cast<Address>(description) + kDescriptionHeadBytes};
  if (table.leb128() == 0 || (table.at = table.relative()) == 0) return {};
  table.fixed<std::uint8_t>();  // landing pads are relative to the function's start
  const bool has_types = table.fixed<std::uint8_t>() != DW_EH_PE_omit;
  Address types_end = has_types ? Address(table.leb128()) : 0;
  types_end += table.at;
  const bool is_leb128 = table.fixed<std::uint8_t>() == DW_EH_PE_uleb128;
  auto actions = Address(table.leb128());
  actions += table.at;
  const auto offset = [&] { return is_leb128 ? Address(table.leb128()) : Address{table.fixed<std::uint32_t>()}; };
  while (table.at < actions) {
    const Address start = bases[2] + offset();
    const Address length = offset();
    const Address pad = offset();
    const auto action = Address(table.leb128());
    if (return_address - 1 - start >= length) continue;
    if (pad == 0) return {};
    return {.landing_pad = bases[2] + pad, .actions = action == 0 ? 0 : actions + action - 1, .types_end = types_end};
  }
  return {.terminates = true};
}

}  // namespace lockcheck::checker
