// Concurrency Kit's locks, whose headers are C only. Each function is one thread's whole loop.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct Race {
  int stop __attribute__((aligned(128)));
  unsigned long counter __attribute__((aligned(128)));  // what the lock protects
};

/// Makes all five locks new, for two threads.
void kit_reset(void);  // NOLINT(modernize-redundant-void-arg): this is C
void kit_tas(struct Race* race, int me);
void kit_ticket(struct Race* race, int me);
void kit_anderson(struct Race* race, int me);
void kit_clh(struct Race* race, int me);
void kit_mcs(struct Race* race, int me);

#ifdef __cplusplus
}
#endif
