// Values as bytes, for another rank or for a checkpoint. Only the same build reads them back, so they have no version.
#pragma once

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <lockcheck/specs/terms.hpp>
#include <sstream>

/// Names all fields of a struct. If it gets another, this no longer compiles, so none can be forgotten.
// NOLINTBEGIN(cppcoreguidelines-macro-usage,bugprone-macro-parentheses): C++20 cannot list a struct's fields
#define LOCKCHECK_FIELDS(Type, ...)               \
  template <class Archive>                        \
  void serialize(Archive& archive, Type& whole) { \
    auto& [__VA_ARGS__] = whole;                  \
    archive(__VA_ARGS__);                         \
  }
// NOLINTEND(cppcoreguidelines-macro-usage,bugprone-macro-parentheses)

namespace lockcheck {

template <class Archive, class Enum>
void serialize(Archive& archive, Set<Enum>& set) {
  archive(cereal::binary_data(&set, sizeof set));
}

template <class Archive>
void serialize(Archive& archive, Events& events) {
  archive(static_cast<Set<Event>&>(events), events.section);
}

namespace checker {

template <class... Values>
std::string encoded(const Values&... values) {
  std::ostringstream bytes;
  bytes.exceptions(std::ios::badbit);
  cereal::BinaryOutputArchive archive(bytes);
  archive(values...);
  return std::move(bytes).str();
}

class Decoder {
 public:
  explicit Decoder(const std::string& bytes) : bytes_(bytes), archive_(bytes_) {}

  template <class Value>
  Value next() {
    Value value{};
    archive_(value);
    return value;
  }

 private:
  std::istringstream bytes_;
  cereal::BinaryInputArchive archive_;
};

}  // namespace checker
}  // namespace lockcheck
