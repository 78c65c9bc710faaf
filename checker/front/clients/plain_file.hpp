// An ordinary C or C++ lock from the user's file.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/checker/support/digest.hpp>

namespace lockcheck::checker {

struct PlainProgram;
/// Lets a test break a stand-in.
using Tampering = std::function<void(PlainProgram&)>;

struct LoadedCode {
  SubjectFactory subjects;
  Digest digest;  ///< see ElfFile
};

/// Also finds out which results of each try-lock mean success, and records that in `interface`.
LoadedCode load_plain(const Source& source, Interface& interface, const Settings& parameters,
                      const Tampering& tamper = {});

}  // namespace lockcheck::checker
