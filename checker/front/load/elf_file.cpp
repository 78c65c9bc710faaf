#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <boost/core/demangle.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

InputError elf_error(const std::string& verb) {
  return InputError("cannot " + verb + " the compiled file: " + elf_errmsg(-1));
}

/// For the result of a libelf function that returns null on failure.
template <class T>
T* or_throw(T* result) {
  if (result == nullptr) throw elf_error("read");
  return result;
}

/// `get` is the libelf function for the table's kind of entry, such as gelf_getsym.
template <class Entry>
std::vector<Entry> entries_of(const ElfFile::Section& table, Entry* (*get)(Elf_Data*, int, Entry*)) {
  Elf_Data* const data = or_throw(elf_getdata(table.handle, nullptr));
  std::vector<Entry> entries;
  for (Entry entry{}; get(data, int(entries.size()), &entry) != nullptr;) entries.push_back(entry);
  return entries;
}

}  // namespace

ElfFile::ElfFile(const std::filesystem::path& path) : descriptor_(open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  elf_version(EV_CURRENT);
  elf_ = elf_begin(descriptor_, ELF_C_RDWR, nullptr);
  if (elf_ == nullptr) {
    close(descriptor_);
    throw InputError("cannot open the compiled file " + path.string());
  }
  elf_flagelf(elf_, ELF_C_SET, ELF_F_LAYOUT);  // save() must move nothing
}

ElfFile::~ElfFile() {
  elf_end(elf_);
  if (descriptor_ >= 0) close(descriptor_);
}

std::vector<GElf_Phdr> ElfFile::segments() const {
  std::vector<GElf_Phdr> all;
  for (GElf_Phdr one{}; gelf_getphdr(elf_, int(all.size()), &one) != nullptr;) all.push_back(one);
  return all;
}

ElfFile::Section ElfFile::section_of(Elf_Scn* handle) const {
  GElf_Shdr header{};
  std::size_t names = 0;
  or_throw(gelf_getshdr(handle, &header));
  elf_getshdrstrndx(elf_, &names);
  return {header, or_throw(elf_strptr(elf_, names, header.sh_name)), handle};
}

std::vector<ElfFile::Section> ElfFile::sections() const {
  std::vector<Section> all;
  for (Elf_Scn* one = nullptr; (one = elf_nextscn(elf_, one)) != nullptr;) all.push_back(section_of(one));
  return all;
}

std::vector<ElfFile::Symbol> ElfFile::symbols_in(const Section& table) const {
  std::vector<Symbol> all;
  for (const GElf_Sym& one : entries_of(table, gelf_getsym))
    all.push_back({one, or_throw(elf_strptr(elf_, table.sh_link, one.st_name))});
  return all;
}

std::vector<ElfFile::Relocation> ElfFile::relocations_in(const Section& table) const {
  const std::vector<Symbol> symbols = symbols_in(section_of(elf_getscn(elf_, table.sh_link)));
  std::vector<Relocation> all;
  for (const GElf_Rela& one : entries_of(table, gelf_getrela))
    all.push_back({one.r_offset, symbols.at(GELF_R_SYM(one.r_info))});
  return all;
}

Digest ElfFile::digest() const {
  Digest digest{};
  for (const Section& section : sections()) {
    if ((section.sh_flags & SHF_ALLOC) == 0 || section.sh_type == SHT_NOTE) continue;
    digest = digest_of(std::to_string(section.sh_size), digest);
    if (section.sh_type == SHT_NOBITS) continue;
    const Elf_Data* const data = or_throw(elf_rawdata(section.handle, nullptr));
    digest = digest_of(std::string_view(static_cast<const char*>(data->d_buf), data->d_size), digest);
  }
  return digest;
}

std::vector<std::string> ElfFile::weaken_missing_symbols() {
  std::vector<std::string> names;
  for (const Section& table : sections()) {
    if (table.sh_type != SHT_DYNSYM) continue;
    std::vector<Symbol> symbols = symbols_in(table);
    for (Symbol& symbol : symbols) {
      // The linker copies the type of a symbol from the library in which it finds it.
      const int type = GELF_ST_TYPE(symbol.st_info);
      if (symbol.st_shndx != SHN_UNDEF || GELF_ST_BIND(symbol.st_info) != STB_GLOBAL) continue;
      if (type != STT_NOTYPE && type != STT_TLS) continue;
      symbol.st_info = GELF_ST_INFO(STB_WEAK, type);
      if (gelf_update_sym(elf_getdata(table.handle, nullptr), int(&symbol - symbols.data()), &symbol) == 0)
        throw elf_error("edit");
      names.emplace_back(symbol.name);
    }
  }
  return names;
}

void ElfFile::disable_initialisers() {
  for (const Section& table : sections()) {
    if (table.sh_type != SHT_DYNAMIC) continue;
    int index = 0;
    for (GElf_Dyn& entry : entries_of(table, gelf_getdyn)) {
      if (entry.d_tag == DT_INIT_ARRAYSZ || entry.d_tag == DT_FINI_ARRAYSZ) entry.d_un.d_val = 0;
      if (entry.d_tag == DT_INIT || entry.d_tag == DT_FINI) entry.d_tag = DT_DEBUG;
      if (gelf_update_dyn(elf_getdata(table.handle, nullptr), index++, &entry) == 0) throw elf_error("edit");
    }
  }
}

bool ElfFile::needs_library(std::string_view start) const {
  return std::ranges::any_of(sections(), [&](const Section& table) {
    return table.sh_type == SHT_DYNAMIC &&
           std::ranges::any_of(entries_of(table, gelf_getdyn), [&](const GElf_Dyn& entry) {
             return entry.d_tag == DT_NEEDED &&
                    std::string_view(or_throw(elf_strptr(elf_, table.sh_link, entry.d_un.d_val))).starts_with(start);
           });
  });
}

void ElfFile::save() {
  if (elf_update(elf_, ELF_C_WRITE) < 0 || elf_cntl(elf_, ELF_C_FDREAD) != 0) throw elf_error("write");
  close(std::exchange(descriptor_, -1));
}

std::string readable_name(const std::string& symbol) {
  return "'" + (symbol.starts_with("_Z") ? boost::core::demangle(symbol.c_str()) : symbol) + "'";
}

}  // namespace lockcheck::checker
