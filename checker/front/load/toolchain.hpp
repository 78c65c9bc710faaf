// The compiler that the user has chosen, with the C++ library that it finds.
#pragma once

#include <lockcheck/checker/front/load/build_flags.hpp>
#include <lockcheck/checker/support/digest.hpp>
#include <lockcheck/checker/support/process.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {

enum class CxxLibrary : std::uint8_t { none, libstdcxx, libcxx };

/// A fault of the toolchain, or of lockcheck's model of it. The user's code is not to blame.
struct ToolchainError : InputError {
  ToolchainError(const std::string& message, std::string its_cause)
      : InputError(message), cause(std::move(its_cause)) {}

  std::string cause;  ///< the part of the message that says what went wrong
};

inline constexpr std::string_view kKnownToolchains =
    "GCC 12 to 16 and Clang 14 to 23 are known to work, with libstdc++ or libc++. If one of those fails, its files or "
    "lockcheck's may be damaged: reinstall them.";

/// By --compiler, else by LOCKCHECK_CXX.
std::string compiler_of(const Source& source);

/// Runs that compiler. Throws LimitReached if it hangs.
Finished run_compiler(const Source& source, std::vector<std::string> arguments);

struct Toolchain {
  /// Asks the compiler. Throws InputError if it cannot be run, or refuses the flags.
  Toolchain(const Source& source, const BuildFlags& build);

  std::string program;
  std::vector<std::string> flags;  ///< those of the user's that choose it
  bool is_clang = false;
  std::string version;
  CxxLibrary library = CxxLibrary::none;
  int library_release = 0;
  std::vector<std::string> header_folders;  ///< for C++, in the order of the search
  Digest digest{};                          ///< of all that it says of itself

  [[nodiscard]] int major_version() const { return int(std::strtol(version.c_str(), nullptr, 10)); }
  /// As in "GCC 16.2.0 with libstdc++ 16".
  [[nodiscard]] std::string name() const;
  /// As in "--compiler clang++ --flag=-stdlib=libc++".
  [[nodiscard]] std::string choice() const;
  /// `problem` follows the name. `advice` is empty unless another toolchain is known to work on this machine.
  [[nodiscard]] ToolchainError error(const std::string& problem, const std::string& cause,
                                     const std::string& advice = "") const;
};

}  // namespace lockcheck::checker
