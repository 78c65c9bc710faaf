// A shared object that the linker has just written, read and edited with libelf.
#pragma once

#include <gelf.h>

#include <filesystem>
#include <lockcheck/checker/support/digest.hpp>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// The names that it returns last as long as it does.
class ElfFile {
 public:
  struct Section : GElf_Shdr {
    std::string_view name;
    Elf_Scn* handle;
  };
  struct Symbol : GElf_Sym {
    const char* name;
  };
  struct Relocation {
    GElf_Addr offset;
    Symbol symbol;
  };

  /// Throws InputError.
  explicit ElfFile(const std::filesystem::path& path);
  ElfFile(const ElfFile&) = delete;
  ElfFile& operator=(const ElfFile&) = delete;
  ~ElfFile();

  [[nodiscard]] Elf* handle() const { return elf_; }
  [[nodiscard]] std::vector<GElf_Phdr> segments() const;
  [[nodiscard]] std::vector<Section> sections() const;
  [[nodiscard]] std::vector<Symbol> symbols_in(const Section& table) const;
  [[nodiscard]] std::vector<Relocation> relocations_in(const Section& table) const;
  /// Whether the loader must load a library whose name begins so.
  [[nodiscard]] bool needs_library(std::string_view start) const;
  /// A digest of the code and the data. It leaves out the debug information, which names temporary folders.
  [[nodiscard]] Digest digest() const;

  /// Makes weak each symbol that the file needs and that the linker found in no library, so that the file can be loaded
  /// without them. Returns their names.
  std::vector<std::string> weaken_missing_symbols();
  /// Keeps the loader from running the file's initialisers and finalisers.
  void disable_initialisers();
  /// Writes those edits to the file, and closes it. Its contents can still be read.
  void save();

 private:
  [[nodiscard]] Section section_of(Elf_Scn* handle) const;

  int descriptor_;
  Elf* elf_ = nullptr;
};

/// A symbol as the user would write it, in quotes.
std::string readable_name(const std::string& symbol);

}  // namespace lockcheck::checker
