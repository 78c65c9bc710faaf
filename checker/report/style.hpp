// How text is set on a terminal: its width, its colours, and how much it says.
#pragma once

#include <string>
#include <string_view>

namespace lockcheck::checker {

struct Style {
  static constexpr std::size_t kUsualWidth = 100;

  bool has_colour = false;
  std::size_t width = kUsualWidth;
  bool is_verbose = false;
  bool is_full = false;        ///< every trace, and every step of it
  bool folds_lead_in = false;  ///< the steps before a trace's loop

  [[nodiscard]] std::string paint(const char* code, const std::string& text) const {
    return has_colour && !text.empty() ? "\x1b[" + std::string(code) + "m" + text + "\x1b[0m" : text;
  }
  [[nodiscard]] std::string bad(const std::string& text) const { return paint("1;31", text); }
  [[nodiscard]] std::string good(const std::string& text) const { return paint("32", text); }
  [[nodiscard]] std::string doubtful(const std::string& text) const { return paint("33", text); }
  [[nodiscard]] std::string strong(const std::string& text) const { return paint("1", text); }
  [[nodiscard]] std::string faint(const std::string& text) const { return paint("2", text); }
};

/// In columns. Colours take none, and most letters of East Asia two.
std::size_t width_of(std::string_view text);

/// With spaces after it, up to that width.
std::string padded(std::string text, std::size_t width);

/// Breaks each line that is too wide, between words if it can, and cuts nothing. What is carried over lines up under
/// the line's last column, which is the text after two spaces.
std::string fitted(std::string_view text, std::size_t width);

/// As that for one line, but it breaks only between words.
std::string wrapped(std::string_view line, std::size_t width);

}  // namespace lockcheck::checker
