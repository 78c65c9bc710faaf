// A protocol class from the user's file.
#pragma once

#include <lockcheck/checker/load/scan.hpp>
#include <lockcheck/checker/model/subject.hpp>

namespace lockcheck::checker {

SubjectFactory load_protocol(const Source& source, const Candidate& candidate);

}  // namespace lockcheck::checker
