#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <support/depth.hpp>

namespace lockcheck::tests {

Depth depth() {
  const char* const variable = std::getenv("LOCKCHECK_DEPTH");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  const std::string name = variable == nullptr ? "" : variable;
  if (name == "quick") return Depth::quick;
  if (name == "standard" || name.empty()) return Depth::standard;
  if (name == "full") return Depth::full;
  throw std::invalid_argument("LOCKCHECK_DEPTH must be quick, standard or full, not '" + name + "'");
}

int scaled(int usual) { return depth() == Depth::quick ? (usual + kQuickOneIn - 1) / kQuickOneIn : usual; }

unsigned hash_of(std::string_view name) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const char letter : name) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3;
  // The last letters have barely reached the high bits, and the low bits are poorly mixed.
  return unsigned(((hash ^ (hash >> 32U)) * 0x9E3779B97F4A7C15) >> 32U);
}

// The lowest bit of the hash chooses the compiler and the others the share, so a share has inputs for both.
bool is_in_share(std::string_view name, unsigned one_in, Depth up_to) {
  return depth() > up_to || hash_of(name) / 2 % one_in == 0;
}

std::string compiler_for(std::string_view name) { return hash_of(name) % 2 == 0 ? "g++" : "clang++"; }

std::vector<std::string> compilers_for(std::string_view name, Depth both_from) {
  const std::string first = compiler_for(name);
  if (depth() < both_from) return {first};
  return {first, first == "g++" ? "clang++" : "g++"};
}

}  // namespace lockcheck::tests
