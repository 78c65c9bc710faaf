#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <lockcheck/checker/load/scan.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <set>
#include <utility>

namespace lockcheck::checker {
namespace {

using Tokens = std::vector<std::string_view>;

bool is_word_letter(char letter) { return std::isalnum(std::uint8_t(letter)) != 0 || letter == '_'; }
bool is_name(std::string_view token) { return !token.empty() && is_word_letter(token[0]); }

std::size_t end_of(std::string_view text, std::size_t from, std::string_view closer, bool escapes) {
  for (std::size_t at = from; at < text.size(); ++at) {
    if (text.substr(at).starts_with(closer)) return at + closer.size();
    if (escapes && text[at] == '\\') at += text.substr(at + 1).starts_with("\r\n") ? 2 : 1;
  }
  return text.size();
}

/// Words and punctuation, without comments, literals and directives.
Tokens tokens_of(std::string_view text) {
  Tokens tokens;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    std::size_t end = at + 1;
    if (rest.starts_with("//") || rest[0] == '#') {
      end = end_of(text, at, "\n", true);
    } else if (rest.starts_with("/*")) {
      end = end_of(text, at + 2, "*/", false);
    } else if (rest.starts_with("R\"")) {
      end = end_of(text, at, fmt::format("){}\"", rest.substr(2, rest.find('(') - 2)), false);
    } else if (rest[0] == '"' || rest[0] == '\'') {
      end = end_of(text, at + 1, rest.substr(0, 1), true);
    } else if (std::isspace(std::uint8_t(rest[0])) == 0) {
      const bool number = std::isdigit(std::uint8_t(rest[0])) != 0;
      while (is_name(rest) && end < text.size() && (is_word_letter(text[end]) || (number && text[end] == '\''))) ++end;
      if (rest.starts_with("::")) ++end;
      tokens.push_back(text.substr(at, end - at));
    }
    at = end;
  }
  return tokens;
}

struct Declaration {
  std::string name;
  Tokens parameters;  ///< of its template head
  Tokens body;        ///< from its name to its end
  bool is_alias = false;
  Tokens bases{};  ///< its base clause, without template arguments

  [[nodiscard]] std::string_view short_name() const { return std::string_view(name).substr(name.rfind(':') + 1); }
  [[nodiscard]] bool mentions(std::string_view word) const { return std::ranges::find(body, word) != body.end(); }
  [[nodiscard]] bool extends(const Declaration& base) const {
    return &base != this && std::ranges::find(bases, base.short_name()) != bases.end();
  }
  [[nodiscard]] bool has_pair(std::string_view first, std::string_view second) const {
    return std::ranges::adjacent_find(body, [&](auto left, auto right) { return left == first && right == second; }) !=
           body.end();
  }
  /// A member function, as opposed to a call on some other object.
  [[nodiscard]] bool declares(std::string_view function) const {
    for (std::size_t at = 1; at + 1 < body.size(); ++at) {
      if (body[at] == function && body[at + 1] == "(" && (is_name(body[at - 1]) || body[at - 1] == ">")) return true;
    }
    return false;
  }
  [[nodiscard]] std::vector<std::string> nested_with_destructor() const {
    std::vector<std::string> names;
    for (std::size_t at = 1; at < body.size(); ++at) {
      if ((body[at - 1] == "class" || body[at - 1] == "struct") && has_pair("~", body[at]) &&
          body[at] != short_name() && std::ranges::count(names, body[at]) == 0) {
        names.emplace_back(body[at]);
      }
    }
    return names;
  }
  [[nodiscard]] Candidate candidate(bool protocol, const std::string& arguments = "") const {
    return {name + (protocol || parameters.empty() || !arguments.empty() ? arguments : "<>"), protocol,
            nested_with_destructor()};
  }
  /// How many template arguments it needs.
  [[nodiscard]] long required_arguments() const {
    return parameters.empty() ? 0 : 1 + std::ranges::count(parameters, ",") - std::ranges::count(parameters, "=");
  }
};

/// Reads the classes and aliases at namespace scope.
class Scanner {
 public:
  explicit Scanner(Tokens tokens) : tokens_(std::move(tokens)) {}

  std::vector<Declaration> run() {
    while (at_ < tokens_.size()) {
      const std::string_view token = tokens_[at_++];
      if (token == "template" && peek() == "<") {
        parameters_ = group("<", ">");
        continue;
      }
      if (token == "namespace" || (token == "extern" && peek() == "{")) {
        open_namespace();
      } else if (token == "class" || token == "struct" || token == "using") {
        declaration(token == "using");
      } else if (token == "enum" && (peek() == "class" || peek() == "struct")) {
        ++at_;
      } else if (token == "{") {
        --at_;
        group("{", "}");
      } else if (token == "}" && !namespaces_.empty()) {
        namespaces_.pop_back();
      }
      if (token == ";" || token == "{") parameters_.clear();
    }
    return found_;
  }

 private:
  [[nodiscard]] std::string_view peek() const { return at_ < tokens_.size() ? tokens_[at_] : ""; }

  /// The tokens between an opener, which is next, and its closer.
  Tokens group(std::string_view opener, std::string_view closer) {
    Tokens inside;
    int depth = 1;
    for (++at_; at_ < tokens_.size(); ++at_) {
      depth += tokens_[at_] == opener ? 1 : tokens_[at_] == closer ? -1 : 0;
      if (depth == 0) break;
      inside.push_back(tokens_[at_]);
    }
    ++at_;
    return inside;
  }

  void open_namespace() {
    std::string name;
    for (; is_name(peek()) || peek() == "::"; ++at_) name += peek();
    if (peek() != "{") return;
    ++at_;
    namespaces_.push_back(name.empty() ? "" : name + "::");
  }

