// Digests, to tell whether a file or a search is the same as before. They guard against accidents, not attacks.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace lockcheck::checker {

using Digest = std::array<std::uint64_t, 2>;

/// Of these bytes, after all that has the digest `before`.
Digest digest_of(std::string_view bytes, Digest before = {});

}  // namespace lockcheck::checker
