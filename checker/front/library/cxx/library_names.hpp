// The private names by which lockcheck recognises parts of a C++ library in compiled code. They sharpen a check or a
// trace, or choose a probe. Each library lists its own.
#pragma once

#include <initializer_list>
#include <string_view>

namespace lockcheck::checker {

struct LibraryNames {
  using List = std::initializer_list<std::string_view>;

  List accessors;         ///< how the mangled members begin that access their object: those of atomics and mutexes
  List array_subscript;   ///< how the mangled functions begin that find an element of a std::array
  List namespaces;        ///< how the library's mangled functions begin, local ones too
  List thread_starters;   ///< how the mangled functions begin that start a thread
  List std_lock;          ///< how the helpers of std::lock begin
  List recursive_unlock;  ///< how its functions begin that unlock a recursive mutex, and ignore an error
  List private_members;   ///< how the names of its classes' fields begin
  // How the names of the types begin that it allocates.
  List shared_blocks;
  List node_blocks;
  // Parts of the symbols of code that needs a probe; see cli/probes.hpp.
  List signs_of_counting;
  List signs_of_threads;
  List signs_of_futures;
  List signs_of_containers;
};

}  // namespace lockcheck::checker
