// Peterson's lock with no atomics: right as written, but a data race.
// expect --memory sc: mutual-exclusion holds
// expect: data-race-freedom violated
// expect: mutual-exclusion violated
struct Lock {
  bool want[2] = {};
  int victim = 0;

  void lock(int id) {
    want[id] = true;
    victim = id;
    while (want[1 - id] && victim == id) {
    }
  }
  void unlock(int id) { want[id] = false; }
};
