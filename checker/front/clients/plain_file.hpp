// An ordinary C or C++ lock from the user's file.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/front/load/toolchain.hpp>

namespace lockcheck::checker {

struct PlainProgram;
/// Lets a probe add a stand-in, or a test break one.
using Tampering = std::function<void(PlainProgram&)>;

struct LoadedCode {
  SubjectFactory subjects;
  Digest digest;          ///< see ElfFile
  std::string symbols{};  ///< see Compiler::users_symbols
};

/// Where the files of front/library are, which are compiled with the user's.
std::filesystem::path library_folder();

/// Also finds out what trial_runs.hpp says, and records that in `interface`.
LoadedCode load_plain(const Source& source, const Toolchain& toolchain, Interface& interface,
                      const Settings& parameters, const Tampering& tamper = {});

}  // namespace lockcheck::checker
