// An ordinary C or C++ lock from the user's file.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>

namespace lockcheck::checker {

/// Also learns, and writes into `interface`, which results of its tries stand for success.
SubjectFactory load_plain(const Source& source, Interface& interface, const Settings& parameters);

}  // namespace lockcheck::checker
