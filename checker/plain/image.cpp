#include <elf.h>

#include <algorithm>
#include <fstream>
#include <lockcheck/checker/plain/image.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <span>
#include <sstream>

namespace lockcheck::checker {
namespace {

/// The tables of an ELF file that the linker has just written, so their offsets need no checking.
class ElfFile {
 public:
  explicit ElfFile(std::string& bytes) : bytes_(bytes.data()), header_(*at<Elf64_Ehdr>(0)) {}

  [[nodiscard]] std::span<Elf64_Shdr> sections() const { return {at<Elf64_Shdr>(header_.e_shoff), header_.e_shnum}; }
  [[nodiscard]] std::span<Elf64_Phdr> segments() const { return {at<Elf64_Phdr>(header_.e_phoff), header_.e_phnum}; }

  template <class Entry>
  [[nodiscard]] std::span<Entry> entries(const Elf64_Shdr& section) const {
    return {at<Entry>(section.sh_offset), section.sh_size / sizeof(Entry)};
  }

 private:
  template <class T>
  [[nodiscard]] T* at(std::size_t offset) const {
    return reinterpret_cast<T*>(bytes_ + offset);
  }

  char* bytes_;
  const Elf64_Ehdr& header_;
};

void disarm(const ElfFile& elf) {
  for (const Elf64_Shdr& section : elf.sections()) {
    if (section.sh_type != SHT_DYNAMIC) continue;
    for (Elf64_Dyn& entry : elf.entries<Elf64_Dyn>(section)) {
      if (entry.d_tag == DT_INIT_ARRAYSZ || entry.d_tag == DT_FINI_ARRAYSZ) entry.d_un.d_val = 0;
    }
  }
}

void add_imports(const ElfFile& elf, const Elf64_Shdr& relocations, const Plugin& plugin,
                 std::vector<Image::Import>& imports) {
  const Elf64_Shdr& table = elf.sections()[relocations.sh_link];
  for (const Elf64_Rela& relocation : elf.entries<Elf64_Rela>(relocations)) {
    const Elf64_Sym& symbol = elf.entries<Elf64_Sym>(table)[ELF64_R_SYM(relocation.r_info)];
    const int type = ELF64_ST_TYPE(symbol.st_info);
    if (symbol.st_name == 0 || symbol.st_shndx != SHN_UNDEF || type == STT_OBJECT || type == STT_TLS) continue;
    const char* const name = &elf.entries<char>(elf.sections()[table.sh_link])[symbol.st_name];
    const auto real = reinterpret_cast<Address>(plugin.find(name));
    if (real == 0 && ELF64_ST_BIND(symbol.st_info) == STB_WEAK) continue;  // the code tests such a one for null
    auto known = std::ranges::find(imports, name, &Image::Import::name);
    if (known == imports.end()) known = imports.insert(known, {name, real, {}});
    known->slots.push_back(plugin.bias() + relocation.r_offset);
  }
}

}  // namespace

Image::Image(const std::filesystem::path& file) {
  std::ostringstream contents;
  contents << std::ifstream(file, std::ios::binary).rdbuf();
  bytes_ = contents.str();
  const ElfFile elf(bytes_);
  disarm(elf);
  write_whole(file, bytes_);
  plugin_.emplace(file, true);
  bias_ = plugin_->bias();
  globals_ = plugin_->writable_memory();
  pristine_ = globals_;
  for (const Elf64_Shdr& section : elf.sections()) {
    if (section.sh_type == SHT_RELA) add_imports(elf, section, *plugin_, imports_);
    if (section.sh_type != SHT_INIT_ARRAY) continue;
    const Address* const first = pointer_to<Address>(bias_ + section.sh_addr);
    initialisers_.assign(first, first + section.sh_size / sizeof(Address));
  }
  for (const Elf64_Phdr& segment : elf.segments()) {
    if (segment.p_type != PT_TLS) continue;
    thread_locals_.assign(pointer_to(bias_ + segment.p_vaddr), segment.p_filesz);
    thread_locals_.resize(segment.p_memsz);
  }
  if (imports_.size() > Fiber::kMaxImports) throw InputError("the file calls more than 1024 library functions");
}

void Image::route(std::size_t import, bool trap) const {
  const Import& routed = imports_[import];
  for (const Address slot : routed.slots)
    *pointer_to<Address>(slot) = trap || routed.real == 0 ? Fiber::stub(import) : routed.real;
}

void Image::reset() const { pristine_.copy(pointer_to(reinterpret_cast<Address>(globals_.data())), pristine_.size()); }

}  // namespace lockcheck::checker
