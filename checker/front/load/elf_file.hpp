// The tables of an ELF file that the linker has just written, so their offsets need no checking.
#pragma once

#include <elf.h>

#include <filesystem>
#include <lockcheck/checker/support/digest.hpp>
#include <span>
#include <string>
#include <vector>

namespace lockcheck::checker {

class ElfFile {
 public:
  explicit ElfFile(std::filesystem::path path);

  [[nodiscard]] std::span<Elf64_Shdr> sections() { return {at<Elf64_Shdr>(header().e_shoff), header().e_shnum}; }
  [[nodiscard]] std::span<Elf64_Phdr> segments() { return {at<Elf64_Phdr>(header().e_phoff), header().e_phnum}; }
  template <class Entry>
  [[nodiscard]] std::span<Entry> entries(const Elf64_Shdr& section) {
    return {at<Entry>(section.sh_offset), section.sh_size / sizeof(Entry)};
  }
  [[nodiscard]] std::string_view name_of(const Elf64_Shdr& section) {
    return at<char>(sections()[header().e_shstrndx].sh_offset + section.sh_name);
  }
  [[nodiscard]] const char* name_of(const Elf64_Sym& symbol, const Elf64_Shdr& table) {
    return at<char>(sections()[table.sh_link].sh_offset + symbol.st_name);
  }
  [[nodiscard]] std::string& bytes() { return bytes_; }

  /// Makes weak the symbols that it needs and that none of its libraries was seen to define, so that it can be loaded
  /// without them. Returns their names.
  std::vector<std::string> do_without_missing();
  /// Loading it will then run none of its code.
  void disarm();
  void save() const;

  /// Of all that is loaded: the code and the data, but not the debug information, which names temporary folders.
  [[nodiscard]] Digest digest();

 private:
  template <class T>
  [[nodiscard]] T* at(std::size_t offset) {
    return reinterpret_cast<T*>(bytes_.data() + offset);
  }
  [[nodiscard]] const Elf64_Ehdr& header() { return *at<Elf64_Ehdr>(0); }

  std::filesystem::path path_;
  std::string bytes_;
};

/// A symbol as the user would write it.
std::string readable_name(const std::string& symbol);

}  // namespace lockcheck::checker
