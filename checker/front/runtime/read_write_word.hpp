// The state of a pthread_rwlock_t, as a gate's word: that of a mutex, with waiting writers in place of the depth.
#pragma once

#include <lockcheck/protocols/blocking/words.hpp>

namespace lockcheck::checker {

struct ReadWriteWord {
  static constexpr std::uint32_t kWaitingWriter = detail::OwnerWord::kDeeper;
  static constexpr std::uint32_t kReader = detail::OwnerWord::kReader;

  std::uint32_t word;

  [[nodiscard]] int writer() const { return detail::OwnerWord{word}.owner(); }
  [[nodiscard]] std::uint32_t readers() const { return word / kReader; }
  /// Counted only where they are preferred.
  [[nodiscard]] std::uint32_t waiting_writers() const { return word % kReader / kWaitingWriter; }
  [[nodiscard]] bool is_free() const { return writer() < 0 && readers() == 0; }

  [[nodiscard]] std::string text() const {
    const std::string holders = detail::OwnerWord{word - waiting_writers() * kWaitingWriter}.text();
    return waiting_writers() == 0 ? holders : holders + ", " + std::to_string(waiting_writers()) + " waiting to write";
  }
};

}  // namespace lockcheck::checker
