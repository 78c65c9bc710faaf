// Copying and filling memory that may be shared, for memcpy and memset and for the instructions that do the same.
#pragma once

#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

/// A step leaves by longjmp, so a buffer must need no destructor.
using ByteBuffer = std::array<char, 4096>;

/// Stops the thread if it takes more than `most` bytes from each of these addresses. `verb` says what it does with
/// them.
void require_small(Runtime& runtime, std::initializer_list<Address> starts, std::size_t bytes, const char* verb,
                   std::size_t most = sizeof(ByteBuffer));
void move_bytes(Runtime& runtime, Address to, Address from, std::size_t bytes);
void fill_bytes(Runtime& runtime, Address to, std::string_view pattern, std::size_t bytes);

enum class Reset : std::uint8_t { initial, zero, destroyed };
/// Stores to each cell that lies within the range. The other bytes need no store, since nothing reads them.
void reset_cells(Runtime& runtime, Address start, std::size_t bytes, Reset reset, const char* verb);

/// Loads the cells that Reset::destroyed has stored to. Returns the first that has been written since, or kNowhere.
LocationId first_revived_cell(Runtime& runtime, Address start, std::size_t bytes);

}  // namespace lockcheck::checker
