// An ordinary C or C++ lock from the user's file.
#pragma once

#include <lockcheck/checker/load/scan.hpp>
#include <lockcheck/checker/model/subject.hpp>

namespace lockcheck::checker {

SubjectFactory load_plain(const Source& source, const Candidate& candidate);

}  // namespace lockcheck::checker
