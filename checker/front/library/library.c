/* The parts of the C and C++ libraries that call the program back, or that work on its memory in many steps. They are
   built with the program, as if they were its own code, so that the checker sees each access. They include no header,
   which keeps that quick, and know the C++ library by its symbols and layouts. A function that takes one step is a
   stand-in; see stand_in.hpp. */
typedef unsigned long size_t;

/* Weak, so that a program may have its own. */
#define PROVIDED __attribute__((weak))
#define NAMED(symbol) __asm__(symbol) PROVIDED
#define SAME_AS(function, symbol) ALIAS(function, symbol) /* which expands the symbol first */
#define ALIAS(function, symbol) extern __typeof__(function) symbol __attribute__((weak, alias(#function)));

_Noreturn void lockcheck_refuse(const char* what);
_Noreturn void abort(void);
void* memcpy(void* to, const void* from, size_t bytes);
void free(void* block);
/* As malloc, for a block that counts as asked for by the code at `caller`; see runtime/heap.hpp. */
void* lockcheck_allocate_for(void* caller, size_t bytes);
void lockcheck_free_any(void* block);
void* _Znwm(size_t bytes);
int* __errno_location(void);

/* A std::error_code, or a std::error_condition. */
struct code {
  int value;
  const struct category* category;
};

/* clang-format off */
#include <lockcheck/checker/front/library/posix/strings.h>
#include <lockcheck/checker/front/library/cxx/exceptions.h>
#include <lockcheck/checker/front/library/posix/threads.h>
#ifdef LOCKCHECK_HAS_MAIN
#include <lockcheck/checker/front/library/posix/arguments.h>
#endif
#ifdef LOCKCHECK_LIBCXX
#include <lockcheck/checker/front/library/libcxx/layouts.h>
#include <lockcheck/checker/front/library/cxx/categories.h>
#include <lockcheck/checker/front/library/cxx/errors.h>
#include <lockcheck/checker/front/library/libcxx/errors.h>
#include <lockcheck/checker/front/library/cxx/threads.h>
#include <lockcheck/checker/front/library/libcxx/containers.h>
#include <lockcheck/checker/front/library/libcxx/mutexes.h>
#include <lockcheck/checker/front/library/libcxx/cxx_threads.h>
#include <lockcheck/checker/front/library/libcxx/futures.h>
#else
#include <lockcheck/checker/front/library/libstdcxx/layouts.h>
#include <lockcheck/checker/front/library/cxx/categories.h>
#include <lockcheck/checker/front/library/cxx/errors.h>
#include <lockcheck/checker/front/library/libstdcxx/errors.h>
#include <lockcheck/checker/front/library/cxx/threads.h>
#include <lockcheck/checker/front/library/libstdcxx/containers.h>
#include <lockcheck/checker/front/library/libstdcxx/cxx_threads.h>
#ifdef LOCKCHECK_HAS_MAIN
#include <lockcheck/checker/front/library/libstdcxx/string_streams.h>
#endif
#endif
/* clang-format on */
