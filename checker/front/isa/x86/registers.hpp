// The registers of x86-64, and where a fiber keeps them while it is stopped.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>

namespace lockcheck::checker {

/// As the processor numbers them.
enum Register : int { kRax, kRcx, kRdx, kRbx, kRsp, kRbp, kRsi, kRdi, kR8, kR9, kR10, kR11, kRegisters = 16 };
inline constexpr std::array kArgumentRegisters{kRdi, kRsi, kRdx, kRcx, kR8, kR9};

inline constexpr std::uint64_t kDirectionFlag = 0x400;

struct Registers {
  std::array<std::uint64_t, kRegisters> general{};
  std::array<std::array<std::uint64_t, 2>, kRegisters> vector{};
  std::uint64_t flags = 0;
};

/// They lie at the base of the fiber's memory.
inline Registers& registers_of(const Fiber& fiber) { return *pointer_to<Registers>(fiber.top() - Fiber::kSize); }

/// A RegisterSet has four bits for each general register (its two low bytes, and the rest of its lower and upper half),
/// then one for each vector register, then one for the flags.
inline constexpr int kRegisterParts = 4;
inline constexpr int kFirstVector = kRegisterParts * kRegisters;
inline constexpr int kFlags = kFirstVector + kRegisters;

inline RegisterSet whole(int general) { return RegisterSet(0xF) << (kRegisterParts * general); }

}  // namespace lockcheck::checker
