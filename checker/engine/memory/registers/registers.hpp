// safe and regular: Lamport's registers, in the form of van Glabbeek, Luttik and Spronck (CONCUR 2025).
//
//                          safe                                  regular
//   a store                begins, and ends                      begins, takes effect, and ends
//   a load during one      any value of the register's range     the register's value, or that of a store in flight
//   stores that overlap    each leaves any value of the range    take effect one after the other
//
// A thread stands at its store until that ends. Orders and fences mean nothing.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <map>
#include <memory>

namespace lockcheck::checker {

/// The values that each variable ever holds under `sc`, by its name.
using Ranges = std::map<std::string, std::vector<Value>>;

/// Throws InputError if the code has a read-modify-write.
std::unique_ptr<Machine> register_machine(const System& system, Memory memory, const Ranges& ranges);

}  // namespace lockcheck::checker
