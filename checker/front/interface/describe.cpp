#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <lockcheck/checker/front/interface/describe.hpp>
#include <lockcheck/checker/front/interface/meanings.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

/// A template may derive from itself, with other arguments.
constexpr int kDeepestBase = 12;
constexpr std::string_view kDependent = "type-parameter-";

bool is_record(CXCursorKind kind) {
  return kind == CXCursor_StructDecl || kind == CXCursor_ClassDecl || kind == CXCursor_UnionDecl;
}
bool is_template(CXCursorKind kind) {
  return kind == CXCursor_ClassTemplate || kind == CXCursor_ClassTemplatePartialSpecialization;
}
bool is_template_parameter(CXCursorKind kind) {
  return kind == CXCursor_TemplateTypeParameter || kind == CXCursor_NonTypeTemplateParameter ||
         kind == CXCursor_TemplateTemplateParameter;
}

std::string without(std::string spelling, std::initializer_list<std::string_view> qualifiers) {
  for (const std::string_view qualifier : qualifiers) {
    const bool is_pointer = spelling.find('*') != std::string::npos && !spelling.ends_with('>');
    if (!is_pointer && spelling.starts_with(std::string(qualifier) + ' ')) spelling.erase(0, qualifier.size() + 1);
    if (is_pointer && spelling.ends_with(qualifier)) spelling.erase(spelling.size() - qualifier.size());
  }
  return spelling;
}

}  // namespace

CXType Describer::underlying(CXCursor alias) const {
  if (alias.kind == CXCursor_TypeAliasTemplateDecl) {
    for (const CXCursor& child : clang_.children_of(alias))
      alias = child.kind == CXCursor_TypeAliasDecl ? child : alias;
  }
  return clang_.getTypedefDeclUnderlyingType(alias);
}

CXType Describer::bound(CXType type, const Bindings& bindings) const {
  const auto argument = bindings.find(without(clang_.spelling_of(type), {"const", "volatile"}));
  return argument == bindings.end() ? type : argument->second;
}

Describer::Pattern Describer::pattern_of(CXType type, const Bindings& outer) const {
  type = bound(type, outer);
  const CXType canonical = clang_.getCanonicalType(type);
  CXCursor cursor = clang_.getTypeDeclaration(canonical);
  // An explicit specialisation has members of its own to show.
  const auto is_member = [](CXCursor child) {
    return child.kind == CXCursor_CXXMethod || child.kind == CXCursor_CXXBaseSpecifier;
  };
  const CXCursor general = clang_.getSpecializedCursorTemplate(cursor);
  if (is_record(cursor.kind) && clang_.Cursor_isNull(general) == 0 &&
      std::ranges::none_of(clang_.children_of(cursor), is_member))
    cursor = general;
  Pattern pattern{clang_.getCursorDefinition(cursor), {}};
  const CXType with_arguments = canonical.kind == CXType_Record ? canonical : type;
  unsigned index = 0;
  for (const CXCursor& child :
       pattern.cursor.kind == CXCursor_ClassTemplate ? clang_.children_of(pattern.cursor) : std::vector<CXCursor>{}) {
    if (!is_template_parameter(child.kind)) continue;
    const CXType argument = clang_.Type_getTemplateArgumentAsType(with_arguments, index++);
    if (argument.kind != CXType_Invalid) pattern.bindings[clang_.name_of(child)] = bound(argument, outer);
  }
  return pattern;
}

Type::Kind Describer::kind_of(CXType canonical) const {
  if (canonical.kind == CXType_Void) return Type::nothing;
  if (canonical.kind == CXType_Bool) return Type::boolean;
  if (canonical.kind > CXType_Bool && canonical.kind <= CXType_LongDouble) return Type::number;
  if (canonical.kind == CXType_Enum) return Type::enumeration;
  const std::string name =
      boost::erase_first_copy(clang_.full_name_of(clang_.getTypeDeclaration(canonical)), "__1::");  // of libc++
  if (name == "std::chrono::duration") return Type::duration;
  if (name == "std::chrono::time_point") return Type::time_point;
  if (name == "timespec") return Type::timespec;
  if (name.starts_with("std::") && (name.ends_with("::basic_string") || name.ends_with("::basic_string_view")))
    return Type::text;
  const bool is_open = canonical.kind == CXType_Auto || canonical.kind == CXType_Dependent ||
                       (canonical.kind == CXType_Unexposed && name.empty());
  return is_open ? Type::unknown : Type::other;
}

