// Main reads, parses and writes its arguments. It has none, so it takes its defaults.
// expect --memory sc: assertions holds
// expect --memory sc: says "if an environment variable is set"
// expect --memory sc -DUNGUARDED: assertions violated
#include <assert.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  unsigned long rounds = 2;
  for (int option; (option = getopt(argc, argv, "r:")) != -1;) rounds = strtoul(optarg, 0, 10);
  if (getenv("ROUNDS")) rounds = 0;
#ifdef UNGUARDED
  rounds = atoi(argv[1]);
#endif
  assert(argc == 1 && optind == 1 && !argv[argc] && rounds == 2 && !strrchr(argv[0], '/'));
  argv[0][0] = 'P';
  assert(strstr(argv[0], "Pro") == argv[0]);
  argv[0] = "-0x10 2.5s";
  char* rest;
  assert(strtol(argv[0], &rest, 0) == -16 && strtod(rest, &rest) == 2.5 && *rest == 's');
  assert(strtoull("18446744073709551615", 0, 10) == ULLONG_MAX && atoll("-9223372036854775808") == LLONG_MIN);
}
