// From libclang's cursors to the plain descriptions of declarations.hpp.
//
// libclang shows no members of an instantiated template. So the template itself is read, with its parameters bound to
// the arguments.
#pragma once

#include <lockcheck/checker/front/interface/declarations.hpp>
#include <lockcheck/checker/front/interface/libclang.hpp>

namespace lockcheck::checker {

class Describer {
 public:
  explicit Describer(Language language) : language_(language) {}

  [[nodiscard]] Function function(CXCursor cursor) const { return function(cursor, {}); }
  /// Of a class, a class template, or an alias of either. Empty if it is none, or has no definition.
  [[nodiscard]] std::optional<Class> type(CXCursor cursor) const;
  /// The class or template that an alias stands for.
  [[nodiscard]] CXCursor behind(CXCursor alias) const { return pattern_of(underlying(alias), {}).cursor; }

 private:
  using Bindings = std::map<std::string, CXType>;
  struct Pattern {
    CXCursor cursor;
    Bindings bindings;
  };

  [[nodiscard]] CXType underlying(CXCursor alias) const;
  [[nodiscard]] CXType bound(CXType type, const Bindings& bindings) const;
  [[nodiscard]] Pattern pattern_of(CXType type, const Bindings& outer) const;
  [[nodiscard]] Type type_of(CXType written, const Bindings& bindings) const;
  [[nodiscard]] Type::Kind kind_of(CXType canonical) const;
  [[nodiscard]] std::string spelling_of(CXType written, CXType canonical) const;
  [[nodiscard]] Function function(CXCursor cursor, const Bindings& bindings) const;
  void add_members(const Pattern& pattern, Class& type, int depth) const;
  [[nodiscard]] int required_arguments(CXCursor pattern) const;

  const LibClang& clang_ = LibClang::get();
  Language language_;
};

}  // namespace lockcheck::checker
