// The user's code, loaded but not yet initialised, with every function that it imports under the checker's control.
#pragma once

#include <lockcheck/checker/load/plugin.hpp>
#include <lockcheck/checker/plain/fiber.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

class Image {
 public:
  struct Import {
    std::string name;
    Address real = 0;            ///< 0 if no library has it
    std::vector<Address> slots;  ///< where the plug-in keeps its address
  };

  /// Changes the file, so that loading it runs none of its code.
  explicit Image(const std::filesystem::path& file);

  [[nodiscard]] const std::vector<Import>& imports() const { return imports_; }
  /// Makes calls of the import trap, or go to the real function.
  void route(std::size_t import, bool trap) const;
  /// Puts its globals back as they were loaded. Routes must then be set again.
  void reset() const;

  [[nodiscard]] Address function(const char* name) const {
    return reinterpret_cast<Address>(plugin_->function<void()>(name));
  }
  [[nodiscard]] Address bias() const { return bias_; }
  [[nodiscard]] std::string_view globals() const { return globals_; }
  [[nodiscard]] const std::vector<Address>& initialisers() const { return initialisers_; }
  /// What each thread's thread_local variables start as.
  [[nodiscard]] const std::string& thread_locals() const { return thread_locals_; }
  [[nodiscard]] std::uint64_t thread_local_module() const { return plugin_->thread_local_module(); }
  /// The file, for its debug information.
  [[nodiscard]] std::string& bytes() { return bytes_; }

 private:
  std::string bytes_;
  std::optional<Plugin> plugin_;
  Address bias_ = 0;
  std::string_view globals_;
  std::string pristine_;
  std::vector<Import> imports_;
  std::vector<Address> initialisers_;
  std::string thread_locals_;
};

}  // namespace lockcheck::checker
