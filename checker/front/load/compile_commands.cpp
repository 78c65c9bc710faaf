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

/// With a shell's quotes and backslashes, and nothing else of a shell. (Boost's split_unix takes "\x" for an error.)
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

CompileCommand command_in(const Json& entry) {
  CompileCommand command{entry.at("directory").get<std::string>(), {}};
  const auto words = entry.contains("arguments") ? entry.at("arguments").get<std::vector<std::string>>()
                                                 : words_of(entry.at("command").get<std::string>());
  for (std::size_t at = 1; at < words.size(); ++at) {
    std::error_code error;
    const fs::path list = command.directory / words[at].substr(words[at].starts_with('@') ? 1 : 0);
    const bool is_list = words[at].starts_with('@') && fs::is_regular_file(list, error);
    for (const std::string& word : is_list ? words_of(read_text(list)) : std::vector{words[at]})
      command.arguments.push_back(word);
  }
  return command;
}

/// A score for how likely it is that `source` is compiled with the flags that `file` needs.
auto nearness(const fs::path& source, const fs::path& file) {
  const auto common = std::mismatch(source.begin(), source.end(), file.begin(), file.end()).first;
  return std::tuple(source == file, source.stem() == file.stem(), std::distance(source.begin(), common));
}

}  // namespace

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
    command.directory = database.parent_path() / command.directory;
    return command;
  } catch (const Json::exception& problem) {
    const std::string_view message = problem.what();
    throw InputError("'" + database.string() +
                     "' is not a compilation database: " + std::string(message.substr(message.find("] ") + 2)));
  }
}

}  // namespace lockcheck::checker
