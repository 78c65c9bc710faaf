#include <sys/mman.h>

#include <algorithm>
#include <lockcheck/checker/front/isa/assembly.hpp>
#include <lockcheck/checker/front/load/image.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <regex>

namespace lockcheck::checker {
namespace {

/// A missing symbol may be a function or a variable, so it gets this much room, which opens with a jump to its stub.
constexpr Address kMissingBytes = Address{1} << 20U;

/// libstdc++ leaves out its atomic operations while this is true, as it may well be in the checker's process.
constexpr std::string_view kSingleThreaded = "__libc_single_threaded";
constexpr char kFalse = 0;

/// The compiler's own helpers, such as __popcountdi2 and __udivti3, only compute. So does the C library's atexit,
/// before it calls an import, and the code that asks what the processor can do.
bool needs_no_hooks(const std::string& function) {
  static const std::regex kHelpers("atexit|__cpu_indicator_init|set_cpu_feature|__[a-z]+([sdt]i|[hsdxt][fc])[234]?");
  return std::regex_match(function, kHelpers);
}

}  // namespace

Image::Image(const std::filesystem::path& file) : elf_(file) {
  const std::vector<std::string> required = elf_.weaken_missing_symbols();
  elf_.disable_initialisers();
  elf_.save();
  plugin_.emplace(file);
  for (const ElfFile::Section& section : elf_.sections()) {
    if (section.sh_type == SHT_RELA) add_imports(section, required);
    read_section(section);
  }
  for (const GElf_Phdr& segment : elf_.segments()) {
    const char* const start = pointer_to(bias() + segment.p_vaddr);
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0) code_ = {start, segment.p_memsz};
    if (segment.p_type != PT_TLS) continue;
    thread_locals_.assign(start, segment.p_filesz);
    thread_locals_.resize(segment.p_memsz);
  }
  std::erase_if(finalisers_, [&](Address function) { return !functions_.contains(function); });  // the C library's own
  pristine_ = globals_;
  if (imports_.size() > Fiber::kMaxImports) throw InputError("the code calls more than 4096 library functions");
  make_room_for_missing();
}

void Image::read_section(const ElfFile::Section& section) {
  const Address start = bias() + section.sh_addr;
  const std::string_view name = section.name;
  const bool is_table = name.starts_with(".got") || name == ".data.rel.ro" || (section.sh_flags & SHF_TLS) != 0;
  if (section.sh_type == SHT_INIT_ARRAY) {
    initialisers_.assign(pointer_to<Address>(start), pointer_to<Address>(start + section.sh_size));
  } else if (section.sh_type == SHT_FINI_ARRAY) {
    finalisers_.assign(pointer_to<Address>(start), pointer_to<Address>(start + section.sh_size));
    std::ranges::reverse(finalisers_);
  } else if (section.sh_type == SHT_SYMTAB) {
    for (const ElfFile::Symbol& symbol : elf_.symbols_in(section)) add_symbol(symbol);
  } else if ((section.sh_flags & SHF_WRITE) != 0 && !is_table &&
             (section.sh_type == SHT_PROGBITS || section.sh_type == SHT_NOBITS)) {
    globals_ = {globals_.empty() ? pointer_to(start) : globals_.data(), pointer_to(start + section.sh_size)};
  }
}

void Image::add_symbol(const ElfFile::Symbol& symbol) {
  const Address start = bias() + symbol.st_value;
  if (std::string_view(symbol.name).starts_with(kGapSymbol))
    GELF_ST_TYPE(symbol.st_info) == STT_TLS ? thread_local_gaps_.insert(symbol.st_value) : gaps_.insert(start);
  if (GELF_ST_TYPE(symbol.st_info) != STT_FUNC || symbol.st_size == 0) return;
  functions_[start] = start + symbol.st_size;
  if (!has_hooks(start) && !needs_no_hooks(symbol.name)) unhooked_[start] = symbol.name;
  const auto import = std::ranges::find(imports_, symbol.name, &Import::name);
  if (import != imports_.end() && import->real == 0) placeholders_[start] = std::size_t(import - imports_.begin());
}

bool Image::meets_gap(Address address, std::size_t bytes) const {
  const auto gap = gaps_.upper_bound(address - kGapBytes);
  return gap != gaps_.end() && *gap < address + bytes;
}

bool Image::meets_thread_local_gap(Address offset, std::size_t bytes) const {
  const auto gap = thread_local_gaps_.lower_bound(offset + bytes);
  return gap != thread_local_gaps_.begin() && *std::prev(gap) + kThreadLocalGapBytes > offset;
}

void Image::add_imports(const ElfFile::Section& relocations, const std::vector<std::string>& required) {
  for (const auto& [offset, symbol] : elf_.relocations_in(relocations)) {
    if (symbol.st_name == 0 || symbol.st_shndx != SHN_UNDEF) continue;
    const char* const name = symbol.name;
    const Address slot = bias() + offset;
    if (name == kSingleThreaded) *pointer_to<const char*>(slot) = &kFalse;
    const int type = GELF_ST_TYPE(symbol.st_info);
    if (type == STT_OBJECT || type == STT_TLS) continue;
    const auto real = reinterpret_cast<Address>(plugin_->find(name));
    if (real == 0 && std::ranges::count(required, name) == 0) continue;  // it is weak: the code tests it for null
    const char* const meant = name + (std::string_view(name).starts_with(kLacked) ? kLacked.size() : 0);
    auto known = std::ranges::find(imports_, meant, &Import::name);
    if (known == imports_.end()) known = imports_.insert(known, {meant, real, {}});
    known->slots.push_back(slot);
  }
}

void Image::make_room_for_missing() {
  const std::size_t bytes = imports_.size() * kMissingBytes;
  void* const room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  missing_ = reinterpret_cast<Address>(room);
  for (std::size_t import = 0; import < imports_.size(); ++import) {
    if (imports_[import].real == 0) write_jump(missing_ + import * kMissingBytes, Fiber::stub(import));
  }
  if (mprotect(room, bytes, PROT_READ | PROT_EXEC) != 0)
    throw InputError("the system does not let lockcheck make code");
}

const Image::Import* Image::missing_at(Address address) const {
  if (const auto near = placeholders_.upper_bound(address - kPlaceholderBytes);
      near != placeholders_.end() && near->first <= address)
    return &imports_[near->second];
  const std::size_t import = (address - missing_) / kMissingBytes;
  return import < imports_.size() ? &imports_[import] : nullptr;
}

void Image::route(std::size_t import, bool trap) const {
  const Import& routed = imports_[import];
  const Address target = routed.real == 0 ? missing_ + import * kMissingBytes
                         : trap           ? Fiber::stub(import)
                                          : routed.real;
  for (const Address slot : routed.slots) *pointer_to<Address>(slot) = target;
}

void Image::reset() const { pristine_.copy(pointer_to(reinterpret_cast<Address>(globals_.data())), pristine_.size()); }

}  // namespace lockcheck::checker
