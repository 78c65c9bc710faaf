// The private names by which lockcheck recognises parts of a C++ library in compiled code. They only sharpen a check or
// a trace. Each library lists its own.
#pragma once

#include <initializer_list>
#include <string_view>

namespace lockcheck::checker {

struct LibraryNames {
  using List = std::initializer_list<std::string_view>;

  List accessors;        ///< how the mangled members begin that access their object: those of atomics and mutexes
  List array_subscript;  ///< how the mangled functions begin that find an element of a std::array
  List namespaces;       ///< how the library's mangled functions begin, local ones too
  List thread_starters;  ///< how the mangled functions begin that start a thread
  List std_lock;         ///< how the helpers of std::lock begin
  List private_members;  ///< how the names of its classes' fields begin
  // How the names of the types begin that it allocates.
  List shared_blocks;
  List node_blocks;
};

}  // namespace lockcheck::checker
