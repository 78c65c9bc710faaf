#include <lockcheck/checker/front/runtime/byte_ranges.hpp>

namespace lockcheck::checker {

void require_small(Runtime& runtime, std::size_t bytes, const char* verb) {
  if (bytes > sizeof(ByteBuffer))
    runtime.break_down(std::string(verb) + " more than 4096 bytes of shared memory at once");
}

void move_bytes(Runtime& runtime, Address to, Address from, std::size_t bytes) {
  if (runtime.is_direct(to, bytes, false, true) && runtime.is_direct(from, bytes, true, false))
    return runtime.read(from, pointer_to(to), bytes);
  ByteBuffer block{};
  require_small(runtime, bytes, "copies");
  runtime.read(from, block.data(), bytes);
  runtime.write(to, block.data(), bytes);
}

void fill_bytes(Runtime& runtime, Address to, std::string_view pattern, std::size_t bytes) {
  ByteBuffer block{};
  const bool is_direct = runtime.is_direct(to, bytes, false, true);
  if (!is_direct) require_small(runtime, bytes, "fills");
  char* const target = is_direct ? pointer_to(to) : block.data();
  for (std::size_t index = 0; index < bytes; ++index) target[index] = pattern[index % pattern.size()];
  if (!is_direct) runtime.write(to, block.data(), bytes);
}

}  // namespace lockcheck::checker
