// A protocol class from the user's file.
#pragma once

#include <lockcheck/checker/front/load/compiler.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

/// For glue that includes our headers, which need C++20 and exceptions whatever the user's build has.
Recipe protocol_recipe(std::string glue, const char* optimisation);

SubjectFactory load_protocol(const Source& source, const std::string& protocol);

}  // namespace lockcheck::checker
