// What a thread has read since its current state began. Re-running `step` with these answers brings it back to
// where it stopped.
#pragma once

#include <cstring>
#include <lockcheck/checker/front/classes/host.hpp>
#include <string>
#include <string_view>

namespace lockcheck::checker {

/// A sequence of records, as bytes, with a cursor. A record is an Access, or the checkpoint of a loop.
class History {
 public:
  struct [[gnu::packed]] Access {
    Value value;
    LocationId location;
    Kind kind;
    std::uint8_t alternative;
  };

  void reset(std::string_view records = {}) {
    bytes_ = records;
    cursor_ = 0;
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  [[nodiscard]] std::size_t cursor() const { return cursor_; }
  /// Whether the code has caught up, so that what it does now is new.
  [[nodiscard]] bool exhausted() const { return cursor_ >= bytes_.size(); }

  /// Leaves a record for the action at which the thread stops.
  void add_pending(const Action& action) {
    const Access access{0, action.location, action.kind, 0};
    bytes_.append(reinterpret_cast<const char*>(&access), sizeof access);
  }

  [[nodiscard]] Access pending() const {
    Access access{};
    std::memcpy(&access, bytes_.data() + bytes_.size() - sizeof access, sizeof access);
    return access;
  }

  void answer_pending(Value value, int alternative) {
    Access access = pending();
    access.value = value;
    access.alternative = std::uint8_t(alternative);
    std::memcpy(bytes_.data() + bytes_.size() - sizeof access, &access, sizeof access);
  }

  /// False if too little is left, which only code that is not deterministic brings about.
  bool read(void* into, std::size_t size) {
    if (cursor_ + size > bytes_.size()) return false;
    std::memcpy(into, bytes_.data() + cursor_, size);
    cursor_ += size;
    return true;
  }

  void truncate(std::size_t length) {
    bytes_.resize(length);
    cursor_ = length;
  }

  void append(const void* from, std::size_t size) {
    bytes_.append(static_cast<const char*>(from), size);
    cursor_ = bytes_.size();
  }

 private:
  std::string bytes_;
  std::size_t cursor_ = 0;
};

}  // namespace lockcheck::checker