std::string Describer::spelling_of(CXType written, CXType canonical) const {
  // In C a name means one thing everywhere, and what lies behind it may be Clang's own.
  if (language_ == Language::c) return without(clang_.spelling_of(written), {"const"});
  const auto lies_in_template = [&](CXCursor declaration) {
    return is_template(clang_.getCursorSemanticParent(declaration).kind);
  };
  std::string spelling = without(clang_.spelling_of(canonical), {"const"});
  const bool is_dependent = spelling.find(kDependent) != std::string::npos;
  for (const CXCursor& declaration : {clang_.getTypeDeclaration(written), clang_.getTypeDeclaration(canonical)}) {
    if (lies_in_template(declaration) && (is_dependent || is_record(declaration.kind)) &&
        !is_template(declaration.kind))
      return "lockcheck_class::" + clang_.name_of(declaration);
  }
  boost::erase_all(spelling, "(anonymous namespace)::");
  return is_dependent ? "" : spelling;
}

Type Describer::type_of(CXType written, const Bindings& bindings) const {
  Type type;
  written = bound(written, bindings);
  CXType canonical = clang_.getCanonicalType(written);
  std::string through_typedef;
  if (canonical.kind == CXType_Pointer || canonical.kind == CXType_LValueReference ||
      canonical.kind == CXType_RValueReference) {
    type.passing = canonical.kind == CXType_Pointer ? Type::by_pointer : Type::by_reference;
    if (written.kind != canonical.kind && language_ == Language::c)
      through_typedef = "__typeof__(*(" + clang_.spelling_of(written) + ")0)";
    written = bound(clang_.getPointeeType(written.kind == canonical.kind ? written : canonical), bindings);
    canonical = clang_.getCanonicalType(written);
  }
  const bool is_constant = type.is_constant = clang_.isConstQualifiedType(canonical) != 0;
  type.kind = type.passing == Type::by_pointer && is_constant && canonical.kind == CXType_Char_S ? Type::text
                                                                                                 : kind_of(canonical);
  type.spelling = through_typedef.empty() ? spelling_of(written, canonical) : through_typedef;
  type.identity = without(clang_.spelling_of(canonical), {"const", "volatile"});
  type.name = clang_.name_of(clang_.getTypeDeclaration(language_ == Language::c ? written : canonical));
  if (type.name.empty()) type.name = clang_.name_of(clang_.getTypeDeclaration(written));
  type.is_complete = canonical.kind != CXType_Void &&
                     (canonical.kind != CXType_Record || clang_.Cursor_isNull(pattern_of(canonical, {}).cursor) == 0);
  // A constant number that is passed by reference is passed by value, for all that the caller can tell.
  if (type.passing == Type::by_reference && is_constant && type.kind <= Type::time_point) type.passing = Type::by_value;
  return type;
}

Function Describer::function(CXCursor cursor, const Bindings& bindings) const {
  const auto parameters_of = [&](CXCursor declaration) {
    std::vector<CXCursor> children = clang_.children_of(declaration);
    std::erase_if(children, [](CXCursor child) { return child.kind != CXCursor_ParmDecl; });
    return children;
  };
  Function function{clang_.name_of(cursor), clang_.name_of(cursor),
                    type_of(clang_.getCursorResultType(cursor), bindings)};
  const CXCursor definition = clang_.getCursorDefinition(cursor);
  const std::vector<CXCursor> defined =
      clang_.Cursor_isNull(definition) == 0 ? parameters_of(definition) : std::vector<CXCursor>{};
  for (const CXCursor& parameter : parameters_of(cursor)) {
    std::string name = clang_.name_of(parameter);
    if (name.empty() && function.parameters.size() < defined.size())
      name = clang_.name_of(defined[function.parameters.size()]);
    const CXType type = clang_.getCursorType(parameter);
    const bool may_be_left_out = clang_.Cursor_isNull(clang_.Cursor_getVarDeclInitializer(parameter)) == 0 ||
                                 clang_.spelling_of(type).ends_with("...");
    function.parameters.push_back({name, type_of(type, bindings), may_be_left_out});
  }
  return function;
}

