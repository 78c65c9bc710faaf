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
  std::size_t line;  ///< from 0
  std::size_t end;   ///< the line after it; a backslash makes it longer than one
  bool may_differ;   ///< between libclang and the compiler
};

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
  const bool asks_if_undefined =
      words[0] == "ifndef" || directive.find("defined", directive.find('!')) != std::string::npos;
  return words[1] == "__cplusplus" || words[1] == "0" ||
         (asks_if_undefined && text.find("define " + words[1]) != std::string_view::npos);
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
    directives.push_back({kind, line, end, !is_agreed(text, whole)});
  }
  return directives;
}

/// The lines, from 0, of which the preprocessor has kept something in one inclusion of a file.
using Kept = std::set<std::size_t>;

/// Which branch of the group the compiler takes, or the number of branches for none. Nothing if that differs between
/// the inclusions. If the group lies in a branch, from `from` to `to`, those that have kept nothing of it do not count.
std::optional<std::size_t> branch_taken(const std::vector<Directive>& group, const std::vector<Kept>& inclusions,
                                        std::size_t from, std::size_t to) {
  std::set<std::size_t> taken;
  for (const Kept& kept : inclusions) {
    if (from > 0 && kept.lower_bound(from) == kept.lower_bound(to)) continue;
    std::size_t branch = 0;
    while (branch + 1 < group.size() && kept.lower_bound(group[branch].end) == kept.lower_bound(group[branch + 1].line))
      ++branch;
    taken.insert(branch);
  }
  if (taken.size() > 1) return std::nullopt;
  return taken.empty() ? group.size() - 1 : *taken.begin();
}

void decide(const std::vector<Directive>& group, std::size_t taken, std::vector<std::string>& lines) {
  for (std::size_t branch = 0; branch + 1 < group.size(); ++branch) {
    std::string& last = lines[group[branch].end - 1];
    const std::size_t comment = last.rfind("/*");
    const bool opens_comment = comment != std::string::npos && last.find("*/", comment) == std::string::npos;
    for (std::size_t line = group[branch].line; line < group[branch].end; ++line) lines[line].clear();
    last = std::string(branch == 0 ? "#if " : "#elif ") + (branch == taken ? "1" : "0") + (opens_comment ? " /*" : "");
  }
}

/// Where the branch that lies around the directive at `index` ends.
std::size_t end_of_branch(const std::vector<Directive>& directives, std::size_t index) {
  for (int depth = 0; ++index < directives.size();) {
    if (depth == 0 && directives[index].kind != Directive::opens) return directives[index].line;
    depth += directives[index].kind == Directive::opens ? 1 : directives[index].kind == Directive::closes ? -1 : 0;
  }
  return SIZE_MAX;
}

bool has_code(const std::vector<std::string>& lines, std::size_t from, std::size_t to) {
  return std::any_of(&lines[from], &lines[to], [](const std::string& line) {
    return line.find_first_of(";{") != std::string::npos && !boost::trim_copy(line).starts_with('#');
  });
}

/// Sets `undecided` to the line, from 1, of a group with code that must be left to libclang.
std::string with_branches_decided(const std::string& text, const std::vector<Kept>& inclusions,
                                  std::size_t& undecided) {
  std::vector<std::string> lines = split_lines(text);
  const std::vector<Directive> directives = directives_in(text);
  std::vector<std::vector<Directive>> open;
  for (std::size_t index = 0; index < directives.size(); ++index) {
    if (directives[index].kind == Directive::opens) open.emplace_back();
    if (open.empty()) continue;
    open.back().push_back(directives[index]);
    if (directives[index].kind != Directive::closes) continue;
    const std::vector<Directive> group = std::move(open.back());
    open.pop_back();
    if (std::ranges::none_of(group, &Directive::may_differ)) continue;
    const std::size_t from = open.empty() ? 0 : open.back().back().end;
    if (const auto taken = branch_taken(group, inclusions, from, end_of_branch(directives, index))) {
      decide(group, *taken, lines);
    } else if (has_code(lines, group[0].end, group.back().line)) {
      undecided = group[0].line + 1;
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

/// Of each file that is not the toolchain's.
std::map<std::string, std::vector<Kept>> inclusions_in(const std::string& output, const std::string& main_file) {
  std::map<std::string, std::vector<Kept>> all{{main_file, {{}}}};
  std::vector<std::pair<std::string, std::size_t>> stack{{main_file, 0}};  // an empty name stands for the toolchain
  bool is_in_file = false;  // and not in the built-in macros, or behind a #line
  std::size_t number = 0;
  std::istringstream lines(output);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("# ")) {
      if (is_in_file && line.find_first_not_of(kBlanks) != std::string::npos)
        all[stack.back().first][stack.back().second].insert(number - 1);
      ++number;
      continue;
    }
    std::string file;
    std::string marks;  // 1 enters a file, 2 returns to one, and 3 says that it is a system header
    std::istringstream marker(line.substr(1));
    std::getline(marker >> number >> std::quoted(file), marks);
    if (marks.starts_with(" 2") && stack.size() > 1) stack.pop_back();
    if (marks.starts_with(" 1")) {
      const bool is_own = marks != " 1" && (stack.back().first.empty() || is_of_toolchain(file, read_bytes(file)));
      stack.emplace_back(is_own ? "" : file, is_own ? 0 : all[file].size());
      if (!is_own) all[file].emplace_back();
    }
    is_in_file = file == stack.back().first;
  }
  return all;
}

}  // namespace

bool is_of_toolchain(std::string_view path, std::string_view text) {
  constexpr std::size_t kNoticeBytes = 1000;
  const auto has_any = [](std::string_view whole, std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts,
                               [&](std::string_view part) { return whole.find(part) != std::string_view::npos; });
  };
  // The C library shares its folder with other packages, so it is known by its notice.
  return has_any(path, {"/include/c++/", "/lib/gcc/", "/lib/clang/"}) ||
         has_any(text.substr(0, kNoticeBytes), {"the GNU C Library", "Linux-syscall-note", "LLVM-exception"});
}

bool depends_on_compiler(std::string_view text) {
  return object_parameter_in(text, 0) != std::string_view::npos ||
         std::ranges::any_of(directives_in(text), &Directive::may_differ);
}

std::optional<CompilersView> as_compiler_reads(const Source& source, const BuildFlags& flags, Language language) {
  const Finished preprocessed =
      run_compiler(source, own_includes(language) + flags.to_compile(language) +
                               std::vector<std::string>{"-E", "-dD", "-dI", "-w", "-Wfatal-errors", "-x",
                                                        language == Language::c ? "c" : "c++", source.path});
  if (preprocessed.status != 0) return std::nullopt;
  CompilersView view;
  for (const auto& [file, inclusions] : inclusions_in(preprocessed.out, source.path)) {
    const std::string text = file == source.path ? read_text(file) : read_bytes(file);
    if (!depends_on_compiler(text)) continue;
    std::size_t undecided = 0;
    view.texts[file] = without_object_parameters(with_branches_decided(text, inclusions, undecided));
    if (undecided != 0) view.doubt = place_of(file, undecided);
  }
  return view;
}

std::string place_of(const std::string& file, std::size_t line) {
  return std::filesystem::path(file).filename().string() + ':' + std::to_string(line);
}

}  // namespace lockcheck::checker
