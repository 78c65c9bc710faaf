#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <ios>
#include <lockcheck/checker/front/isa/instruction.hpp>
#include <lockcheck/checker/front/load/elf_file.hpp>
#include <lockcheck/checker/front/load/plugin.hpp>
#include <lockcheck/checker/support/sandbox.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <span>

namespace lockcheck::checker {
namespace {

const link_map& map_of(void* handle) {
  link_map* map = nullptr;
  dlinfo(handle, RTLD_DI_LINKMAP, &map);
  return *map;
}

}  // namespace

int loading_flags_for(const std::filesystem::path& path) {
  // libc++ shares some names with lockcheck's own libstdc++, such as __cxa_throw, and must not get those.
  return RTLD_NOW | RTLD_LOCAL | (ElfFile(path).needs_library("libc++") ? RTLD_DEEPBIND : 0);
}

Plugin::Plugin(const std::filesystem::path& path) {
  // Since GCC 13, code leaves it to the library to set up std::cout. The running library may be older.
  const std::ios_base::Init streams;
  const int flags = loading_flags_for(path);
  if (const auto problem = Sandbox().run([&] { handle_ = dlopen(path.c_str(), flags); })) {
    throw InputError("the initialiser of a global variable " + *problem);
  }
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message per thread
  if (handle_ == nullptr) throw InputError(fmt::format("cannot load the compiled file: {}", dlerror()));
}

void* Plugin::find(const char* name) const { return dlsym(handle_, name); }

void* Plugin::symbol(const char* name) const {
  void* const address = find(name);
  if (address == nullptr) throw InputError(fmt::format("the compiled file lacks '{}'", name));
  return address;
}

std::uintptr_t Plugin::bias() const { return map_of(handle_).l_addr; }

std::size_t Plugin::thread_local_module() const {
  std::size_t module = 0;
  dlinfo(handle_, RTLD_DI_TLS_MODID, &module);
  return module;
}

std::string_view Plugin::writable_memory() const { return segment(PF_W); }

std::set<std::uint64_t> Plugin::constants() const { return constants_in(segment(PF_X)); }

std::string_view Plugin::segment(unsigned flag) const {
  struct Query {
    const char* name;
    unsigned flag;
    std::string_view memory;
  } query{map_of(handle_).l_name, flag, {}};
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* context) {
        Query& wanted = *static_cast<Query*>(context);
        if (object->dlpi_name != wanted.name) return 0;
        for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
          if (segment.p_type != PT_LOAD || (segment.p_flags & wanted.flag) == 0) continue;
          // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
          wanted.memory = {reinterpret_cast<const char*>(object->dlpi_addr + segment.p_vaddr), segment.p_memsz};
        }
        return 1;
      },
      &query);
  return query.memory;
}

}  // namespace lockcheck::checker
