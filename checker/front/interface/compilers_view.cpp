#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <iomanip>
#include <lockcheck/checker/front/interface/compilers_view.hpp>
#include <lockcheck/checker/front/load/compiler.hpp>
#include <set>
#include <sstream>

namespace lockcheck::checker {
namespace {

constexpr std::string_view kBlanks = " \t\r\n";

bool continues_name(char letter) { return std::isalnum(std::uint8_t(letter)) != 0 || letter == '_'; }

/// A line of the preprocessor's that opens a branch or ends a group of them.
struct Directive {
  enum Kind : std::uint8_t { opens, goes_on, closes } kind;
  std::size_t line;    ///< from 0
  std::size_t end;     ///< the line after it; a backslash makes it longer than one
  bool may_differ;     ///< between libclang and the compiler
  bool asks_compiler;  ///< in so many words, and not through another macro
};

bool asks_compiler(std::string_view condition) {
  constexpr std::array kSigns{"__GNUC",  "__clang", "__llvm",   "__has_",  "__cpp_",
                              "__STDC_", "__GCC_",  "_GLIBCXX", "_LIBCPP", "__GLIBC"};
  const auto has = [&](std::string_view part) { return condition.find(part) != std::string_view::npos; };
  return std::ranges::any_of(kSigns, has) ||
         (has("__cplusplus") && condition.find_first_of("<>=") != std::string_view::npos);
}

std::vector<std::string> split_lines(std::string_view text) {
  std::vector<std::string> lines;
  return boost::split(lines, text, [](char letter) { return letter == '\n'; });
}

/// Both agree on `#ifdef __cplusplus`. An include guard must stay as it is, for the next inclusion.
bool is_agreed(const std::string& directive, std::string_view text) {
  std::vector<std::string> words;
  boost::split(
      words, directive, [](char letter) { return !continues_name(letter); }, boost::token_compress_on);
  std::erase_if(words, [](const std::string& word) { return word.empty() || word == "defined"; });
  if (words.size() != 2) return words.size() < 2;
  const bool is_negative = words[0] == "ifndef" || directive.find('!') != std::string::npos;
  return words[1] == "__cplusplus" || words[1] == "0" ||
         (is_negative && text.find("define " + words[1]) != std::string_view::npos);
}

std::vector<Directive> directives_in(std::string_view whole) {
  const std::vector<std::string> lines = split_lines(whole);
  std::vector<Directive> directives;
  for (std::size_t line = 0, end = 0; line < lines.size(); line = end) {
    std::string text = boost::trim_copy(lines[line]);
    for (end = line + 1; text.ends_with('\\') && end < lines.size(); ++end) text += boost::trim_copy(lines[end]);
    if (!text.starts_with('#')) continue;
    text = boost::trim_copy(text.substr(1));
    if (!text.starts_with("if") && !text.starts_with("el") && !text.starts_with("endif")) continue;
    const auto kind = text.starts_with("if")   ? Directive::opens
                      : text.starts_with("el") ? Directive::goes_on
                                               : Directive::closes;
    text.erase(std::min({text.find("//"), text.find("/*"), text.size()}));
    directives.push_back({kind, line, end, asks_compiler(text) || !is_agreed(text, whole), asks_compiler(text)});
  }
  return directives;
}

/// What the preprocessor's output shows of a file.
struct Traces {
  int inclusions = 1;
  std::set<std::size_t> lines{};  ///< from 0, those of which it has kept something
};

/// A branch is taken if the compiler has kept anything of it. A file that is read several times may take other
/// branches each time, so there only the questions about the compiler are answered.
std::string with_branches_decided(const std::string& text, const Traces& traces) {
  const std::set<std::size_t>& kept = traces.lines;
  const auto is_to_decide = traces.inclusions == 1 ? &Directive::may_differ : &Directive::asks_compiler;
  std::vector<std::string> lines = split_lines(text);
  std::vector<std::vector<Directive>> open;
  for (const Directive& directive : directives_in(text)) {
    if (directive.kind == Directive::opens) open.emplace_back();
    if (open.empty()) continue;
    open.back().push_back(directive);
    if (directive.kind != Directive::closes) continue;
    const std::vector<Directive> group = std::move(open.back());
    open.pop_back();
    for (std::size_t branch = 0; branch + 1 < group.size() && std::ranges::any_of(group, is_to_decide); ++branch) {
      const bool is_taken = kept.lower_bound(group[branch].end) != kept.lower_bound(group[branch + 1].line);
      std::string& last = lines[group[branch].end - 1];
      const std::size_t comment = last.rfind("/*");
      const bool opens_comment = comment != std::string::npos && last.find("*/", comment) == std::string::npos;
      for (std::size_t line = group[branch].line; line < group[branch].end; ++line) lines[line].clear();
      last = std::string(branch == 0 ? "#if " : "#elif ") + (is_taken ? "1" : "0") + (opens_comment ? " /*" : "");
    }
  }
  return boost::join(lines, "\n");
}

/// Where the next parameter such as `this Lock& self` begins.
std::size_t object_parameter_in(std::string_view text, std::size_t from) {
  constexpr std::string_view kThis = "this ";
  for (std::size_t at = from; (at = text.find(kThis, at + 1)) != std::string_view::npos;) {
    const std::size_t before = text.find_last_not_of(kBlanks, at - 1);
    const std::size_t after = text.find_first_not_of(kBlanks, at + kThis.size());
    if (before == std::string_view::npos || before == 0 || after == std::string_view::npos) continue;
    // Prose has a space before its bracket.
    if (text[before] == '(' && continues_name(text[before - 1]) && continues_name(text[after])) return at;
  }
  return std::string_view::npos;
}

/// A member with an explicit object parameter is called as any other is.
std::string without_object_parameters(std::string text) {
  for (std::size_t at = 0; (at = object_parameter_in(text, at)) != std::string::npos;) {
    int depth = 0;
    for (char letter = 0; at < text.size() && (depth > 0 || (letter != ',' && text[at] != ')')); ++at) {
      letter = text[at];
      depth += letter == '<' || letter == '(' ? 1 : letter == '>' || letter == ')' ? -1 : 0;
      if (letter != '\n') text[at] = ' ';
    }
  }
  return text;
}

/// Of each file that is no system header.
std::map<std::string, Traces> traces_in(const std::string& output, const std::string& main_file) {
  std::map<std::string, Traces> kept{{main_file, {}}};
  std::set<std::size_t>* current = nullptr;
  std::size_t number = 0;
  std::istringstream lines(output);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("# ")) {
      if (current != nullptr && line.find_first_not_of(kBlanks) != std::string::npos) current->insert(number - 1);
      ++number;
      continue;
    }
    std::string file;
    std::string marks;  // " 1" enters a file, and " 1 3" a system header
    std::istringstream marker(line.substr(1));
    std::getline(marker >> number >> std::quoted(file), marks);
    if (marks == " 1") ++kept.try_emplace(file, Traces{0}).first->second.inclusions;
    current = kept.contains(file) ? &kept[file].lines : nullptr;
  }
  return kept;
}

}  // namespace

bool depends_on_compiler(std::string_view text) {
  return object_parameter_in(text, 0) != std::string_view::npos ||
         std::ranges::any_of(directives_in(text), &Directive::may_differ);
}

std::optional<Texts> as_compiler_reads(const Source& source, const BuildFlags& flags, Language language) {
  const Finished preprocessed =
      run_compiler(source, own_includes(language) + flags.to_compile(language) +
                               std::vector<std::string>{"-E", "-dD", "-dI", "-w", "-Wfatal-errors", "-x",
                                                        language == Language::c ? "c" : "c++", source.path});
  if (preprocessed.status != 0) return std::nullopt;
  Texts texts;
  for (const auto& [file, traces] : traces_in(preprocessed.out, source.path)) {
    const std::string text = file == source.path ? read_text(file) : read_bytes(file);
    if (depends_on_compiler(text)) texts[file] = without_object_parameters(with_branches_decided(text, traces));
  }
  return texts;
}

}  // namespace lockcheck::checker
