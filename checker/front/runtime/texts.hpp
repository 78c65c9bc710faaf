// A number for each text, so that a state can hold a text of any length in one word.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace lockcheck::checker {

/// The empty text has the number 0. A text stays where it is.
class Texts {
 public:
  Texts() { number_of({}); }
  Texts(const Texts&) = delete;
  Texts& operator=(const Texts&) = delete;
  ~Texts() = default;

  std::uint32_t number_of(std::string text) {
    const auto [entry, is_new] = numbers_.try_emplace(std::move(text), std::uint32_t(texts_.size()));
    if (is_new) texts_.push_back(&entry->first);
    return entry->second;
  }
  /// A number that no text has, such as one from a stream that has been overwritten, gives the empty text.
  const std::string& operator[](std::uint32_t number) const { return *texts_[number < texts_.size() ? number : 0]; }

 private:
  std::map<std::string, std::uint32_t> numbers_;
  std::vector<const std::string*> texts_;
};

}  // namespace lockcheck::checker
