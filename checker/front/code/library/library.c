/* The parts of the C and C++ libraries that call the program back, or that work on its memory in many steps. They are
   built with the program, as if they were its own code, so that the checker sees each access. They include no header,
   which keeps that quick, and know libstdc++ by its symbols and layouts. What is one step is in ../stand_ins/. */
typedef unsigned long size_t;

/* Weak, so that a program may have its own. */
#define PROVIDED __attribute__((weak))
#define NAMED(symbol) __asm__(symbol) PROVIDED
#define SAME_AS(function, symbol) extern __typeof__(function) symbol __attribute__((weak, alias(#function)));

_Noreturn void lockcheck_refuse(const char* what);
_Noreturn void abort(void);

/* clang-format off */
#include <lockcheck/checker/front/code/library/memory.h>
#include <lockcheck/checker/front/code/library/strings.h>
#include <lockcheck/checker/front/code/library/containers.h>
#include <lockcheck/checker/front/code/library/exceptions.h>
#include <lockcheck/checker/front/code/library/errors.h>
#include <lockcheck/checker/front/code/library/threads.h>
#include <lockcheck/checker/front/code/library/cxx_threads.h>
/* clang-format on */
