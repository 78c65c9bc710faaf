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
static int inside;
static __thread int own_share;

/* Relaxed, so that the marks order nothing for the program. */
static void enter(int share) {
  const int others = __atomic_fetch_add(&inside, own_share = share, __ATOMIC_RELAXED);
  if (others >= (share == kWriter ? 1 : kWriter)) __atomic_fetch_add(&marks->overlaps, 1, __ATOMIC_RELAXED);
  __atomic_fetch_add(&marks->passed, 1, __ATOMIC_RELAXED);
}

void lockcheck_progress(void) { __atomic_fetch_add(&marks->passed, 1, __ATOMIC_RELAXED); }
void lockcheck_want(void) {}
void lockcheck_enter(void) { enter(kWriter); }
void lockcheck_enter_shared(void) { enter(1); }

void lockcheck_leave(void) {
  __atomic_fetch_sub(&inside, own_share, __ATOMIC_RELAXED);
  own_share = 0;
}

__attribute__((visibility("default"))) void lockcheck_stress_main(struct marks* shared) {
  char* arguments[] = {"program", 0};
  marks = shared;
  const int status = main(1, arguments, arguments + 1);
  exit(lockcheck_main_has_status ? status : 0);
}
