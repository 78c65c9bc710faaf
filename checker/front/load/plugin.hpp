// A shared object, loaded.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string_view>

namespace lockcheck::checker {

/// For dlopen.
int loading_flags_for(const std::filesystem::path& path);

/// Stays loaded until the process ends: traces and errors point into it.
class Plugin {
 public:
  /// Runs the file's static initialisers. Throws InputError.
  explicit Plugin(const std::filesystem::path& path);

  template <class Function>
  [[nodiscard]] Function* function(const char* name) const {
    return reinterpret_cast<Function*>(symbol(name));
  }

  /// In the plug-in or the libraries that it uses; null if there is none.
  [[nodiscard]] void* find(const char* name) const;

  /// Its globals and statics.
  [[nodiscard]] std::string_view writable_memory() const;
  /// The immediate operands of its instructions. Empty on a processor that isa/ does not support.
  [[nodiscard]] std::set<std::uint64_t> constants() const;
  /// What its file's addresses are offset by.
  [[nodiscard]] std::uintptr_t bias() const;
  /// The number by which its code asks for its thread_local variables.
  [[nodiscard]] std::size_t thread_local_module() const;

 private:
  [[nodiscard]] void* symbol(const char* name) const;
  /// The last that is loaded with this flag.
  [[nodiscard]] std::string_view segment(unsigned flag) const;

  void* handle_ = nullptr;
};

}  // namespace lockcheck::checker
