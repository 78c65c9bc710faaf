#include <array>
#include <boost/locale/utf.hpp>
#include <fstream>
#include <lockcheck/checker/report/sources.hpp>

namespace lockcheck::checker {

const std::vector<std::string>& Sources::lines_of(const std::string& file) {
  const auto [entry, fresh] = files_.try_emplace(file);
  if (!fresh) return entry->second;
  const auto path = file.starts_with("lockcheck/") ? include_dir_ / file : std::filesystem::path(file);
  std::error_code error;
  if (!is_regular_file(path, error)) return entry->second;
  std::ifstream in(path);
  for (std::string line; std::getline(in, line);) {
    if (line.ends_with('\r')) line.pop_back();
    if (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    entry->second.push_back(printable(line));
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
