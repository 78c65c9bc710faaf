// Whether a handler takes an exception, and what a dynamic_cast gives, read from the type_info records of the Itanium
// C++ ABI, section 2.9.5. A real library would look for a virtual base in the object's real memory, and only the model
// has that up to date.
#pragma once

#include <lockcheck/checker/front/runtime/runtime.hpp>
#include <typeinfo>

namespace lockcheck::checker {

/// Whether an exception of this type is caught as the pointer that it holds, and not by its own address.
bool is_caught_by_value(const std::type_info& thrown);

/// What a handler for `clause` gets, if it matches: `value`, which is such a pointer or address, moved to the base.
std::optional<Address> caught_as(Runtime& runtime, const std::type_info& clause, const std::type_info& thrown,
                                 Address value);

/// Where the object of type `to` lies that belongs to the `from` at this address; 0 if the cast fails.
Address cast_dynamically(Runtime& runtime, Address object, const std::type_info& from, const std::type_info& to);

}  // namespace lockcheck::checker
