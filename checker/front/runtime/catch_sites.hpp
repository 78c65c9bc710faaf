// What a function does when an exception comes out of one of its calls, read from the tables of the Itanium C++ ABI.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <optional>
#include <typeinfo>

namespace lockcheck::checker {

struct CatchSite {
  struct Clause {
    const std::type_info* type;  ///< null for catch (...)
    std::int64_t selector;  ///< by which the landing pad knows it; 0 or less if it is no handler, and only cleans up
  };

  bool terminates = false;  ///< no exception may pass
  Address landing_pad = 0;  ///< 0 if there is nothing to do
  Address actions = 0;      ///< the list of the pad's clauses; 0 if it only cleans up
  Address types_end = 0;

  /// In the order in which they are tried. Empty past the last.
  [[nodiscard]] std::optional<Clause> clause(int index) const;
};

CatchSite catch_site_of(Address return_address);

}  // namespace lockcheck::checker
