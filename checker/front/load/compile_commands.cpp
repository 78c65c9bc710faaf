#include <algorithm>
#include <lockcheck/checker/front/load/compile_commands.hpp>
#include <lockcheck/checker/support/files.hpp>
#include <lockcheck/checker/support/nesting.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <nlohmann/json.hpp>
#include <optional>

namespace lockcheck::checker {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

CompileCommand command_in(const Json& entry) {
  CompileCommand command{entry.at("directory").get<std::string>(),
                         entry.contains("arguments") ? entry.at("arguments").get<std::vector<std::string>>()
                                                     : words_of(entry.at("command").get<std::string>())};
  if (!command.arguments.empty()) command.arguments.erase(command.arguments.begin());
  return command;
}

void expand(const std::vector<std::string>& words, const fs::path& folder, int& files_left,
            std::vector<std::string>& into) {
  for (const std::string& word : words) {
    // CMake makes that list only as it builds, and it holds only flags for modules.
    if (word.starts_with('@') && word.ends_with(".modmap")) continue;
    if (!word.starts_with('@')) {
      into.push_back(word);
      continue;
    }
    if (--files_left < 0)
      throw InputError("the response file '" + word.substr(1) + "' includes itself, or too many others");
    expand(words_of(read_text(folder / word.substr(1))), folder, files_left, into);
  }
}

/// Without the names of the files that it writes.
std::vector<std::string> settings_in(const Json& entry) {
  std::vector<std::string> words = command_in(entry).arguments;
  std::erase_if(words, [](const std::string& word) { return word.ends_with(".o") || word.ends_with(".d"); });
  return words;
}

/// A score for how likely it is that `source` is compiled with the flags that `file` needs.
auto nearness(const fs::path& source, const fs::path& file) {
  const auto common = std::mismatch(source.begin(), source.end(), file.begin(), file.end()).first;
  return std::tuple(source == file, source.stem() == file.stem(), std::distance(source.begin(), common));
}

}  // namespace

/// Boost's split_unix would take "\x" for an error.
std::vector<std::string> words_of(const std::string& command) {
  std::vector<std::string> words;
  bool is_open = false;
  char quote = 0;
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char letter = command[at];
    const bool parts = quote == 0 && std::isspace(std::uint8_t(letter)) != 0;
    if (!std::exchange(is_open, !parts) && !parts) words.emplace_back();
    const bool escapes =
        letter == '\\' && at + 1 < command.size() &&
        (quote == 0 || (quote == '"' && std::string_view("\"\\$`").find(command[at + 1]) != std::string::npos));
    if (escapes) {
      words.back() += command[++at];
    } else if (quote != 0 ? letter == quote : letter == '"' || letter == '\'') {
      quote = quote != 0 ? '\0' : letter;
    } else if (!parts) {
      words.back() += letter;
    }
  }
  return words;
}

std::vector<std::string> with_response_files(const std::vector<std::string>& words, const fs::path& folder) {
  int files_left = 100;
  std::vector<std::string> expanded;
  expand(words, folder, files_left, expanded);
  return expanded;
}

CompileCommand compile_command_for(fs::path database, const fs::path& file) {
  std::error_code error;
  if (fs::is_directory(database, error)) database /= "compile_commands.json";
  const std::string text = read_text(database);
  require_modest_json(database, text);
  const fs::path wanted = fs::weakly_canonical(file, error);
  try {
    const Json entries = Json::parse(text);
    if (!entries.is_array() || entries.empty()) throw InputError("'" + database.string() + "' lists no commands");
    const auto nearness_of = [&](const Json& entry) {
      const fs::path source = fs::path(entry.at("directory").get<std::string>()) / entry.at("file").get<std::string>();
      return nearness(fs::weakly_canonical(database.parent_path() / source, error), wanted);
    };
    const Json* best = &entries.front();
    auto most = nearness_of(*best);
    for (const Json& entry : entries) {
      if (const auto near = nearness_of(entry); near > most) std::tie(best, most) = std::pair(&entry, near);
    }
    CompileCommand command = command_in(*best);
    command.has_alternatives = std::ranges::any_of(entries, [&](const Json& entry) {
      return entry.at("file") == best->at("file") && nearness_of(entry) == most &&
             settings_in(entry) != settings_in(*best);
    });
    command.directory = database.parent_path() / command.directory;
    return command;
  } catch (const Json::exception& problem) {
    const std::string_view message = problem.what();
    throw InputError("'" + database.string() +
                     "' is not a compilation database: " + std::string(message.substr(message.find("] ") + 2)));
  }
}

}  // namespace lockcheck::checker
