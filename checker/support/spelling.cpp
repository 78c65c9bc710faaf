#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/protocols/vocabulary/outline.hpp>
#include <numeric>

namespace lockcheck::checker {
namespace {

/// Edit distance, blind to case. A word that the other contains counts as near.
std::size_t distance(std::string_view typed, std::string_view known) {
  std::vector<std::size_t> row(known.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : typed) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const bool same = std::tolower(std::uint8_t(letter)) == std::tolower(std::uint8_t(known[column - 1]));
      const std::size_t replaced = diagonal + (same ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  const bool contained = typed.size() > 3 && known.find(typed) != std::string_view::npos;
  return contained ? std::min<std::size_t>(row.back(), 2) : row.back();
}

}  // namespace

std::string listed(const std::vector<std::string>& items) {
  if (items.size() < 2) return items.empty() ? "" : items[0];
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::count(list, item) == 0) list.push_back(item);
}

std::string capitalised(std::string text) {
  if (!text.empty()) text[0] = char(std::toupper(std::uint8_t(text[0])));
  return text;
}

std::string with_commas(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string word_text(std::uint64_t word) {
  constexpr std::uint64_t kLeastPacked = 0x100;
  constexpr std::uint64_t kLargestUsual = 0xFF'FFFF;
  const std::string hex = fmt::format("{:x}", word);
  const auto plain_digits =
      std::size_t(std::ranges::count(hex, '0') + (std::ranges::count(hex, 'f') > 2 ? hex.size() : 0));
  const bool looks_packed = word > kLargestUsual || 2 * plain_digits + 1 >= hex.size();
  const bool is_round = word % 100 == 0 && word % kLeastPacked != 0;
  return word >= kLeastPacked && looks_packed && !is_round ? "0x" + hex : std::to_string(word);
}

std::string protocol_in(std::string_view spelling) {
  constexpr std::string_view kMarker = "Protocol = ";
  const std::size_t marker = spelling.find(kMarker);
  if (marker == std::string_view::npos) return "protocol";
  spelling.remove_prefix(marker + kMarker.size());
  return std::string(spelling.substr(0, spelling.find_first_of(";]")));
}

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string file_and_line(Site site) { return fmt::format("{}:{}", base_name(site.file), site.line); }

std::string times(std::size_t count) {
  return count == 1 ? "once" : count == 2 ? "twice" : fmt::format("{} times", count);
}

std::string unknown_word(std::string_view kind, std::string_view word, const std::vector<std::string>& known) {
  constexpr std::size_t kShortList = 12;
  if (known.empty()) return fmt::format("unknown {} '{}'; there are none here", kind, word);
  const auto nearest = std::ranges::min_element(known, {}, [&](const auto& other) { return distance(word, other); });
  const bool is_listed = known.size() <= kShortList;
  const bool is_near = 3 * distance(word, *nearest) <= 2 * std::max(word.size(), nearest->size());
  std::string message = fmt::format("unknown {} '{}'", kind, word);
  if (is_near || !is_listed) message += fmt::format("; did you mean '{}'?", *nearest);
  if (is_listed) message += fmt::format(" (known: {})", fmt::join(known, ", "));
  return message;
}

void require_known(std::string_view kind, std::string_view word, const std::vector<std::string>& known) {
  if (std::ranges::find(known, word) == known.end()) throw InputError(unknown_word(kind, word, known));
}

}  // namespace lockcheck::checker
