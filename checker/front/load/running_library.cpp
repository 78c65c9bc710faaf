#include <dlfcn.h>
#include <link.h>

#include <boost/algorithm/string/trim.hpp>
#include <lockcheck/checker/front/load/running_library.hpp>

namespace lockcheck::checker {
namespace {

#ifdef _GLIBCXX_RELEASE
constexpr int kOwnRelease = _GLIBCXX_RELEASE;
#else
constexpr int kOwnRelease = 0;
#endif

/// Empty if lockcheck has it built in.
std::filesystem::path running_library() {
  void* const handle = dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD);
  if (handle == nullptr) return {};
  link_map* map = nullptr;
  dlinfo(handle, RTLD_DI_LINKMAP, &map);
  dlclose(handle);
  return std::filesystem::absolute(map->l_name);
}

}  // namespace

std::vector<std::string> flags_for_running_library(const Source& source, const Toolchain& toolchain, bool needs_all,
                                                   const std::filesystem::path& folder) {
  const std::filesystem::path running = running_library();
  if (running.empty()) return {};
  std::error_code exists;
  std::filesystem::create_symlink(running, folder / "libstdc++.so", exists);
  std::vector<std::string> flags{"-L" + folder.string()};
  if (!needs_all || toolchain.library != CxxLibrary::libstdcxx || toolchain.library_release <= kOwnRelease)
    return flags;
  std::vector<std::string> question = toolchain.flags;
  question.emplace_back("-print-file-name=libstdc++.a");
  const std::filesystem::path archive = boost::trim_copy(run_compiler(source, question).out);
  if (archive.is_absolute()) flags.insert(flags.end(), {"-lstdc++", archive});
  return flags;
}

}  // namespace lockcheck::checker
