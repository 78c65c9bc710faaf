#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <climits>
#include <cmath>
#include <lockcheck/checker/cli/values.hpp>

namespace lockcheck::cli {
namespace {

/// The number that `text` begins with, and what follows it.
template <class Number>
std::optional<std::pair<Number, std::string>> leading(const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{}) return std::nullopt;
  return std::pair{number, std::string(end)};
}

}  // namespace

int parse_number(const std::string& flag, const std::string& text, int least, int most) {
  const auto parsed = leading<int>(text);
  if (parsed && parsed->second.empty() && parsed->first >= least && parsed->first <= most) return parsed->first;
  const std::string range = least == INT_MIN ? "" : fmt::format(" from {} to {}", least, most);
  throw InputError(fmt::format("{} takes a whole number{}, not '{}'", flag, range, text));
}

double parse_seconds(const std::string& flag, const std::string& text) {
  constexpr double kLongest = 1e8;
  const auto parsed = leading<double>(text);
  if (parsed && (parsed->second.empty() || parsed->second == "s") && parsed->first > 0 && parsed->first <= kLongest) {
    return parsed->first;
  }
  throw InputError(fmt::format("{} takes a number of seconds above 0 and at most 1e8, not '{}'", flag, text));
}

std::size_t parse_bytes(const std::string& flag, const std::string& text) {
  constexpr double kSmallest = 0x1p10;  // less is surely a forgotten unit
  constexpr double kLargest = 0x1p50;
  constexpr std::string_view kPrefixes = "KMGT";
  if (auto parsed = leading<double>(text)) {
    auto& [bytes, unit] = *parsed;
    for (char& letter : unit) letter = char(std::toupper(std::uint8_t(letter)));
    if (const std::size_t prefix = unit.empty() ? std::string::npos : kPrefixes.find(unit[0]);
        prefix != std::string::npos) {
      bytes = std::ldexp(bytes, 10 * int(prefix + 1));
      unit.erase(0, unit.substr(1) == "IB" ? 2 : 1);
    }
    if ((unit.empty() || unit == "B") && bytes >= kSmallest && bytes <= kLargest) return std::size_t(bytes);
  }
  throw InputError(fmt::format("{} takes a size such as 512M or 4G, not '{}'", flag, text));
}

std::vector<std::string> split_lists(const std::vector<std::string>& texts) {
  std::vector<std::string> items;
  for (const std::string& text : texts) {
    for (std::size_t start = 0; start <= text.size();) {
      const std::size_t end = std::min(text.find(',', start), text.size());
      items.push_back(text.substr(start, end - start));
      start = end + 1;
    }
  }
  return items;
}

Settings parse_settings(const std::string& flag, const std::vector<std::string>& texts) {
  Settings settings;
  for (const std::string& item : split_lists(texts)) {
    const std::size_t equals = item.rfind('=');
    if (equals == std::string::npos || equals == 0)
      throw InputError(fmt::format("{} takes NAME=VALUE, not '{}'", flag, item));
    const std::string name = item.substr(0, equals);
    settings[name] = parse_number(fmt::format("{} {}", flag, name), item.substr(equals + 1), INT_MIN, INT_MAX);
  }
  return settings;
}

}  // namespace lockcheck::cli
