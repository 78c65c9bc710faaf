// What a file declares, as a compiler sees it: after its macros, #ifs and includes. libclang reads it; the compiler
// that builds the code has the last word.
#pragma once

#include <lockcheck/checker/front/load/build_flags.hpp>

namespace lockcheck::checker {

/// Of a parameter or a result. For a pointer or a reference, all but `passing` describe what it leads to.
struct Type {
  enum Kind : std::uint8_t {
    nothing,
    boolean,
    number,
    enumeration,
    text,
    duration,
    time_point,
    timespec,
    other,
    unknown
  };
  enum Passing : std::uint8_t { by_value, by_pointer, by_reference };

  Kind kind = unknown;
  Passing passing = by_value;
  std::string spelling{};  ///< as the glue can write it; empty if it depends on a function's template parameter
  std::string identity{};  ///< equal for the same type, whatever its typedefs and qualifiers
  std::string name{};      ///< of its class or typedef, without scope or arguments
  bool is_complete = true;
  bool is_constant = false;

  [[nodiscard]] bool is_indirect() const { return passing != by_value; }
};

struct Parameter {
  std::string name;
  Type type;
  bool has_default = false;
};

struct Function {
  std::string name;
  std::string full_name;  ///< with its namespaces, unless it is a member
  Type result{};
  std::vector<Parameter> parameters{};
  int depth = 0;            ///< how many #includes lie between the user's file and it
  bool is_library = false;  ///< a system header declares it, and does not define it
  bool is_macro = false;
  bool takes_one = false;  ///< of a macro, whose `parameters` are empty
  bool is_static = false;  ///< no other file can call it
  bool is_inline = false;
};

struct Class {
  std::string name;
  std::string full_name{};
  std::string identity{};
  int depth = 0;
  int definition_depth = 0;  ///< differs for an alias
  bool is_alias = false;
  bool is_template = false;
  bool is_specialisation = false;
  int required_arguments = 0;  ///< of a template
  bool is_abstract = false;
  bool has_destructor = false;
  bool has_step = false;
  bool declares_constructors = false;
  std::vector<Function> constructors{};  ///< the public ones, as for the next two
  std::vector<Function> members{};       ///< inherited ones too
  std::vector<Class> nested{};
  std::vector<std::string> lineage{};  ///< its own name and those of its bases
  std::string mentions{};              ///< the types of its fields and bases, and its template arguments

  [[nodiscard]] std::string spelling() const { return is_template ? full_name + "<>" : full_name; }
};

/// What libclang is given.
struct Parsing {
  Language language = Language::cxx;
  std::vector<std::string> flags{};
  std::map<std::string, std::string> texts{};  ///< by path, those that it reads in place of the files'
};

struct Declarations {
  Parsing parsing;
  int errors = 0;
  bool depends_on_compiler = false;  ///< see compilers_view.hpp
  std::string doubt{};               ///< a place outside the toolchain where a declaration may have been missed
  std::vector<Class> classes{};
  std::vector<Function> functions{};  ///< function-like macros too
  std::optional<Class> probed{};
};

/// `probe` is a class to instantiate and describe, if any. Throws InputError only if libclang is missing.
Declarations declarations_in(const Source& source, const Parsing& parsing, const std::string& probe = "");

/// Reads the file again, as nearly as can be as the chosen compiler does. Nothing if the compiler rejects it.
std::optional<Declarations> as_compiler_declares(const Source& source, const BuildFlags& flags,
                                                 const Declarations& first);

}  // namespace lockcheck::checker
