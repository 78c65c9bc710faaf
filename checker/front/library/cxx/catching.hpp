// Whether a handler takes an exception, read from the type_info records of the Itanium C++ ABI, section 2.9.5. A real
// library would look for a virtual base in the object's real memory, and only the model has that up to date.
#pragma once

#include <lockcheck/checker/front/runtime/runtime.hpp>
#include <typeinfo>

namespace lockcheck::checker {

/// Whether an exception of this type is caught as the pointer that it holds, and not by its own address.
bool is_caught_by_value(const std::type_info& thrown);

/// What a handler for `clause` gets, if it matches: `value`, which is such a pointer or address, moved to the base.
std::optional<Address> caught_as(Runtime& runtime, const std::type_info& clause, const std::type_info& thrown,
                                 Address value);

}  // namespace lockcheck::checker
