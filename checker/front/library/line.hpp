// A buffer for text that a program prints.
#pragma once

#include <cstdio>
#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

/// A step leaves by longjmp, so a buffer must need no destructor. What does not fit is dropped.
class Line {
 public:
  [[nodiscard]] std::string_view text() const { return {letters_.data(), size_}; }
  [[nodiscard]] const char* c_str() const { return letters_.data(); }
  [[nodiscard]] bool is_full() const { return size_ + 1 == letters_.size(); }
  void add(std::string_view text) { size_ += text.copy(&letters_[size_], letters_.size() - 1 - size_); }

  template <class Argument>
  void add_formatted(const Line& format, Argument argument) {
    const int length = std::snprintf(&letters_[size_], letters_.size() - size_, format.c_str(), argument);
    size_ = std::min(size_ + std::size_t(std::max(length, 0)), letters_.size() - 1);
  }

 private:
  std::array<char, 1024> letters_{};
  std::size_t size_ = 0;
};

inline Line string_at(Runtime& runtime, Address address, std::size_t most = SIZE_MAX) {
  Line line;
  for (char letter = 0;
       line.text().size() < most && !line.is_full() && (letter = runtime.read<char>(address++)) != '\0';)
    line.add({&letter, 1});
  return line;
}

}  // namespace lockcheck::checker
