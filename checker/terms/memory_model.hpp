#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace lockcheck {

enum class Memory : std::uint8_t { sc, tso, pso, cxx };

inline constexpr std::array<std::string_view, 4> kMemoryNames{"sc", "tso", "pso", "c++"};

constexpr std::string_view name_of(Memory memory) { return kMemoryNames[std::size_t(memory)]; }
constexpr bool has_store_buffers(Memory memory) { return memory == Memory::tso || memory == Memory::pso; }

}  // namespace lockcheck
