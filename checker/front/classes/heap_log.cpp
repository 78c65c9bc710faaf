#include <algorithm>
#include <cstring>
#include <lockcheck/checker/front/classes/heap_log.hpp>
#include <set>

namespace lockcheck::checker {

std::vector<std::string_view> reachable_blocks(const HeapLog& log, std::vector<std::string_view> roots,
                                               const std::vector<Region>& locals) {
  const auto first_block = std::ssize(roots);
  std::set<std::uintptr_t> seen;
  for (const Region& local : locals) seen.insert(reinterpret_cast<std::uintptr_t>(local.bytes));
  for (std::size_t next = 0; next < roots.size(); ++next) {
    const std::string_view bytes = roots[next];
    for (std::size_t at = 0; at + sizeof(void*) <= bytes.size(); at += sizeof(void*)) {
      std::uintptr_t pointer = 0;
      std::memcpy(&pointer, &bytes[at], sizeof pointer);
      auto block = log.blocks.upper_bound(pointer);
      if (block == log.blocks.begin() || (--block, pointer - block->first >= block->second)) continue;
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the log keeps addresses as numbers, to compare them
      if (seen.insert(block->first).second)
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        roots.emplace_back(reinterpret_cast<const char*>(block->first), block->second);
    }
  }
  return {roots.begin() + first_block, roots.end()};
}

}  // namespace lockcheck::checker
