// Running another program, with no shell in between.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <lockcheck/checker/support/files.hpp>
#include <optional>
#include <string>
#include <vector>

namespace lockcheck::checker {

struct Finished {
  int status = 0;  ///< its exit status, or 128 plus the signal that ended it
  std::string out;
  std::string err;
  double seconds = 0;
  std::size_t peak_bytes = 0;
};

class Process {
 public:
  /// Looks the program up on PATH. Throws InputError if it cannot be started.
  explicit Process(const std::vector<std::string>& arguments, const std::filesystem::path& directory = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Ends it, and all that it has started.
  ~Process();

  [[nodiscard]] pid_t id() const { return id_; }
  /// What it has written to its standard error so far.
  [[nodiscard]] std::string err() const;
  /// Throws LimitReached if the user interrupts, or if it runs for longer than `limit` in all.
  Finished wait(std::optional<std::chrono::duration<double>> limit = {});

 private:
  ScratchDirectory scratch_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  pid_t id_ = 0;
};

inline Finished run_process(const std::vector<std::string>& arguments, const std::filesystem::path& directory = {}) {
  return Process(arguments, directory).wait();
}

}  // namespace lockcheck::checker
