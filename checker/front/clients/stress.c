/* Runs a program's main() on real cores, and counts the marks of <lockcheck/specs/marks.h> that it passes. */
struct marks {
  unsigned long passed;
  unsigned long overlaps;
  unsigned long draws;
};

int main(int count, char** arguments, char** environment);
_Noreturn void exit(int status);
_Noreturn void _exit(int status);
_Noreturn void abort(void);
extern const int lockcheck_main_has_status;

enum { kWriter = 1 << 16 };
static struct marks before_main;
static struct marks* marks = &before_main;

/* The checker allows no more sections. Any further one goes unwatched. */
enum { kMostSections = 32 };
static const volatile void* addresses[kMostSections];
static int inside[kMostSections];
static __thread int own_shares[kMostSections];

/* All of this is relaxed, so that the marks order nothing for the program. */
static int section_at(const volatile void* address) {
  for (int section = 0; section < kMostSections; ++section) {
    const volatile void* known = __atomic_load_n(&addresses[section], __ATOMIC_RELAXED);
    if (!known &&
        __atomic_compare_exchange_n(&addresses[section], &known, address, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))
      return section;
    if (known == address) return section;
  }
  return -1;
}

void lockcheck_progress(void) { __atomic_fetch_add(&marks->passed, 1, __ATOMIC_RELAXED); }

static void enter(const volatile void* address, int share) {
  const int section = section_at(address ? address : &marks);
  const int others =
      section < 0 ? 0 : __atomic_fetch_add(&inside[section], own_shares[section] = share, __ATOMIC_RELAXED);
  if (others >= (share == kWriter ? 1 : kWriter)) __atomic_fetch_add(&marks->overlaps, 1, __ATOMIC_RELAXED);
  lockcheck_progress();
}

void lockcheck_want_on(const volatile void* address) { (void)address; }
void lockcheck_enter_on(const volatile void* address) { enter(address, kWriter); }
void lockcheck_enter_shared_on(const volatile void* address) { enter(address, 1); }

void lockcheck_leave_on(const volatile void* address) {
  const int section = section_at(address ? address : &marks);
  if (section < 0) return;
  __atomic_fetch_sub(&inside[section], own_shares[section], __ATOMIC_RELAXED);
  own_shares[section] = 0;
}

void lockcheck_want(void) {}
void lockcheck_enter(void) { lockcheck_enter_on(0); }
void lockcheck_enter_shared(void) { lockcheck_enter_shared_on(0); }
void lockcheck_leave(void) { lockcheck_leave_on(0); }

void lockcheck_assume(int condition) {
  if (!condition) _exit(0);
}

/* SplitMix64. The count goes on from run to run, so each run draws other numbers. */
static unsigned long draw(void) {
  unsigned long bits = __atomic_add_fetch(&marks->draws, 0x9E3779B97F4A7C15, __ATOMIC_RELAXED);
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

int lockcheck_choose(int count) { return count > 1 ? (int)(draw() % (unsigned long)count) : 0; }

/* The commonest functions of other verifiers. A program may have its own. */
#define PROVIDED __attribute__((weak))
PROVIDED void __VERIFIER_assume(int condition) { lockcheck_assume(condition); }
PROVIDED void __VERIFIER_error(void) { abort(); }
PROVIDED void __VERIFIER_assert(int condition) {
  if (!condition) abort();
}
PROVIDED _Bool __VERIFIER_nondet_bool(void) { return lockcheck_choose(2); }
PROVIDED int __VERIFIER_nondet_int(void) { return (int)draw() >> lockcheck_choose(32); }
PROVIDED unsigned __VERIFIER_nondet_uint(void) { return (unsigned)draw() >> lockcheck_choose(32); }
PROVIDED void __VERIFIER_loop_begin(void) {}
PROVIDED void __VERIFIER_loop_bound(int turns) { (void)turns; }
PROVIDED void __VERIFIER_spin_start(void) {}
PROVIDED void __VERIFIER_spin_end(int leaves) { (void)leaves; }
void lockcheck_leave_unchecked(const char* what) { (void)what; }
_Bool lockcheck_tries_optional(void) { return 0; }

__attribute__((visibility("default"))) void lockcheck_stress_main(struct marks* shared) {
  static char name[] = "program";
  static char* arguments[] = {name, 0};
  marks = shared;
  const int status = main(1, arguments, arguments + 1);
  exit(lockcheck_main_has_status ? status : 0);
}
