#include <fmt/format.h>

#include <algorithm>
#include <lockcheck/checker/support/nesting.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kMostLevels = 64;
constexpr std::size_t kMostKeyParts = 16;
/// An object that keeps its order takes a time to read that grows with the square of this.
constexpr std::size_t kMostKeys = 20'000;

[[noreturn]] void refuse(const std::string& file, std::string_view before, const char* fault, std::size_t limit) {
  throw InputError(fmt::format("{}:{}: {}, which is the limit", file, std::ranges::count(before, '\n') + 1,
                               fmt::format(fmt::runtime(fault), with_commas(limit))));
}

/// The last letter of the string whose opening `quote` is at `start`.
std::size_t end_of_string(std::string_view text, std::size_t start, std::string_view quote) {
  std::size_t at = start + quote.size();
  while (at < text.size() && !text.substr(at).starts_with(quote)) at += quote[0] == '"' && text[at] == '\\' ? 2 : 1;
  at += quote.size() - 1;
  // A TOML string of several lines may end in quotes of its own.
  while (quote.size() > 1 && at + 1 < text.size() && text[at + 1] == quote[0]) ++at;
  return at;
}

}  // namespace

void require_modest_json(const std::string& file, std::string_view text) {
  std::vector<std::size_t> keys;  // of each array or object that is open
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '"') at = end_of_string(text, at, "\"");
    if (letter == '[' || letter == '{') keys.push_back(0);
    if (keys.empty()) continue;
    if (keys.size() > kMostLevels) refuse(file, text.substr(0, at), "it is nested more than {} deep", kMostLevels);
    if (letter == ':' && ++keys.back() > kMostKeys)
      refuse(file, text.substr(0, at), "an object has more than {} keys", kMostKeys);
    if (letter == ']' || letter == '}') keys.pop_back();
  }
}

void require_modest_toml(const std::string& file, std::string_view text) {
  std::size_t parts = 1;
  std::size_t levels = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'') {
      const std::string_view three = text.substr(at, 3);
      at = end_of_string(text, at, three == std::string(3, letter) ? three : three.substr(0, 1));
    }
    if (letter == '#') at = std::min(text.find('\n', at), text.size()) - 1;
    if (letter == '.' && ++parts > kMostKeyParts)
      refuse(file, text.substr(0, at), "a key has more than {} dotted parts", kMostKeyParts);
    if (letter == '=' || letter == ',' || letter == '\n') parts = 1;
    if ((letter == '[' || letter == '{') && ++levels > kMostLevels)
      refuse(file, text.substr(0, at), "it is nested more than {} deep", kMostLevels);
    if ((letter == ']' || letter == '}') && levels > 0) --levels;
  }
}

}  // namespace lockcheck::checker
