#include <array>
#include <boost/locale/utf.hpp>
#include <lockcheck/checker/report/sources.hpp>
#include <lockcheck/checker/support/files.hpp>

namespace lockcheck::checker {

const std::vector<std::string>& Sources::lines_of(const std::string& file) {
  const auto [entry, fresh] = files_.try_emplace(file);
  if (!fresh) return entry->second;
  const std::filesystem::path path = path_of(file);
  std::error_code error;
  if (!is_regular_file(path, error)) return entry->second;
  // Compilers end a line at LF, at CR, or at both.
  const std::string text = read_bytes(path);
  for (std::size_t start = text.starts_with("\xEF\xBB\xBF") ? 3 : 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    entry->second.push_back(printable(std::string_view(text).substr(start, end - start)));
    start = end + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return entry->second;
}

std::string Sources::code_at(const std::string& file, int line) {
  const std::vector<std::string>& lines = lines_of(file);
  if (line < 1 || line > int(lines.size())) return "";
  std::string code = lines[line - 1];
  const std::size_t comment = code.rfind(" // ");
  if (comment != std::string::npos && code.find('"', comment) == std::string::npos) code.erase(comment);
  code.erase(0, code.find_first_not_of(" \t"));
  code.erase(code.find_last_not_of(" \t") + 1);
  return code;
}

std::string printable(std::string_view text) {
  namespace utf = boost::locale::utf;
  std::string out;
  for (const char* at = text.begin(); at != text.end();) {
    const char* const start = at;
    const utf::code_point letter = utf::utf_traits<char>::decode(at, text.end());
    const bool control = (letter < 0x20 && letter != '\t' && letter != '\n') || (letter >= 0x7F && letter < 0xA0);
    if (letter == utf::illegal || letter == utf::incomplete) {
      at = start + 1;
    } else if (!control && letter != 0xFFFE && letter != 0xFFFF) {
      out.append(start, at);
      continue;
    }
    out += "\xEF\xBF\xBD";
  }
  return out;
}

std::string escape_markup(std::string_view text) {
  static constexpr std::string_view kSpecial = "<>&\"'";
  static constexpr std::array kEntities{"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
  std::string out;
  for (const char letter : printable(text)) {
    const std::size_t special = kSpecial.find(letter);
    special == std::string_view::npos ? out += letter : out += kEntities[special];
  }
  return out;
}

}  // namespace lockcheck::checker
