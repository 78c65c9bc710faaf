#include <algorithm>
#include <climits>
#include <lockcheck/checker/front/interface/compilers_view.hpp>
#include <lockcheck/checker/front/interface/describe.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/support/interruption.hpp>
#include <memory>
#include <set>

namespace lockcheck::checker {
namespace {

constexpr std::string_view kProbe = "lockcheck_probe";

class Collector {
 public:
  Collector(CXTranslationUnit unit, Declarations& found)
      : unit_(unit), found_(found), describer_(found.parsing.language) {
    clang_.getInclusions(
        unit,
        [](CXFile file, CXSourceLocation* stack, unsigned depth, CXClientData self) {
          static_cast<Collector*>(self)->add_file(file, stack, int(depth));
        },
        this);
    visit(clang_.getTranslationUnitCursor(unit));
    for (unsigned number = 0; number < clang_.getNumDiagnostics(unit); ++number) add_diagnostic(number);
    for (Class& type : found.classes) {
      if (implemented_.contains(type.full_name)) type.depth = type.definition_depth = 0;
    }
  }

 private:
  /// A file comes after the one that includes it.
  void add_file(CXFile file, const CXSourceLocation* stack, int depth) {
    int& least = depths_.try_emplace(file, depth).first->second;
    least = std::min(least, depth);
    CXFile includer = nullptr;
    if (depth > 0) clang_.getExpansionLocation(stack[0], &includer, nullptr, nullptr, nullptr);
    if (clang_.Location_isInSystemHeader(clang_.getLocationForOffset(unit_, file, 0)) != 0 &&
        (of_toolchain_.contains(includer) || is_of_toolchain(clang_.text(clang_.getFileName(file)), text_of(file)))) {
      of_toolchain_.insert(file);
    } else {
      found_.depends_on_compiler = found_.depends_on_compiler || depends_on_compiler(text_of(file));
    }
  }

  void add_diagnostic(unsigned number) {
    CXDiagnostic diagnostic = clang_.getDiagnostic(unit_, number);
    if (clang_.getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error) {
      ++found_.errors;
      CXFile file = nullptr;
      unsigned line = 0;
      clang_.getExpansionLocation(clang_.getDiagnosticLocation(diagnostic), &file, &line, nullptr, nullptr);
      if (file != nullptr && !of_toolchain_.contains(file) && found_.doubt.empty())
        found_.doubt = place_of(clang_.text(clang_.getFileName(file)), line);
    }
    clang_.disposeDiagnostic(diagnostic);
  }

  [[nodiscard]] int depth_of(CXCursor cursor) const {
    CXFile file = nullptr;
    clang_.getExpansionLocation(clang_.getCursorLocation(cursor), &file, nullptr, nullptr, nullptr);
    const auto known = depths_.find(file);
    return known == depths_.end() ? 1 : known->second;
  }

  [[nodiscard]] std::string_view text_of(CXFile file) const {
    std::size_t size = 0;
    const char* const text = file == nullptr ? nullptr : clang_.getFileContents(unit_, file, &size);
    return text == nullptr ? "" : std::string_view(text, size);
  }

  void visit(CXCursor scope) {
    for (const CXCursor& cursor : clang_.children_of(scope)) {
      const std::string name = clang_.name_of(cursor);
      const bool is_system = clang_.Location_isInSystemHeader(clang_.getCursorLocation(cursor)) != 0;
      switch (cursor.kind) {
        case CXCursor_Namespace:
        case CXCursor_LinkageSpec:
        case CXCursor_UnexposedDecl:
          if (name != "std" && !(is_system && name.starts_with("__"))) visit(cursor);
          break;
        case CXCursor_FunctionDecl:
          add_function(cursor, is_system);
          break;
        case CXCursor_FunctionTemplate:  // lockcheck can call no other
          if (!is_system && name.find("once") != std::string::npos) add_function(cursor, is_system);
          break;
        case CXCursor_MacroDefinition:
          if (clang_.Cursor_isMacroFunctionLike(cursor) != 0) add_macro(cursor, is_system);
          break;
        case CXCursor_CXXMethod:
          if (depth_of(cursor) == 0) implemented_.insert(clang_.full_name_of(clang_.getCursorSemanticParent(cursor)));
          break;
        case CXCursor_StructDecl:
        case CXCursor_ClassDecl:
        case CXCursor_UnionDecl:
        case CXCursor_ClassTemplate:
        case CXCursor_TypedefDecl:
        case CXCursor_TypeAliasDecl:
        case CXCursor_TypeAliasTemplateDecl:
          if (found_.parsing.language == Language::cxx) add_class(cursor);
          break;
        default:
          break;
      }
    }
  }

  void add_macro(CXCursor cursor, bool is_system) {
    CXFile file = nullptr;
    unsigned offset = 0;
    clang_.getExpansionLocation(clang_.getCursorLocation(cursor), &file, nullptr, nullptr, &offset);
    const std::string_view rest = text_of(file).substr(std::min<std::size_t>(offset, text_of(file).size()));
    const std::string_view head = rest.substr(0, rest.find(')'));
    const std::string name = clang_.name_of(cursor);
    found_.functions.push_back({.name = name,
                                .full_name = name,
                                .depth = depth_of(cursor),
                                .is_library = is_system && name.starts_with("__"),
                                .is_macro = true,
                                .takes_one = head.find(',') == std::string::npos && !head.ends_with('(')});
  }

