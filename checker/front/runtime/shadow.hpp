// Which bytes of a value are unset. The engine knows a location's content as one number of 64 bits, and every such
// number is a possible content. So a content with unset bytes stands in a table, and its number is an escape code with
// its index. A real value that looks like an escape code goes into the table too.
#pragma once

#include <lockcheck/checker/terms/action.hpp>
#include <map>
#include <vector>

namespace lockcheck::checker {

struct Content {
  Value bytes = 0;
  Value unset = 0;            ///< the bits that nothing has set
  bool is_destroyed = false;  ///< they were set once, but their object has ended

  auto operator<=>(const Content&) const = default;
};

class Shadow {
 public:
  Value number_of(Content content) {
    if (content.unset == 0 && !is_escape(content.bytes)) return content.bytes;
    content.bytes = (content.bytes & ~content.unset) | (kFiller & content.unset);
    content.is_destroyed = content.is_destroyed && content.unset != 0;
    const auto [entry, is_new] = indices_.try_emplace(content, contents_.size());
    if (is_new) contents_.push_back(content);
    return (kFiller & ~kIndexBits) | entry->second << kIndexShift;
  }

  [[nodiscard]] Content content_of(Value number) const {
    const Value index = (number & kIndexBits) >> kIndexShift;
    return is_escape(number) && index < contents_.size() ? contents_[index] : Content{number};
  }

 private:
  static constexpr Value kFiller = 0xA5A5'A5A5'A5A5'A5A5;
  static constexpr unsigned kIndexShift = 32;
  static constexpr Value kIndexBits = Value{0xFFF'FFFF} << kIndexShift;

  static bool is_escape(Value number) { return ((number ^ kFiller) & ~kIndexBits) == 0; }

  std::vector<Content> contents_;
  std::map<Content, Value> indices_;
};

}  // namespace lockcheck::checker
