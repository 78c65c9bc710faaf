#include <dlfcn.h>

#include <lockcheck/checker/front/interface/libclang.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {

const LibClang& LibClang::get() {
  static const LibClang library;
  return library;
}

/// The one that lockcheck was built with may have been moved with it, or replaced. Any release will do.
void* LibClang::open() {
  constexpr int kOldest = 14;
  constexpr int kBeyondNewest = 40;
  std::vector<std::string> names{LOCKCHECK_LIBCLANG, "libclang.so", "libclang.so.13"};
  for (int release = kBeyondNewest; release >= kOldest; --release)
    names.push_back("libclang-" + std::to_string(release) + ".so.1");
  for (const std::string& name : names) {
    if (void* const handle = dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL)) return handle;
  }
  throw InputError("cannot load " LOCKCHECK_LIBCLANG ", or any other libclang; on Debian, install libclang-dev");
}

void* LibClang::find(const char* name) const {
  void* const function = dlsym(handle_, name);
  if (function == nullptr) throw InputError(std::string("the installed libclang is too old: it lacks ") + name);
  return function;
}

LibClang::Parsed LibClang::parse(const std::string& path, const std::map<std::string, std::string>& texts,
                                 const std::vector<std::string>& flags, unsigned options) const {
  std::vector<const char*> arguments;
  arguments.reserve(flags.size());
  for (const std::string& flag : flags) arguments.push_back(flag.c_str());
  Parsed parsed{{createIndex(0, 0), disposeIndex}, {nullptr, disposeTranslationUnit}};
  toggleCrashRecovery(0);  // its signal handlers would stay installed in place of the sandbox's
  std::vector<CXUnsavedFile> files;
  files.reserve(texts.size());
  for (const auto& [file, text] : texts) files.push_back({file.c_str(), text.data(), text.size()});
  parsed.unit.reset(parseTranslationUnit(parsed.index.get(), path.c_str(), arguments.data(), int(arguments.size()),
                                         files.data(), files.size(), options));
  return parsed;
}

std::string LibClang::text(CXString string) const {
  const char* const letters = getCString(string);
  std::string result = letters == nullptr ? "" : letters;
  disposeString(string);
  return result;
}

std::string LibClang::full_name_of(CXCursor cursor) const {
  std::string name = name_of(cursor);
  for (CXCursor scope = getCursorSemanticParent(cursor);
       Cursor_isNull(scope) == 0 && isTranslationUnit(scope.kind) == 0 &&
       (scope.kind < CXCursor_FirstInvalid || scope.kind > CXCursor_LastInvalid);
       scope = getCursorSemanticParent(scope)) {
    if (const std::string outer = name_of(scope); !outer.empty()) name.insert(0, outer + "::");
  }
  return name;
}

std::vector<CXCursor> LibClang::children_of(CXCursor cursor) const {
  std::vector<CXCursor> children;
  visitChildren(
      cursor,
      [](CXCursor child, CXCursor /*parent*/, CXClientData list) {
        static_cast<std::vector<CXCursor>*>(list)->push_back(child);
        return CXChildVisit_Continue;
      },
      &children);
  return children;
}

}  // namespace lockcheck::checker
