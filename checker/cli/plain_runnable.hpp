// Ordinary C and C++ on real threads, for stress and bench. It is called through the same glue as in the checker.
#pragma once

#include <lockcheck/checker/front/interface/interface.hpp>
#include <lockcheck/native/runnable.hpp>

namespace lockcheck::cli {

native::Runnable plain_runnable(const checker::Source& source, const checker::Interface& interface,
                                const Settings& parameters);

}  // namespace lockcheck::cli
