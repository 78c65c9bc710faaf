#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/front/load/diagnostics.hpp>
#include <regex>
#include <sstream>

namespace lockcheck::checker {

std::string first_error(const std::string& messages) {
  constexpr int kLinesBefore = 3;
  constexpr int kLinesFrom = 7;
  std::vector<std::string> lines;
  std::optional<std::size_t> error;
  std::istringstream text(messages);
  for (std::string line; std::getline(text, line);) {
    if (line.ends_with("[-Wunused-command-line-argument]")) continue;  // of lockcheck's own flags
    const std::size_t cause = line.find("error: ");
    const bool is_ours = line.find(kGlue) != std::string::npos || line.find("<command-line>") != std::string::npos ||
                         line.find("<built-in>") != std::string::npos;
    if (cause != std::string::npos && !error) error = lines.size();
    if (!is_ours || cause != std::string::npos) lines.push_back(is_ours ? line.substr(cause) : line);
  }
  const auto first = std::ptrdiff_t(error.value_or(0));
  return fmt::format("{}", fmt::join(lines.begin() + std::max<std::ptrdiff_t>(first - kLinesBefore, 0),
                                     lines.begin() + std::min(first + kLinesFrom, std::ssize(lines)), "\n"));
}

InputError does_not_compile(const std::string& file, const std::string& messages) {
  // Either compiler first lists all 200 inclusions.
  for (const char* const sign : {": error: #include nested", ": fatal error: #include nested"}) {
    const std::size_t cause = messages.find(sign);
    if (cause == std::string::npos) continue;
    const std::size_t start = messages.rfind('\n', cause) + 1;
    return InputError(fmt::format(
        "'{}' does not compile: at {} a header includes itself without end, directly or through others. Give it "
        "#pragma once, or an include guard.",
        file, messages.substr(start, messages.rfind(':', cause - 1) - start)));
  }
  const std::string shown = first_error(messages);
  const bool lacks_header =
      shown.find("No such file") != std::string::npos || shown.find("file not found") != std::string::npos;
  return InputError(fmt::format(
      "'{}' does not compile:\n{}\n{}, or give the build's flags with --compile-commands.", file, shown,
      lacks_header ? "Add the header's folder with -I" : "If it needs a macro or a flag, add -D or --flag"));
}

void refuse_rivals(const std::string& complaints) {
  const std::regex twice(R"(([^:\n]+):(\d+): multiple definition of `([^\n]*)'; [^:\n]*:([^:\n]+):(\d+): first)");
  std::istringstream lines(complaints);
  std::smatch found;
  for (std::string line; std::getline(lines, line);) {
    if (!std::regex_search(line, found, twice)) continue;
    if (std::filesystem::path(found[1]).filename() == std::filesystem::path(found[4]).filename() &&
        found[2] == found[5])
      continue;
    throw InputError(fmt::format("'{}' is defined twice: at {}:{} and at {}:{}", found.str(3), found.str(4),
                                 found.str(5), found.str(1), found.str(2)));
  }
}

std::set<std::string> undefined_in(const std::string& complaints) {
  const std::regex undefined(R"((?:undefined reference to|hidden symbol) `(\w+)')");
  std::set<std::string> symbols;
  std::istringstream lines(complaints);
  std::smatch found;
  for (std::string line; std::getline(lines, line);) {
    if (std::regex_search(line, found, undefined)) symbols.insert(found.str(1));
  }
  return symbols;
}

}  // namespace lockcheck::checker