  void declaration(bool is_alias) {
    Declaration found{.name = {}, .parameters = std::exchange(parameters_, {}), .body = {}, .is_alias = is_alias};
    std::string_view name;
    while (is_name(peek()) || peek() == "(" || peek() == "[") {  // the name is the last word: attributes come first
      if (peek() == "(" || peek() == "[") {
        peek() == "(" ? group("(", ")") : group("[", "]");
      } else if (const std::string_view word = tokens_[at_++]; word != "final") {
        name = word;
      }
    }
    if (name.empty() || (is_alias ? peek() != "=" : peek() != "{" && peek() != ":")) return;
    while (at_ < tokens_.size() && peek() != "{" && peek() != ";") found.body.push_back(tokens_[at_++]);
    int depth = 0;
    for (const std::string_view token : found.body) {
      depth += int(token == "<") - int(token == ">");
      if (depth == 0 && !is_alias) found.bases.push_back(token);
    }
    if (peek() == "{") std::ranges::copy(group("{", "}"), std::back_inserter(found.body));
    found.name = fmt::format("{}{}", fmt::join(namespaces_, ""), name);
    found_.push_back(std::move(found));
  }

  Tokens tokens_;
  std::size_t at_ = 0;
  Tokens parameters_;
  std::vector<std::string> namespaces_;
  std::vector<Declaration> found_;
};

bool is_protocol(const Declaration& declaration, bool uses_vocabulary) {
  if (declaration.required_arguments() != 1) return false;
  const bool inherits = !declaration.body.empty() && declaration.body[0] == ":";
  return (declaration.declares("step") && declaration.mentions("State")) ||
         (uses_vocabulary && (declaration.is_alias || inherits));
}

bool is_plain_lock(const Declaration& declaration) {
  const bool has_guard = !declaration.nested_with_destructor().empty();
  const bool locks =
      (declaration.declares("lock") || declaration.declares("try_lock")) && declaration.declares("unlock");
  return declaration.required_arguments() == 0 && (locks || has_guard || declaration.short_name() == "Lock");
}

Candidate named_class(const Source& source, const std::vector<Declaration>& all, bool uses_vocabulary) {
  const std::string& given = source.class_name;
  const auto is_allowed = [](char letter) {
    return is_word_letter(letter) || std::string_view(":<>, *").find(letter) != std::string_view::npos;
  };
  if (!std::ranges::all_of(given, is_allowed)) throw InputError("'" + given + "' is not the name of a class");
  const std::size_t arguments = given.find('<');
  const std::string base = given.substr(0, arguments);
  auto match = std::ranges::find(all, base, &Declaration::name);
  if (match == all.end()) match = std::ranges::find(all, std::string_view(base), &Declaration::short_name);
  if (match == all.end()) return {given, uses_vocabulary && arguments == std::string::npos};  // perhaps included
  if (arguments != std::string::npos && !is_protocol(*match, uses_vocabulary))
    return match->candidate(false, given.substr(arguments));
  return match->candidate(is_protocol(*match, uses_vocabulary));
}

}  // namespace

Candidate find_class(const Source& source, const std::string& text) {
  const bool uses_vocabulary = text.find("lockcheck/protocols/") != std::string::npos;
  const Tokens tokens = tokens_of(text);
  Candidate adapter{"LockcheckAdapter", false};
  for (const char* const function :
       {"init", "lock", "try_lock", "unlock", "lock_shared", "try_lock_shared", "unlock_shared"}) {
    if (std::ranges::count(tokens, std::string("lockcheck_") + function) > 0)
      adapter.c_functions.emplace_back(function);
  }
  if (adapter.is_c() && source.class_name.empty()) return adapter;
  std::vector<Declaration> all = Scanner(tokens).run();
  for (Declaration& derived : all) {  // a base comes first, so it has already inherited its own

    for (const Declaration& base : all) {
      if (&base < &derived && derived.extends(base))
        derived.body.insert(derived.body.end(), base.body.begin(), base.body.end());
    }
  }
  if (!source.class_name.empty()) return named_class(source, all, uses_vocabulary);

  std::vector<const Declaration*> found;
  const auto collect = [&](auto wanted) {
    for (const Declaration& declaration : all) {
      if (wanted(declaration)) found.push_back(&declaration);
    }
    return !found.empty();
  };
  const bool protocols = collect([&](const Declaration& one) {
    const bool is_part = std::ranges::any_of(
        all, [&](const Declaration& other) { return other.mentions("Part") && other.has_pair(one.short_name(), ">"); });
    return is_protocol(one, uses_vocabulary) && !is_part;
  });
  if (!protocols && !collect([](const Declaration& one) { return is_plain_lock(one) && one.short_name() == "Lock"; })) {
    collect([&](const Declaration& one) {
      const auto extends = [&](const Declaration& other) { return other.extends(one); };
      return is_plain_lock(one) && std::ranges::none_of(all, extends);
    });
  }
  std::set<std::string> names;  // a class may be declared once in each branch of an #if
  for (const Declaration* declaration : found) names.insert(declaration->name);
  if (names.size() == 1) return found[0]->candidate(protocols);
  if (names.empty()) {
    throw InputError(
        fmt::format("found no class to check in '{}': expected a template <class Env> with a step function, or "
                    "a class with lock() and unlock(). Name it with --class. C functions need an adapter: a class, or "
                    "the functions lockcheck_lock(int id) and lockcheck_unlock(int id)",
                    source.target));
  }
  throw InputError(fmt::format("'{}' has several classes that could be checked: {}. Choose one with --class",
                               source.target, fmt::join(names, ", ")));
}

}  // namespace lockcheck::checker
