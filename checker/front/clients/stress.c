/* Runs a program's main() on real cores, and counts the marks of <lockcheck/specs/marks.h> that it passes. */
struct marks {
  unsigned long passed;
  unsigned long overlaps;
};

int main(int count, char** arguments, char** environment);
_Noreturn void exit(int status);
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

__attribute__((visibility("default"))) void lockcheck_stress_main(struct marks* shared) {
  char* arguments[] = {"program", 0};
  marks = shared;
  const int status = main(1, arguments, arguments + 1);
  exit(lockcheck_main_has_status ? status : 0);
}
