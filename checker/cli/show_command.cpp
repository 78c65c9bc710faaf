// `show`: a catalogue entry as a header of its own, or a client as a program, which can be saved, edited and checked.
#include <fmt/format.h>

#include <lockcheck/checker/cli/commands.hpp>
#include <lockcheck/checker/cli/target.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <regex>
#include <sstream>

namespace lockcheck::cli {
namespace {

constexpr std::string_view kClientPrefix = "client-";

/// A header of the catalogue. Its layout is clang-format's, so a declaration ends where a line that is not indented
/// does.
struct Header {
  struct Declaration {
    std::string name;
    std::string text;  ///< with the comment and the blank line before it
    std::string code;  ///< without them
  };

  explicit Header(const std::filesystem::path& file) {
    std::istringstream lines(checker::read_text(file));
    std::string line;
    while (std::getline(lines, line) && !line.starts_with("namespace ")) opening += line + '\n';
    for (Declaration next; std::getline(lines, line) && !line.starts_with("}  // namespace");) {
      next.text += line + '\n';
      const std::string code = line.substr(0, line.find("//"));
      next.code += code + '\n';
      const std::size_t last = code.find_last_not_of(' ');
      const bool is_closed = std::ranges::count(next.code, '{') == std::ranges::count(next.code, '}');
      if (last == std::string::npos || !is_closed || (code[last] != ';' && code[last] != '}')) continue;
      std::smatch found;
      std::regex_search(next.code, found, std::regex(R"((?:^|\n)(?:struct|class|using|enum class) (\w+))"));
      next.name = found[1];
      declarations.push_back(std::exchange(next, {}));
    }
  }

  /// The class, and all before it that it needs.
  [[nodiscard]] std::string code_for(const std::string& name) const {
    std::string text;
    std::string code = name;
    for (auto one = declarations.rbegin(); one != declarations.rend(); ++one) {
      if (!one->name.empty() && !std::regex_search(code, std::regex("\\b" + one->name + "\\b"))) continue;
      text.insert(0, one->text);
      code += ' ' + one->code;
    }
    return text;
  }

  std::string opening;
  std::vector<Declaration> declarations;
};

Header header_with(const std::string& name) {
  std::error_code error;
  for (const auto& file :
       std::filesystem::recursive_directory_iterator(checker::include_directory() / "lockcheck/protocols", error)) {
    if (file.path().extension() != ".hpp") continue;
    const std::string text = checker::read_text(file);
    if (text.find(' ' + name + ' ') == std::string::npos ||
        text.find("namespace lockcheck::catalogue") == std::string::npos)
      continue;
    if (Header header(file); std::ranges::count(header.declarations, name, &Header::Declaration::name) > 0)
      return header;
  }
  throw InputError("cannot find the catalogue's headers beside this program; reinstall it");
}

std::string facts_of(const checker::Shape& shape) {
  const Traits& traits = shape.traits;
  std::vector<std::string> roles;
  for (const Role<int>& role : shape.cast.roles)
    roles.push_back(fmt::format("{}={}{}", role.name, role.count, role.fixed ? " (fixed)" : ""));
  std::vector<std::string> bounds;
  for (std::size_t index = checker::kBuiltInBounds; index < shape.bounds.size(); ++index)
    bounds.push_back(fmt::format("{}={}", shape.bounds[index].name, shape.bounds[index].limit));
  const bool is_fixed =
      traits.min_threads == traits.max_threads || std::ranges::count(shape.cast.roles, false, &Role<int>::fixed) == 0;
  std::string text = fmt::format("// It is a {}, for {} threads{}.\n", shape.is_lock() ? "lock" : "program",
                                 shape.threads(), is_fixed ? "" : " unless -n says otherwise");
  const auto add = [&](const char* title, const std::vector<std::string>& items, const char* flag) {
    text += items.empty() ? fmt::format("// {}: none.\n", title)
                          : fmt::format("// {}: {}. Set them with {}.\n", title, checker::listed(items), flag);
  };
  add("Roles", roles.size() > 1 ? roles : std::vector<std::string>{}, "--role");
  add("Parameters", shape.parameters, "--set");
  if (!bounds.empty()) add("Bounds", bounds, "--bound");
  return text;
}

}  // namespace

std::vector<std::string> client_names() {
  std::vector<std::string> names(specs::kUseNames.begin(), specs::kUseNames.end());
  names.insert(names.end(), {"semaphore", "condition", "barrier", "once"});
  for (std::string& name : names) name.insert(0, kClientPrefix);
  return names;
}

ExitStatus run_show(const Arguments& arguments, Output& output) {
  if (const std::string& name = arguments.operands[0]; name.starts_with("client")) {
    checker::require_known("client", name, client_names());
    output.finish(checker::read_text(checker::required_include_directory() / "lockcheck/specs/clients" /
                                     (name.substr(kClientPrefix.size()) + ".cc")));
    return kFine;
  }
  Target target(checker::Source{arguments.operands[0]});
  const CatalogueEntry& entry = target.entry().value();
  std::string name = checker::protocol_in(entry.spelling);
  name.erase(0, name.rfind(':') + 1);
  const Header header = header_with(name);
  const std::string summary = fmt::format(
      "// {0}: {1}.\n{2}// Save this as a header, edit it, and run 'lockcheck check' on it. The class is {3}.\n//\n",
      entry.name, entry.summary, facts_of(target.subjects()({})->shape()), name);
  // In a namespace of its own, the copy can stand beside the original.
  output.finish(
      fmt::format("{}{}namespace lockcheck::catalogue::mine {{\n{}\n}}  // namespace lockcheck::catalogue::mine\n",
                  checker::fitted(summary, output.style().width), header.opening, header.code_for(name)));
  return kFine;
}

}  // namespace lockcheck::cli
