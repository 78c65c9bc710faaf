// The user's ordinary C or C++, built and loaded. One subject at a time can run it.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <memory>

namespace lockcheck::checker {

struct PlainProgram {
  /// What a trap is for.
  enum class Trap : std::uint8_t { call, before, before_inline, after, critical };

  PlainProgram(const std::filesystem::path& plugin, Interface found);

  Interface interface;
  Image image;
  DebugInfo debug;
  Code code;
  std::vector<Trap> traps;                        ///< by import
  std::vector<std::optional<StandIn>> stand_ins;  ///< likewise
  Frames frames;
};

/// Receives the result of each locking call.
using ResultListener = std::function<void(long)>;

std::unique_ptr<Subject> lock_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing,
                                      ResultListener on_result = {});
std::unique_ptr<Subject> main_subject(std::shared_ptr<PlainProgram> program, const Sizing& sizing);

}  // namespace lockcheck::checker