void Describer::add_members(const Pattern& pattern, Class& type, int depth) const {
  const std::string own_name = clang_.name_of(pattern.cursor);
  type.lineage.push_back(own_name);
  std::vector<std::pair<Class, bool>> bases;  // and whether each is public
  std::set<std::string> hiding;
  std::set<std::string> brought_in;
  for (const CXCursor& child : clang_.children_of(pattern.cursor)) {
    const bool is_public = clang_.getCXXAccessSpecifier(child) == CX_CXXPublic;
    const bool is_usable = is_public && clang_.getCursorAvailability(child) < CXAvailability_NotAvailable;
    const std::string name = clang_.name_of(child);
    const bool is_function = child.kind == CXCursor_CXXMethod || child.kind == CXCursor_FunctionTemplate;
    if (child.kind == CXCursor_CXXBaseSpecifier || child.kind == CXCursor_FieldDecl || child.kind == CXCursor_VarDecl) {
      const CXType held = bound(clang_.getCursorType(child), pattern.bindings);
      type.mentions += clang_.spelling_of(held) + ' ' + clang_.spelling_of(clang_.getCanonicalType(held)) + ' ';
    }
    if (child.kind == CXCursor_CXXBaseSpecifier && depth < kDeepestBase) {
      const Pattern base = pattern_of(clang_.getCursorType(child), pattern.bindings);
      if (clang_.Cursor_isNull(base.cursor) == 0)
        add_members(base, bases.emplace_back(Class{}, is_public).first, depth + 1);
    } else if (child.kind == CXCursor_Constructor || (is_function && name.substr(0, name.find('<')) == own_name)) {
      type.declares_constructors = true;
      if (is_usable) type.constructors.push_back(function(child, pattern.bindings));
    } else if (is_function && !name.starts_with("operator")) {
      hiding.insert(name);
      type.has_step = type.has_step || name == "step";
      if (is_usable) type.members.push_back(function(child, pattern.bindings));
    } else if (child.kind == CXCursor_UsingDeclaration) {
      (is_public || name.substr(0, name.find('<')) == own_name ? brought_in : hiding)
          .insert(name.substr(0, name.find('<')));
    } else if (is_record(child.kind) && is_public && !name.empty() && depth < kDeepestBase) {
      const CXCursor definition = clang_.getCursorDefinition(child);
      const bool is_new =
          std::ranges::count(type.nested, name, &Class::name) == 0 && clang_.Cursor_isNull(definition) == 0;
      if (is_new)
        add_members({definition, pattern.bindings}, type.nested.emplace_back(Class{name}), depth + kDeepestBase / 2);
    } else if ((child.kind == CXCursor_TypeAliasDecl || child.kind == CXCursor_TypedefDecl) && is_public &&
               depth < kDeepestBase / 2 && is_named_like_guard(name, false)) {
      const Pattern guard = pattern_of(underlying(child), pattern.bindings);
      if (clang_.Cursor_isNull(guard.cursor) == 0)
        add_members(guard, type.nested.emplace_back(Class{name}), depth + kDeepestBase / 2);
    }
    type.has_destructor = type.has_destructor || child.kind == CXCursor_Destructor;
  }
  for (const auto& [base, is_public] : bases) {
    for (const Function& member : base.members) {
      if (brought_in.contains(member.name) || (is_public && !hiding.contains(member.name)))
        type.members.push_back(member);
    }
    if (brought_in.contains(own_name) || brought_in.contains(base.lineage[0])) {
      type.constructors.insert(type.constructors.end(), base.constructors.begin(), base.constructors.end());
      type.declares_constructors = type.declares_constructors || base.declares_constructors;
    }
    if (is_public) type.nested.insert(type.nested.end(), base.nested.begin(), base.nested.end());
    type.lineage.insert(type.lineage.end(), base.lineage.begin(), base.lineage.end());
    type.mentions += base.mentions;
    type.has_step = type.has_step || base.has_step;
    type.has_destructor = type.has_destructor || base.has_destructor;
  }
}

int Describer::required_arguments(CXCursor pattern) const {
  return int(std::ranges::count_if(clang_.children_of(pattern), [&](CXCursor child) {
    if (!is_template_parameter(child.kind)) return false;
    const std::string text = clang_.text(clang_.getCursorPrettyPrinted(child, nullptr));
    return text.find('=') == std::string::npos && text.find("...") == std::string::npos;
  }));
}

std::optional<Class> Describer::type(CXCursor cursor) const {
  Class type{clang_.name_of(cursor), clang_.full_name_of(cursor)};
  type.is_alias = !is_record(cursor.kind) && cursor.kind != CXCursor_ClassTemplate;
  type.is_template = cursor.kind == CXCursor_ClassTemplate || cursor.kind == CXCursor_TypeAliasTemplateDecl;
  const CXType actual = type.is_alias ? underlying(cursor) : clang_.getCursorType(cursor);
  const Pattern pattern = type.is_alias ? pattern_of(actual, {}) : Pattern{cursor, {}};
  const bool is_class = is_record(pattern.cursor.kind) || is_template(pattern.cursor.kind);
  if (type.name.empty() || !is_class || clang_.isCursorDefinition(pattern.cursor) == 0) return std::nullopt;
  const CXType canonical = clang_.getCanonicalType(actual);
  type.identity = type.is_template ? type.full_name : clang_.spelling_of(canonical);
  type.is_specialisation = type.is_template || clang_.Type_getNumTemplateArguments(canonical) > 0;
  if (type.is_specialisation && !type.is_alias && !type.is_template) type.full_name = type.identity;
  if (type.is_template) type.required_arguments = required_arguments(cursor);
  if (type.is_alias) type.mentions = clang_.spelling_of(canonical) + ' ';
  type.is_abstract = clang_.CXXRecord_isAbstract(pattern.cursor) != 0;
  add_members(pattern, type, 0);
  return type;
}

}  // namespace lockcheck::checker
