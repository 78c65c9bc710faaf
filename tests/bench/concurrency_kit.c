#include "concurrency_kit.h"

#include <ck_spinlock.h>

#define PADDED __attribute__((aligned(128)))
#define KEEP_LOCKING(lock, unlock)                          \
  while (!__atomic_load_n(&race->stop, __ATOMIC_RELAXED)) { \
    lock;                                                   \
    ++race->counter;                                        \
    unlock;                                                 \
  }

// The loops take no lock as an argument, so that one table can hold them all.
static struct {
  ck_spinlock_fas_t tas PADDED;
  ck_spinlock_ticket_t ticket PADDED;
  ck_spinlock_anderson_t anderson PADDED;
  ck_spinlock_anderson_thread_t slots[2] PADDED;
  ck_spinlock_clh_t* clh PADDED;
  struct {
    ck_spinlock_clh_t node PADDED;
  } clh_nodes[3];
  ck_spinlock_mcs_t mcs PADDED;
} kit;

void kit_reset(void) {
  ck_spinlock_fas_init(&kit.tas);
  ck_spinlock_ticket_init(&kit.ticket);
  ck_spinlock_anderson_init(&kit.anderson, kit.slots, 2);
  ck_spinlock_clh_init(&kit.clh, &kit.clh_nodes[2].node);
  ck_spinlock_mcs_init(&kit.mcs);
}

void kit_tas(struct Race* race, __attribute__((unused)) int me) {
  KEEP_LOCKING(ck_spinlock_fas_lock(&kit.tas), ck_spinlock_fas_unlock(&kit.tas))
}

void kit_ticket(struct Race* race, __attribute__((unused)) int me) {
  KEEP_LOCKING(ck_spinlock_ticket_lock(&kit.ticket), ck_spinlock_ticket_unlock(&kit.ticket))
}

void kit_anderson(struct Race* race, __attribute__((unused)) int me) {
  ck_spinlock_anderson_thread_t* slot;
  KEEP_LOCKING(ck_spinlock_anderson_lock(&kit.anderson, &slot), ck_spinlock_anderson_unlock(&kit.anderson, slot))
}

void kit_clh(struct Race* race, int me) {
  ck_spinlock_clh_t* node = &kit.clh_nodes[me].node;
  KEEP_LOCKING(ck_spinlock_clh_lock(&kit.clh, node), ck_spinlock_clh_unlock(&node))
}

void kit_mcs(struct Race* race, __attribute__((unused)) int me) {
  ck_spinlock_mcs_context_t node PADDED;
  KEEP_LOCKING(ck_spinlock_mcs_lock(&kit.mcs, &node), ck_spinlock_mcs_unlock(&kit.mcs, &node))
}
