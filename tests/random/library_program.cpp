#include <fmt/format.h>

#include <random/library_program.hpp>
#include <random>
#include <vector>

namespace lockcheck::tests {
namespace {

constexpr const char* kDeclarations = R"(#define _GNU_SOURCE
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sem.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>
#ifdef NATIVE
static unsigned delays;
static atomic_int ready;
#define DELAY(place) if ((delays >> (place) % 24 & 3) == 0) usleep(place % 2 * 100)
#define GATHER for (++ready; ready < 2;) sched_yield()
#else
#define DELAY(place)
#define GATHER
#endif
#define NOTE(value) (seen = seen * 131 + (unsigned)(value) % 131)
#define OR_ERRNO(call) ((call) < 0 ? errno : 0)
static _Atomic unsigned long outcome;
static const struct timespec past = {1, 0}, invalid = {0, -1}, brief = {0, 50000};
static pthread_mutex_t normal = PTHREAD_MUTEX_INITIALIZER, recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP,
                       checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER, for_writers = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_spinlock_t spin;
static pthread_barrier_t barrier;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static mtx_t timed;
static sem_t semaphore;
static int set, turns;
static atomic_int word, log_of_ends;
static _Atomic(void*) freed;
static _Thread_local atomic_int own;
static void count(void) { word += 2; }
static void log_end(void* digit) { log_of_ends += (long)digit; }
static void set_again(void* value) { log_end(value), pthread_setspecific(key, (void*)((long)value / 2)); }
static void* helper(void* argument) {
  pthread_setspecific(key, argument);
  pthread_cleanup_push(log_end, (void*)32);
  if (word) pthread_exit((void*)(long)(1 + atomic_fetch_add(&own, 1)));
  pthread_cleanup_pop(0);
  return (void*)(long)atomic_fetch_add(&own, 2);
}
)";

constexpr const char* kMain = R"(static void run(void) {{
  {0}
  pthread_t other;
  void* result;
  pthread_create(&other, 0, second, 0);
  unsigned long seen = (unsigned long)first(0);
  pthread_join(other, &result);
  seen = seen * 1000003 + (unsigned long)result;
  {1}
  outcome = seen;
  seen = outcome;  /* so that it is not dead */
}}
int main(void) {{
#ifdef NATIVE
  for (unsigned round = 1; round <= 150; ++round) {{
    delays = round * 2654435761U >> 5;
    if (fork() == 0) exit((run(), printf("%lu\n", outcome) < 0));
    int status;
    if (wait(&status) < 0 || status != 0) return 1;
  }}
#else
  run();
#endif
}}
)";

/// Calls that meet on the same objects. No thread waits while it holds anything, so none can deadlock.
struct Theme {
  const char* set_up;
  const char* ending;
  std::vector<const char*> actions;
};

