// What a function does when an exception comes out of one of its calls, read from the tables of the Itanium C++ ABI.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <typeinfo>
#include <vector>

namespace lockcheck::checker {

struct CatchSite {
  struct Clause {
    const std::type_info* type;  ///< null for catch (...)
    std::int64_t selector;       ///< by which the landing pad knows it
  };

  bool terminates = false;  ///< no exception may pass
  Address landing_pad = 0;  ///< 0 if there is nothing to do
  bool cleans_up = false;   ///< the pad must run even if no clause matches
  std::vector<Clause> clauses{};
};

CatchSite catch_site_of(Address return_address);

}  // namespace lockcheck::checker
