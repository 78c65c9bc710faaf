#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::checker {

ElfFile::ElfFile(std::filesystem::path path) : path_(std::move(path)), bytes_(read_bytes(path_)) {}

std::vector<std::string> ElfFile::do_without_missing() {
  std::vector<std::string> names;
  for (const Elf64_Shdr& table : sections()) {
    if (table.sh_type != SHT_DYNSYM) continue;
    for (Elf64_Sym& symbol : entries<Elf64_Sym>(table)) {
      // The linker copies the type of a symbol from the library in which it finds it.
      const int type = ELF64_ST_TYPE(symbol.st_info);
      if (symbol.st_shndx != SHN_UNDEF || ELF64_ST_BIND(symbol.st_info) != STB_GLOBAL) continue;
      if (type != STT_NOTYPE && type != STT_TLS) continue;
      symbol.st_info = ELF64_ST_INFO(STB_WEAK, type);
      names.emplace_back(name_of(symbol, table));
    }
  }
  return names;
}

void ElfFile::disarm() {
  for (const Elf64_Shdr& section : sections()) {
    if (section.sh_type != SHT_DYNAMIC) continue;
    for (Elf64_Dyn& entry : entries<Elf64_Dyn>(section)) {
      if (entry.d_tag == DT_INIT_ARRAYSZ || entry.d_tag == DT_FINI_ARRAYSZ) entry.d_un.d_val = 0;
      if (entry.d_tag == DT_INIT || entry.d_tag == DT_FINI) entry.d_tag = DT_DEBUG;
    }
  }
}

void ElfFile::save() const { write_whole(path_, bytes_); }

std::string readable_name(const std::string& symbol) {
  return "'" + (symbol.starts_with("_Z") ? boost::core::demangle(symbol.c_str()) : symbol) + "'";
}

Digest ElfFile::digest() {
  Digest digest{};
  for (const Elf64_Shdr& section : sections()) {
    if ((section.sh_flags & SHF_ALLOC) == 0 || section.sh_type == SHT_NOTE) continue;
    digest = digest_of(std::to_string(section.sh_size), digest);
    if (section.sh_type != SHT_NOBITS)
      digest = digest_of(std::string_view(bytes_).substr(section.sh_offset, section.sh_size), digest);
  }
  return digest;
}

}  // namespace lockcheck::checker
