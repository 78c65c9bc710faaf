// The user's ordinary C or C++, built and loaded. One subject at a time can run it.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/front/library/stand_in.hpp>
#include <memory>

namespace lockcheck::checker {

struct PlainProgram {
  /// What a trap is for.
  enum class Trap : std::uint8_t {
    call,
    before,
    before_inline,
    after,
    loop,
    unhooked,
    open_block,
    close_block,
    main_returns
  };

  PlainProgram(const std::filesystem::path& plugin, Interface found, bool has_library);

  Interface interface;
  bool is_optimised = false;
  bool has_optimised_twin = false;
  bool tests_optimiser = false;     ///< see Shape
  bool has_other_commands = false;  ///< see Compiler
  Image image;
  DebugInfo debug;
  Code code;
  std::vector<Trap> traps;                        ///< by import
  std::vector<std::optional<StandIn>> stand_ins;  ///< likewise
  Frames frames;
  /// What the locking calls have returned while it was not known which result means success.
  std::vector<long> unjudged_results;
};

/// The stand-ins keep a reference to the program.
void add_client_marks(StandIns& all, PlainProgram& program);

/// Most locks never call into library/library.c, which takes time to build and makes each local state larger. So a lock
/// is built without it, and once more with it if a run needs that.
struct Builds {
  std::shared_ptr<PlainProgram> current;
  std::function<std::shared_ptr<PlainProgram>(const Interface&)> build_with_library;  ///< empty if `current` has it
  std::shared_ptr<PlainProgram> earlier{};  ///< kept, since sites name their files by views into it
};

std::unique_ptr<Subject> subject_of(std::shared_ptr<Builds> builds, const Sizing& sizing);

}  // namespace lockcheck::checker
