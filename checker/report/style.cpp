#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <lockcheck/checker/report/style.hpp>

namespace lockcheck::checker {
namespace {

struct Glyph {
  std::size_t bytes;
  std::size_t columns;
};

Glyph first_glyph(std::string_view text) {
  constexpr std::array<std::pair<char32_t, char32_t>, 7> kWide{{{0x1100, 0x115F},
                                                                {0x2E80, 0xA4CF},
                                                                {0xAC00, 0xD7A3},
                                                                {0xF900, 0xFAFF},
                                                                {0xFF00, 0xFF60},
                                                                {0x1F300, 0x1FAFF},
                                                                {0x20000, 0x3FFFD}}};
  if (text[0] == '\x1b') return {std::min(text.find('m'), text.size() - 1) + 1, 0};
  const char* end = text.begin();
  const char32_t letter = boost::locale::utf::utf_traits<char>::decode(end, text.end());
  const bool is_wide =
      std::ranges::any_of(kWide, [&](const auto& range) { return range.first <= letter && letter <= range.second; });
  return {std::size_t(end - text.begin()), is_wide ? 2U : 1U};
}

/// How many bytes fill no more than `width`.
std::size_t bytes_within(std::string_view text, std::size_t width) {
  std::size_t bytes = 0;
  for (std::size_t columns = 0; bytes < text.size();) {
    const Glyph glyph = first_glyph(text.substr(bytes));
    if ((columns += glyph.columns) > width) break;
    bytes += glyph.bytes;
  }
  return bytes;
}

void add_fitted(std::string_view line, std::size_t width, std::string& out) {
  constexpr std::size_t kLeastIndent = 2;
  const std::size_t column = line.substr(0, bytes_within(line, width * 2 / 3)).rfind("  ");
  const std::size_t own_indent = std::min(line.find_first_not_of(' '), line.size());
  std::size_t kept = column == std::string_view::npos ? 0 : column + 2;  // no break comes before this
  std::string indent(width_of(line.substr(0, kept)) + (kept <= own_indent ? kLeastIndent : 0), ' ');
  if (line.starts_with("// ")) indent = "//" + indent;
  for (std::size_t room = width;; room = width - indent.size(), kept = 0) {
    const std::size_t most = bytes_within(line, room);
    if (most == line.size()) break;
    const std::size_t space = line.rfind(' ', most);
    const std::string_view piece = line.substr(0, space != std::string_view::npos && space > kept ? space : most);
    line.remove_prefix(std::min(line.find_first_not_of(' ', piece.size()), line.size()));
    out.append(piece.substr(0, piece.find_last_not_of(' ') + 1));
    if (!line.empty()) out.append("\n").append(indent);
  }
  out.append(line);
}

}  // namespace

std::size_t width_of(std::string_view text) {
  std::size_t columns = 0;
  for (Glyph glyph{}; !text.empty(); text.remove_prefix(glyph.bytes)) columns += (glyph = first_glyph(text)).columns;
  return columns;
}

std::string padded(std::string text, std::size_t width) {
  text.append(width - std::min(width, width_of(text)), ' ');
  return text;
}

std::string wrapped(std::string_view line, std::size_t width) {
  std::string out;
  for (std::size_t column = 0, start = 0; start < line.size();) {
    const std::string_view word = line.substr(start, line.find(' ', start + 1) - start);  // with the space before it
    if (column > 0 && column + width_of(word) > width) {
      out += "\n ";
      column = 1;
    }
    out += word;
    column += width_of(word);
    start += word.size();
  }
  return out;
}

std::string fitted(std::string_view text, std::size_t width) {
  std::string out;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    std::string line(text.substr(start, end - start));
    std::ranges::replace(line, '\t', ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    add_fitted(line, width, out);
    if (end < text.size()) out += '\n';
    start = end + 1;
  }
  return out;
}

}  // namespace lockcheck::checker
