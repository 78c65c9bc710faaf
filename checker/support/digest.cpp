#define XXH_INLINE_ALL
#include <xxhash.h>

#include <lockcheck/checker/support/digest.hpp>

namespace lockcheck::checker {

Digest digest_of(std::string_view bytes, Digest before) {
  const XXH128_hash_t own = XXH3_128bits(bytes.data(), bytes.size());
  const std::array both{before[0], before[1], own.low64, own.high64};
  const XXH128_hash_t all = XXH3_128bits(both.data(), sizeof both);
  return {all.low64, all.high64};
}

}  // namespace lockcheck::checker
