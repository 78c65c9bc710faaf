// libclang, loaded when a file is first read: linking it would slow the start of every command.
#pragma once

#include <clang-c/Index.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace lockcheck::checker {

class LibClang {
  void* handle_ = open();

 public:
  /// Throws InputError if it is not installed.
  static const LibClang& get();

// NOLINTBEGIN(bugprone-macro-parentheses): it declares a member
#define LOCKCHECK_FUNCTION(name) \
  decltype(&clang_##name) name = reinterpret_cast<decltype(&clang_##name)>(find("clang_" #name))
  // NOLINTEND(bugprone-macro-parentheses)
  LOCKCHECK_FUNCTION(createIndex);
  LOCKCHECK_FUNCTION(disposeIndex);
  LOCKCHECK_FUNCTION(toggleCrashRecovery);
  LOCKCHECK_FUNCTION(parseTranslationUnit);
  LOCKCHECK_FUNCTION(disposeTranslationUnit);
  LOCKCHECK_FUNCTION(getTranslationUnitCursor);
  LOCKCHECK_FUNCTION(getNumDiagnostics);
  LOCKCHECK_FUNCTION(getDiagnostic);
  LOCKCHECK_FUNCTION(getDiagnosticSeverity);
  LOCKCHECK_FUNCTION(getDiagnosticLocation);
  LOCKCHECK_FUNCTION(disposeDiagnostic);
  LOCKCHECK_FUNCTION(getFileName);
  LOCKCHECK_FUNCTION(getInclusions);
  LOCKCHECK_FUNCTION(isTranslationUnit);
  LOCKCHECK_FUNCTION(getFileContents);
  LOCKCHECK_FUNCTION(getCursorLocation);
  LOCKCHECK_FUNCTION(getExpansionLocation);
  LOCKCHECK_FUNCTION(Location_isInSystemHeader);
  LOCKCHECK_FUNCTION(visitChildren);
  LOCKCHECK_FUNCTION(getCString);
  LOCKCHECK_FUNCTION(disposeString);
  LOCKCHECK_FUNCTION(getCursorSpelling);
  LOCKCHECK_FUNCTION(getCursorType);
  LOCKCHECK_FUNCTION(getCursorResultType);
  LOCKCHECK_FUNCTION(getCursorSemanticParent);
  LOCKCHECK_FUNCTION(getCursorDefinition);
  LOCKCHECK_FUNCTION(getCursorAvailability);
  LOCKCHECK_FUNCTION(getCXXAccessSpecifier);
  LOCKCHECK_FUNCTION(getSpecializedCursorTemplate);
  LOCKCHECK_FUNCTION(isCursorDefinition);
  LOCKCHECK_FUNCTION(getCursorLinkage);
  LOCKCHECK_FUNCTION(Cursor_isFunctionInlined);
  LOCKCHECK_FUNCTION(Cursor_isNull);
  LOCKCHECK_FUNCTION(Cursor_getVarDeclInitializer);
  LOCKCHECK_FUNCTION(Cursor_isMacroFunctionLike);
  LOCKCHECK_FUNCTION(CXXRecord_isAbstract);
  LOCKCHECK_FUNCTION(getTypedefDeclUnderlyingType);
  LOCKCHECK_FUNCTION(getTypeSpelling);
  LOCKCHECK_FUNCTION(getCanonicalType);
  LOCKCHECK_FUNCTION(getPointeeType);
  LOCKCHECK_FUNCTION(getTypeDeclaration);
  LOCKCHECK_FUNCTION(Type_getNumTemplateArguments);
  LOCKCHECK_FUNCTION(Type_getTemplateArgumentAsType);
  LOCKCHECK_FUNCTION(isConstQualifiedType);
  LOCKCHECK_FUNCTION(getCursorPrettyPrinted);
  LOCKCHECK_FUNCTION(getFile);
  LOCKCHECK_FUNCTION(getLocationForOffset);
  LOCKCHECK_FUNCTION(getRange);
  LOCKCHECK_FUNCTION(getRangeStart);
  LOCKCHECK_FUNCTION(getRangeEnd);
  LOCKCHECK_FUNCTION(tokenize);
  LOCKCHECK_FUNCTION(disposeTokens);
  LOCKCHECK_FUNCTION(getTokenKind);
  LOCKCHECK_FUNCTION(getTokenExtent);
#undef LOCKCHECK_FUNCTION

  struct Parsed {
    std::unique_ptr<void, decltype(&clang_disposeIndex)> index;
    std::unique_ptr<CXTranslationUnitImpl, decltype(&clang_disposeTranslationUnit)> unit;  ///< null on failure
  };
  /// Parses the file at `path`. `texts` stand for the files that they are named for. `options` are
  /// CXTranslationUnit_Flags.
  [[nodiscard]] Parsed parse(const std::string& path, const std::map<std::string, std::string>& texts,
                             const std::vector<std::string>& flags, unsigned options) const;

  [[nodiscard]] std::string text(CXString string) const;
  [[nodiscard]] std::string name_of(CXCursor cursor) const { return text(getCursorSpelling(cursor)); }
  [[nodiscard]] std::string spelling_of(CXType type) const { return text(getTypeSpelling(type)); }
  /// With its namespaces and classes.
  [[nodiscard]] std::string full_name_of(CXCursor cursor) const;
  [[nodiscard]] std::vector<CXCursor> children_of(CXCursor cursor) const;

 private:
  static void* open();
  [[nodiscard]] void* find(const char* name) const;
};

}  // namespace lockcheck::checker
