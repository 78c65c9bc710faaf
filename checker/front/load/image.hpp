// The user's code, loaded but not yet initialised, with every function that it imports under the checker's control.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <map>
#include <optional>

namespace lockcheck::checker {

class Image {
 public:
  struct Import {
    std::string name;
    Address real = 0;            ///< 0 if no library has it
    std::vector<Address> slots;  ///< where the plug-in keeps its address
  };

  /// A hidden symbol that nothing defines has a placeholder of this size, which calls kLacked plus the symbol's name.
  static constexpr std::string_view kLacked = "lockcheck_lacks_";
  static constexpr Address kPlaceholderBytes = 4096;

  /// Changes the file, so that loading it runs none of its code.
  explicit Image(const std::filesystem::path& file);

  [[nodiscard]] const std::vector<Import>& imports() const { return imports_; }
  /// Makes calls of the import trap, or go to the real function.
  void route(std::size_t import, bool trap) const;
  /// The symbol that nothing defines, and that the code would find at this address; null for any other address.
  [[nodiscard]] const Import* missing_at(Address address) const;
  /// Puts its globals back as they were loaded. Routes must then be set again.
  void reset() const;

  template <class T = void()>
  [[nodiscard]] Address symbol(const std::string& name) const {
    return reinterpret_cast<Address>(plugin_->function<T>(name.c_str()));
  }
  [[nodiscard]] Address bias() const { return plugin_->bias(); }
  /// Its variables. The tables that only the loader writes are not among them.
  [[nodiscard]] std::string_view globals() const { return globals_; }
  [[nodiscard]] std::string_view code() const { return code_; }
  [[nodiscard]] std::set<std::uint64_t> constants() const { return plugin_->constants(); }
  /// Where each function starts, and where it ends.
  [[nodiscard]] const std::map<Address, Address>& functions() const { return functions_; }
  [[nodiscard]] const std::vector<Address>& initialisers() const { return initialisers_; }
  /// The functions with the attribute `destructor`, in the order in which they run.
  [[nodiscard]] const std::vector<Address>& finalisers() const { return finalisers_; }
  /// By address, the names of the functions that came compiled from an archive or an object file, and so have no hooks.
  [[nodiscard]] const std::map<Address, std::string>& unhooked() const { return unhooked_; }
  /// Whether any of these bytes lies in the gap that follows a global variable.
  [[nodiscard]] bool meets_gap(Address address, std::size_t bytes) const;
  [[nodiscard]] bool meets_thread_local_gap(Address offset, std::size_t bytes) const;
  /// What each thread's thread_local variables start as.
  [[nodiscard]] const std::string& thread_locals() const { return thread_locals_; }
  [[nodiscard]] std::uint64_t thread_local_module() const { return plugin_->thread_local_module(); }
  /// The file, for its debug information.
  [[nodiscard]] Elf* elf() const { return elf_.handle(); }

 private:
  void add_imports(const ElfFile::Section& relocations, const std::vector<std::string>& required);
  void read_section(const ElfFile::Section& section);
  void add_symbol(const ElfFile::Symbol& symbol);
  void make_room_for_missing();

  ElfFile elf_;
  std::optional<Plugin> plugin_;
  std::string_view globals_;
  std::string_view code_;
  std::string pristine_;
  std::vector<Import> imports_;
  std::map<Address, Address> functions_;
  std::vector<Address> initialisers_;
  std::vector<Address> finalisers_;
  std::map<Address, std::string> unhooked_;
  std::set<Address> gaps_;  ///< where each starts
  std::set<Address> thread_local_gaps_;
  std::map<Address, std::size_t> placeholders_;  ///< each with its import
  std::string thread_locals_;
  Address missing_ = 0;  ///< stays mapped, like the plug-in
};

}  // namespace lockcheck::checker
