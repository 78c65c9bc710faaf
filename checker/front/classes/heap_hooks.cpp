// The hooks of a program that links the checker, for the protocol classes that are compiled into it.
#include <lockcheck/checker/front/classes/heap_hooks.hpp>
