/* Marks for a program with a main(), in C or C++. Unless lockcheck builds the program, they do nothing,
   except for the last two. */
#ifndef LOCKCHECK_SPECS_MARKS_H
#define LOCKCHECK_SPECS_MARKS_H

#ifdef __cplusplus
extern "C" {
#endif

#ifdef LOCKCHECK_MARKS
#define LOCKCHECK_MARK(name) __attribute__((visibility("default"))) void name(void);
#define LOCKCHECK_MARK_ON(name) __attribute__((visibility("default"))) void name(const volatile void* section);
#else
#define LOCKCHECK_MARK_ON(name) \
  static inline void name(const volatile void* section) { (void)section; }
#define LOCKCHECK_MARK(name) \
  static inline void name(void) {}
#endif

/* Some work has been done. A program that never ends must keep passing this mark, or entering a section. */
LOCKCHECK_MARK(lockcheck_progress)
/* The thread wants to enter the critical section. It starves if it never does. */
LOCKCHECK_MARK(lockcheck_want)
/* The critical section begins. Readers may share it. */
LOCKCHECK_MARK(lockcheck_enter)
LOCKCHECK_MARK(lockcheck_enter_shared)
/* The section ends; or the thread no longer wants to enter. */
LOCKCHECK_MARK(lockcheck_leave)

/* The same four, for the section that an address names. Different sections may nest and overlap. */
LOCKCHECK_MARK_ON(lockcheck_want_on)
LOCKCHECK_MARK_ON(lockcheck_enter_on)
LOCKCHECK_MARK_ON(lockcheck_enter_shared_on)
LOCKCHECK_MARK_ON(lockcheck_leave_on)

/* lockcheck_assume drops the run unless the condition holds; outside lockcheck, it ends the process with status 0.
   lockcheck_choose gives each number from 0 to count - 1 in some run; outside lockcheck, one that is hard to foresee.
 */
#ifdef LOCKCHECK_MARKS
__attribute__((visibility("default"))) void lockcheck_assume(int condition);
__attribute__((visibility("default"))) int lockcheck_choose(int count);
#elif defined(__GNUC__)
#pragma GCC system_header /* its casts are those of C */
/* Under a name of its own, so that this header need include no other. */
__attribute__((noreturn, visibility("default"))) void lockcheck_end_process(int status) __asm__("_Exit");
static inline void lockcheck_assume(int condition) {
  if (!condition) lockcheck_end_process(0);
}
static inline int lockcheck_choose(int count) {
  static __thread unsigned long draws; /* its address differs between threads and, on most systems, between runs */
  unsigned long bits = ((unsigned long)&draws >> 12) + ++draws * 0x9E3779B9UL;
  bits = (bits ^ bits >> 16) * 0x45D9F3BUL;
  bits = (bits ^ bits >> 16) * 0x45D9F3BUL;
  return count > 1 ? (int)((bits ^ bits >> 16) % (unsigned long)count) : 0;
}
#endif
/* Any condition will do, as in an `if`. */
#define lockcheck_assume(...) lockcheck_assume(!!(__VA_ARGS__))

#undef LOCKCHECK_MARK
#undef LOCKCHECK_MARK_ON

#ifdef __cplusplus
}
#endif

#endif