  void add_class(CXCursor cursor) {
    std::optional<Class> type = describer_.type(cursor);
    if (!type) return;
    type->depth = depth_of(cursor);
    type->definition_depth = type->is_alias ? depth_of(describer_.behind(cursor)) : type->depth;
    if (type->name == kProbe) {
      found_.probed = std::move(type);
    } else {
      found_.classes.push_back(std::move(*type));
    }
  }

  /// A function may be declared many times. Later declarations inherit its defaults.
  void add_function(CXCursor cursor, bool is_system) {
    Function function = describer_.function(cursor);
    function.full_name = clang_.full_name_of(cursor);
    function.depth = depth_of(cursor);
    function.is_library = is_system && (clang_.isCursorDefinition(cursor) == 0 || function.name.starts_with("__"));
    function.is_static = clang_.getCursorLinkage(cursor) == CXLinkage_Internal;
    function.is_inline = clang_.Cursor_isFunctionInlined(cursor) != 0;
    std::string signature = function.full_name;
    for (const Parameter& parameter : function.parameters) signature += ',' + parameter.type.identity;
    const auto [known, fresh] = signatures_.try_emplace(signature, found_.functions.size());
    if (fresh) return found_.functions.push_back(std::move(function));
    Function& earlier = found_.functions[known->second];
    function.depth = std::min(function.depth, earlier.depth);
    earlier = std::move(function);
  }

  const LibClang& clang_ = LibClang::get();
  CXTranslationUnit unit_;
  Declarations& found_;
  Describer describer_;
  std::map<CXFile, int> depths_;
  std::set<CXFile> of_toolchain_;
  std::set<std::string> implemented_;  ///< the classes whose members the user's file defines
  std::map<std::string, std::size_t> signatures_;
};

Declarations parsed(const Source& source, const Parsing& parsing, const std::string& probe) {
  const LibClang& clang = LibClang::get();
  const Language language = parsing.language;
  Texts texts = parsing.texts;
  if (!texts.contains(source.path)) texts[source.path] = read_text(source.path);
  if (!probe.empty())
    texts[source.path] +=
        "\n\ntypedef " + probe + " lockcheck_probe;\nenum { lockcheck_size = sizeof(lockcheck_probe) };\n";
  const std::vector<std::string> words =
      std::vector<std::string>{language == Language::c ? "-xc-header" : "-xc++-header", "-w", "-ferror-limit=0"} +
      own_includes(language) + parsing.flags;
  const unsigned options = CXTranslationUnit_SkipFunctionBodies | CXTranslationUnit_KeepGoing |
                           CXTranslationUnit_DetailedPreprocessingRecord;
  const auto [index, unit] = clang.parse(source.path, texts, words, options);
  Declarations found{parsing, unit == nullptr ? INT_MAX : 0};
  if (unit == nullptr) return found;
  const Collector collector(unit.get(), found);
  return found;
}

/// The ways to find headers that are worth a try: the compiler's after libclang's own, and its C++ library before.
std::array<std::vector<std::string>, 2> header_flags_for(const Toolchain& toolchain) {
  std::array<std::vector<std::string>, 2> ways{{{}, {"-nostdinc++"}}};
  for (const std::string& folder : toolchain.header_folders) {
    ways[0].push_back("-idirafter" + folder);
    ways[1].push_back((folder.find("/c++/") == std::string::npos ? "-idirafter" : "-isystem") + folder);
  }
  return ways;
}

}  // namespace

Declarations declarations_in(const Source& source, const Parsing& parsing, const std::string& probe) {
  return unless_interrupted([=] { return parsed(source, parsing, probe); });
}

std::optional<Declarations> as_compiler_declares(const Source& source, const BuildFlags& flags,
                                                 const Declarations& first) {
  Parsing parsing = first.parsing;
  const std::optional<CompilersView> view = as_compiler_reads(source, flags, parsing.language);
  if (!view) return std::nullopt;
  parsing.texts = view->texts;
  // This libclang may not know the processor.
  if (first.errors > 0) std::erase_if(parsing.flags, [](const std::string& flag) { return flag.starts_with("-m"); });
  Declarations best = declarations_in(source, parsing);
  if (best.errors > 0) {
    const Compiler compiler(source);
    if (!compiler.compiles(parsing.language)) return std::nullopt;
    for (const std::vector<std::string>& headers : header_flags_for(compiler.toolchain())) {
      if (best.errors == 0) break;
      Declarations next = declarations_in(source, {parsing.language, parsing.flags + headers, parsing.texts});
      if (next.errors < best.errors) best = std::move(next);
    }
  }
  if (best.doubt.empty()) best.doubt = view->doubt;
  return best;
}

}  // namespace lockcheck::checker