// NOLINTBEGIN(bugprone-suspicious-missing-comma): a long action takes several lines
const std::vector<Theme>& themes() {
  static const std::vector<Theme> kThemes{
      {"",
       "NOTE(turns);",
       {"pthread_mutex_lock(&normal); NOTE(turns++); DELAY(@); pthread_mutex_unlock(&normal);",
        "NOTE(error = pthread_mutex_trylock(&normal)); DELAY(@); if (!error) turns++, pthread_mutex_unlock(&normal);",
        "NOTE(error = pthread_mutex_timedlock(&normal, &past)); if (!error) pthread_mutex_unlock(&normal);",
        "NOTE(error = pthread_mutex_timedlock(&normal, &invalid)); if (!error) pthread_mutex_unlock(&normal);",
        "pthread_mutex_lock(&normal); NOTE(pthread_cond_timedwait(&condition, &normal, &past)); NOTE(turns); "
        "pthread_mutex_unlock(&normal);",
        "NOTE(pthread_cond_broadcast(&condition));"}},
      {"",
       "",
       {"pthread_mutex_lock(&recursive); NOTE(pthread_mutex_trylock(&recursive)); DELAY(@); "
        "pthread_mutex_unlock(&recursive); NOTE(pthread_mutex_unlock(&recursive));",
        "NOTE(error = pthread_mutex_trylock(&recursive)); DELAY(@); NOTE(pthread_mutex_unlock(&recursive));",
        "pthread_mutex_lock(&checking); NOTE(pthread_mutex_lock(&checking)); DELAY(@); "
        "NOTE(pthread_mutex_trylock(&checking)); pthread_mutex_unlock(&checking);",
        "NOTE(pthread_mutex_timedlock(&checking, &past)); NOTE(pthread_mutex_unlock(&checking));",
        "NOTE(pthread_cond_timedwait(&condition, &checking, &past));"}},
      {"",
       "",
       {"pthread_rwlock_rdlock(&shared); DELAY(@); NOTE(pthread_rwlock_trywrlock(&shared)); "
        "pthread_rwlock_unlock(&shared);",
        "pthread_rwlock_wrlock(&shared); DELAY(@); NOTE(pthread_rwlock_rdlock(&shared)); "
        "pthread_rwlock_unlock(&shared);",
        "NOTE(error = pthread_rwlock_tryrdlock(&shared)); if (!error) pthread_rwlock_unlock(&shared);",
        "NOTE(error = pthread_rwlock_timedwrlock(&shared, &past)); if (!error) pthread_rwlock_unlock(&shared);",
        "NOTE(error = pthread_rwlock_timedrdlock(&shared, &invalid)); if (!error) pthread_rwlock_unlock(&shared);"}},
      {"",
       "",
       {"pthread_rwlock_rdlock(&for_writers); DELAY(@); NOTE(error = pthread_rwlock_tryrdlock(&for_writers)); if "
        "(!error) pthread_rwlock_unlock(&for_writers); pthread_rwlock_unlock(&for_writers);",
        "pthread_rwlock_wrlock(&for_writers); DELAY(@); NOTE(word++); pthread_rwlock_unlock(&for_writers);",
        "NOTE(error = pthread_rwlock_timedwrlock(&for_writers, &past)); if (!error) "
        "pthread_rwlock_unlock(&for_writers);"}},
      {"sem_init(&semaphore, 0, 1);",
       "int left; sem_getvalue(&semaphore, &left); NOTE(left);",
       {"NOTE(OR_ERRNO(sem_trywait(&semaphore)));", "NOTE(OR_ERRNO(sem_timedwait(&semaphore, &past)));",
        "NOTE(OR_ERRNO(sem_timedwait(&semaphore, &invalid)));", "NOTE(sem_post(&semaphore));",
        "sem_getvalue(&semaphore, &error); NOTE(error);"}},
      {"pthread_spin_init(&spin, 0); mtx_init(&timed, mtx_timed | mtx_recursive);",
       "",
       {"pthread_spin_lock(&spin); NOTE(turns++); DELAY(@); pthread_spin_unlock(&spin);",
        "NOTE(error = pthread_spin_trylock(&spin)); if (!error) pthread_spin_unlock(&spin);",
        "mtx_lock(&timed); DELAY(@); NOTE(mtx_trylock(&timed)); mtx_unlock(&timed); mtx_unlock(&timed);",
        "NOTE(mtx_timedlock(&timed, &past)); NOTE(mtx_unlock(&timed));"}},
      {"",
       "NOTE(word);",
       {"NOTE(OR_ERRNO(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, &brief, 0, 0)));",
        "NOTE(syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0));",
        "NOTE(syscall(SYS_futex, &word, FUTEX_WAKE, 1, 0, 0, 0));",
        "NOTE(OR_ERRNO(syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 0, &past, 0, 1)));",
        "NOTE(atomic_fetch_xor(&word, 1));", "pthread_once(&once, count); NOTE(word);"}},
      {"set = semget(IPC_PRIVATE, 2, 0600);",
       "NOTE(OR_ERRNO(semctl(set, 0, IPC_RMID)));",
       {"NOTE(OR_ERRNO(semop(set, &(struct sembuf){0, 1, 0}, 1)));",
        "NOTE(OR_ERRNO(semop(set, &(struct sembuf){0, -1, IPC_NOWAIT}, 1)));",
        "NOTE(OR_ERRNO(semop(set, (struct sembuf[]){{0, 0, IPC_NOWAIT}, {1, 2, 0}}, 2)));",
        "NOTE(semctl(set, 1, GETVAL));", "NOTE(OR_ERRNO(semctl(set, 0, IPC_RMID)));"}},
      {"pthread_key_create(&key, set_again);",
       "NOTE(log_of_ends);",
       {"pthread_create(&child, 0, helper, (void*)3); pthread_join(child, &block); NOTE((long)block);",
        "pthread_create(&child, 0, helper, (void*)16); DELAY(@); pthread_join(child, 0);", "word = 1; NOTE(own++);",
        "NOTE(pthread_join(pthread_self(), 0)); NOTE((long)pthread_getspecific(key));"}},
      {"",
       "",
       {"block = malloc(24); NOTE(block == freed); freed = block; free(block);",
        "block = calloc(1, 16); NOTE(block == freed); NOTE(*(long*)block); free(block);",
        "{ unsigned seed = @; NOTE(rand_r(&seed)); }"}},
      {"",
       "",
       {"{ struct timespec before, after; clock_gettime(CLOCK_MONOTONIC, &before); nanosleep(&brief, 0); "
        "clock_gettime(CLOCK_MONOTONIC, &after); NOTE((after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - "
        "before.tv_nsec >= 50000); }",
        "NOTE(OR_ERRNO(nanosleep(&invalid, 0))); NOTE(word++);",
        "NOTE(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &past, 0));",
        "NOTE(thrd_sleep(&invalid, 0) < -1); NOTE(word++);"}}};
  return kThemes;
}
// NOLINTEND(bugprone-suspicious-missing-comma)

}  // namespace

std::string library_program(unsigned seed) {
  std::mt19937 random(seed);
  const Theme& theme = themes()[seed % themes().size()];
  const bool meets = random() % 4 == 0;
  std::string text = kDeclarations;
  int place = 0;
  for (const char* const name : {"first", "second"}) {
    text += fmt::format(
        "static void* {}(void* block) {{\n  unsigned long seen = 1;\n  int error;\n  pthread_t child;\n  GATHER;\n",
        name);
    for (unsigned action = 0, actions = 2 + random() % 2; action < actions; ++action) {
      std::string line = fmt::format("  DELAY(@); {}\n", theme.actions[random() % theme.actions.size()]);
      for (std::size_t at = 0; (at = line.find('@')) != std::string::npos;)
        line.replace(at, 1, std::to_string(place += 3));
      text += line;
      if (meets && action == 0) text += "  NOTE(pthread_barrier_wait(&barrier));\n";
    }
    text += "  return (void*)seen;\n}\n";
  }
  return text + fmt::format(kMain, std::string(theme.set_up) + " pthread_barrier_init(&barrier, 0, 2);", theme.ending);
}

}  // namespace lockcheck::tests
