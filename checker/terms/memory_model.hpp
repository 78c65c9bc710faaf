#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace lockcheck {

enum class Memory : std::uint8_t { sc, tso, pso, cxx, safe, regular };

inline constexpr std::array<std::string_view, 6> kMemoryNames{"sc", "tso", "pso", "c++", "safe", "regular"};

constexpr std::string_view name_of(Memory memory) { return kMemoryNames[std::size_t(memory)]; }
constexpr bool has_store_buffers(Memory memory) { return memory == Memory::tso || memory == Memory::pso; }
/// Whether a store takes time, as in Lamport's registers.
constexpr bool has_slow_stores(Memory memory) { return memory == Memory::safe || memory == Memory::regular; }
constexpr bool heeds_orders(Memory memory) { return memory == Memory::cxx || has_store_buffers(memory); }

}  // namespace lockcheck
