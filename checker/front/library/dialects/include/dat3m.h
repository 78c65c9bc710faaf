/* What a test for Dartagnan expects of this header. lockcheck supplies the functions; see ../verifier.cpp. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif
int __VERIFIER_nondet_int(void);
int __VERIFIER_nondet_uint(void);
#ifdef __cplusplus
bool __VERIFIER_nondet_bool(void);
#else
_Bool __VERIFIER_nondet_bool(void);
#endif
void __VERIFIER_assume(int condition);
void __VERIFIER_assert(int condition);
void __VERIFIER_loop_bound(int turns);
void __VERIFIER_loop_begin(void);
void __VERIFIER_spin_start(void);
void __VERIFIER_spin_end(int leaves);
unsigned __VERIFIER_tid(void);
#ifdef __cplusplus
}
#endif

/* A loop that only waits. */
#define await_while(condition) while (condition)
